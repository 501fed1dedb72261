"""The first break of each station, picked on all of its components together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.gather import Gather, peak_scale
from supolar.native import Array

_BEHIND = 4  # half windows over which the energy before a break is taken
_CLEAR = 6.0  # a rise in energy that noise seldom makes
_FAINT = 0.001  # of the greatest energy: less than this, as a precursor or in a muted zone, is no break


class Picks(NamedTuple):
    time: Array  # s
    confidence: Array  # from 0 to 1


def _weights(d: Array, short: int) -> Array:
    """(station, 3, 3): weakens the directions that are much noisier than the rest, as a bad geophone makes one."""
    size = min(_BEHIND * short // 2, d.shape[-1])
    blocks = d[..., : d.shape[-1] // size * size].reshape(len(d), 3, -1, size).swapaxes(1, 2)
    power = (blocks @ blocks.swapaxes(-1, -2)).astype(np.float64)
    power = power[:, 1:] + power[:, :-1] if power.shape[1] > 1 else power
    floor = 1e-4 * np.einsum("sbii->sb", power).max(axis=1)[:, None] + 1e-300
    quietest = np.linalg.slogdet(power + floor[..., None, None] * np.eye(3))[1].argmin(axis=1)
    noise, directions = np.linalg.eigh(power[np.arange(len(d)), quietest])
    recorded = np.einsum("sik,sij,sjk->sk", directions, power.sum(axis=1), directions) > 1e-4 * floor
    least = np.where(recorded, noise + floor, np.inf).min(axis=1, keepdims=True)
    return (np.minimum(3 * least / (noise + floor), 1)[..., None] ** 0.65 * directions.swapaxes(1, 2)).astype("f4")


def _pick(data: Array, short: int) -> tuple[Array, Array]:
    """The sample of each station's break, and its confidence."""
    ns, rows = data.shape[-1], np.arange(len(data))[:, None]
    d = (data - np.sort(data[..., :: max(ns // 200, 1)])[..., None, min(ns, 200) // 2]) * peak_scale(data)
    d = _weights(d, short) @ d
    energy = np.einsum("sct,sct->st", d, d)
    total = np.zeros((len(d), ns + 1))
    np.cumsum(energy, axis=1, out=total[:, 1:])
    at = np.arange(max(ns - short, 1))
    start = np.maximum(at - _BEHIND * short, 0)
    ahead = (total[:, np.minimum(at + short, ns)] - total[:, : len(at)]) / short
    behind = (total[:, : len(at)] - total[:, start]) / np.maximum(at - start, 1)
    # Too little lies before the first samples. They are held to the usual energy, and to the trace's first.
    usual = np.sort(ahead[:, ::short])[:, len(at) // short // 2, None]
    behind[:, :short] = np.maximum(usual, energy[:, :1])
    rise = ahead / (behind + _FAINT * ahead.max(axis=1, keepdims=True) + 1e-300)

    # The first clear rise, followed to its top; the break is where the energy then first stands out.
    best = rise.max(axis=1, keepdims=True)
    first = np.argmax(rise >= np.minimum(0.5 * best, _CLEAR), axis=1)[:, None]
    soon = np.minimum(first + np.arange(2 * short), len(at) - 1)
    top = rise[rows, soon].max(axis=1, keepdims=True)
    first = first + np.argmax(rise[rows, soon] >= 0.25 * top, axis=1)[:, None]
    near = energy[rows, np.minimum(first + np.arange(2 * short), ns - 1)]
    level = np.maximum(0.05 * near.max(axis=1, keepdims=True), 0.75 * _CLEAR * behind[rows, first])
    found = first[:, 0] + np.argmax(near >= np.minimum(level, near.max(axis=1, keepdims=True) / 2), axis=1)
    rival = rise.max(axis=1, where=at < first - short, initial=_CLEAR / 2)
    return found, np.maximum(1 - rival / np.maximum(top[:, 0], 1e-300), 0)


def first_breaks(gather: Gather, wl: float, after: float | None = None) -> Picks:
    """The first clear rise in the vector's energy: that of the next half window over that of the two windows before.

    Confidence is 1 less the greatest earlier rise, or what noise makes, over this one.
    """
    short = max(round(min(wl / 2 / gather.interval(), gather.ns)), 1)
    starts = np.array([gather.span(i, after, None, least=3).start for i in range(len(gather))])
    samples, confidence = np.zeros(len(gather), int), np.zeros(len(gather), np.float32)
    for start in set(starts.tolist()):
        same = starts == start
        samples[same], confidence[same] = _pick(gather.data[same, :, start:], short)
    return Picks(gather.t0 + gather.dt * (starts + samples), confidence)
