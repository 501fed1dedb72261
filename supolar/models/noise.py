"""Gaussian noise: unpolarised, circular or along an axis."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.messages import UsageError
from supolar.methods.angles import direction
from supolar.methods.gather import PLANES
from supolar.native import Array

KINDS = ("random", "circular", "polarised")


class Noise(NamedTuple):
    rms: float  # of each component that it moves; if polarised, along its axis
    kind: str
    band: tuple[float, ...] | None
    plane: str
    axis: tuple[float, ...]

    def traces(self, random: np.random.Generator, count: int, ns: int, dt: float) -> Array:
        f = np.fft.rfftfreq(ns, dt)
        inside = (f >= self.band[0]) & (f <= self.band[1]) if self.band else f >= 0
        if not inside.any():
            raise UsageError(f"band= holds no frequency of these traces, which reach {f[-1]:g} Hz")
        spectra = np.fft.rfft(random.standard_normal((count, 3 if self.kind == "random" else 1, ns))) * inside
        weights = np.ones(3, complex)
        if self.kind == "polarised":
            weights = weights * direction(*self.axis)
        elif self.kind == "circular":
            weights = np.zeros(3, complex)
            weights[list(PLANES[self.plane])] = 1, -1j
        return np.fft.irfft(spectra * weights[:, None], ns) * (self.rms / np.sqrt(inside.mean()))
