"""Li & Crampin's complex components: two components as the real and imaginary parts of one trace."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import PLANES
from supolar.methods.resample import upsampled
from supolar.native import Array


def combine(data: Array, plane: str) -> Array:
    """x + iy; in the vertical planes, the horizontal + iz."""
    start, towards = PLANES[plane]
    return (data[:, start] + 0.0).astype(np.float64) + 1j * (data[:, towards] + 0.0)


def phase(trace: Array) -> Array:
    return np.degrees(np.angle(trace))


def _turn(before: Array, after: Array) -> Array:
    """The change in phase, modulo 180, so that a pass through the origin is no turn."""
    return np.angle((after * before.conj()) ** 2 + 0.0) / 2


def frequency(trace: Array, dt: float) -> Array:
    """The rate of turn in Hz. A step of over 90 degrees is told from a pass through the origin by its midpoint."""
    before, after = trace[:, :-1], trace[:, 1:]
    middle = (upsampled(trace.real, 2) + 1j * upsampled(trace.imag, 2))[:, 1:-1:2]
    steps, halves = _turn(before, after), _turn(before, middle) + _turn(middle, after)
    least = np.minimum(np.abs(before), np.abs(after))
    around = (np.abs(middle) > least / 2) & (least > 1e-6 * np.abs(trace).max(axis=1, keepdims=True))
    steps += np.pi * np.rint((halves - steps) / np.pi) * around
    padded = np.pad(steps, ((0, 0), (1, 1)), mode="edge" if steps.shape[1] else "constant")
    return (padded[:, 1:] + padded[:, :-1]) / (4 * np.pi * dt) * (trace != 0)


def effective(trace: Array) -> Array:
    """The phase at each maximum of the amplitude, held until the next."""
    size = np.pad(np.abs(trace), ((0, 0), (1, 1)))
    peak = (size[:, 1:-1] > size[:, :-2]) & (size[:, 1:-1] >= size[:, 2:])
    last = np.maximum.accumulate(np.where(peak, np.arange(trace.shape[1]), -1), axis=1)
    return np.take_along_axis(phase(trace), last, axis=1) * ((last >= 0) & (trace != 0))
