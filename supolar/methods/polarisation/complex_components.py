"""Li & Crampin's complex components: two components as the real and imaginary parts of one trace."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import PLANES
from supolar.native import Array


def combine(data: Array, plane: str) -> Array:
    """x + iy; in the vertical planes, the horizontal + iz."""
    start, towards = PLANES[plane]
    return (data[:, start] + 0.0).astype(np.float64) + 1j * (data[:, towards] + 0.0)


def phase(trace: Array) -> Array:
    return np.degrees(np.angle(trace))


def frequency(trace: Array, dt: float) -> Array:
    """The rate of turn in Hz. The phase is taken modulo 180, so a pass through the origin is no turn."""
    steps = np.angle((trace[:, 1:] * trace[:, :-1].conj()) ** 2 + 0.0) / 2
    padded = np.pad(steps, ((0, 0), (1, 1)), mode="edge" if steps.shape[1] else "constant")
    return (padded[:, 1:] + padded[:, :-1]) / (4 * np.pi * dt) * (trace != 0)


def effective(trace: Array) -> Array:
    """The phase at each maximum of the amplitude, held until the next."""
    size = np.pad(np.abs(trace), ((0, 0), (1, 1)))
    peak = (size[:, 1:-1] > size[:, :-2]) & (size[:, 1:-1] >= size[:, 2:])
    last = np.maximum.accumulate(np.where(peak, np.arange(trace.shape[1]), -1), axis=1)
    return np.take_along_axis(phase(trace), last, axis=1) * ((last >= 0) & (trace != 0))
