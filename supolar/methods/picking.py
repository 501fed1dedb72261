"""Events as maxima of the envelope."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide, dot, peak_scale
from supolar.methods.resample import analytic
from supolar.native import Array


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
