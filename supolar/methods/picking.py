"""Simple picks of first breaks and of events."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import Gather, divide, dot, peak_scale
from supolar.methods.resample import analytic
from supolar.native import Array


def first_breaks(gather: Gather, wl: float, after: float | None = None) -> Array:
    """The time of each station's first strong rise in energy.

    The measure is the vector's energy in the next half window over that in the two windows before.
    A floor under the latter keeps faint precursors, and muted zones, from counting as a rise.
    """
    dt, picks = gather.interval(), []
    short = max(round(min(wl / 2 / dt, gather.ns)), 1)
    for i, station in enumerate(gather.data):
        span = gather.span(i, after, None, least=3)
        d = station[:, span].astype(np.float64)
        energy = ((d - np.median(d, axis=1, keepdims=True)) ** 2).sum(axis=0)
        total, at = np.concatenate([[0], np.cumsum(energy)]), np.arange(max(len(energy) - short, 1))
        ahead = (total[np.minimum(at + short, len(energy))] - total[at]) / short
        start = np.maximum(at - 4 * short, 0)
        behind = np.where(at >= short, (total[at] - total[start]) / np.maximum(at - start, 1), np.median(energy))
        rise = ahead / (behind + 0.002 * ahead.max() + 1e-300)
        first = int(np.argmax(rise >= 0.25 * rise.max()))
        near = energy[first : first + 2 * short]
        picks.append(gather.t0[i] + dt * (span.start + first + np.argmax(near >= 0.05 * near.max())))
    return np.array(picks)


def envelope(data: Array) -> Array:
    """The length of the analytic vector."""
    scale = peak_scale(data)
    parts = analytic(data * scale)
    return np.sqrt(dot(parts[:, :3], parts[:, :3]) + dot(parts[:, 3:], parts[:, 3:])) / scale[:, 0]


def peaks(values: Array, n: int) -> tuple[Array, Array]:
    """The stations and samples where `values` is the greatest within a window of n samples."""
    best = values > 0
    for lag in range(1, min(n // 2 + 1, values.shape[1])):
        best[:, lag:] &= values[:, lag:] > values[:, :-lag]
        best[:, :-lag] &= values[:, :-lag] >= values[:, lag:]
    stations, samples = np.nonzero(best)
    return stations, samples


def vertex(before: Array, middle: Array, after: Array) -> Array:
    """Where the parabola through three evenly spaced values turns, in steps from the middle one."""
    return np.clip(divide(before - after, 2 * (before - 2 * middle + after)), -0.5, 0.5)
