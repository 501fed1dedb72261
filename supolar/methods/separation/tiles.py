"""Overlapping windows of time and of stations, within which a curved event is nearly a plane wave."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.methods.fourier import fast_length, spectra_of, traces_of
from supolar.methods.statistics import quantile
from supolar.methods.windows import window_mean
from supolar.native import Array


class Band(NamedTuple):
    """Where the data's energy lies, in Hz. Windows are measured by it, so that they suit any scale of survey."""

    middle: float
    top: float

    @classmethod
    def of(cls, data: Array, dt: float, neglected: float) -> Band:
        """Above `top` lies only the share `neglected` of the energy, and the floor of the noise."""
        some, size = data[:: max(len(data) // 32, 1)], fast_length(data.shape[-1])
        f, power = np.fft.rfftfreq(size, dt), np.square(np.abs(spectra_of(some, size))).sum(axis=(0, 1))
        power = window_mean(power, len(f) // 100 * 2 + 1).astype(np.float64)
        above = np.maximum(power - 2 * quantile(power, 0.2), 0)
        power = above if above.sum() > 0.1 * power.sum() else power + 1e-30
        total = np.cumsum(power)
        middle = max(float(power @ f / total[-1]), float(f[1]))
        return cls(middle, max(float(f[np.searchsorted(total, (1 - neglected) * total[-1])]), middle))


class TimeWindows:
    """Windows of time that overlap by half, and their spectra up to the top of a band."""

    def __init__(self, ns: int, dt: float, band: Band, periods: float) -> None:
        frequency = max(band.middle, band.top / 5)  # or a broad band would have too many frequencies
        self.ns, self.hop = ns, fast_length(int(np.clip(periods / 2 / frequency / dt, 4, max(ns, 4))))
        self.taper = np.sin(np.pi * (np.arange(2 * self.hop, dtype=np.float32) + 0.5) / (2 * self.hop))
        self.ends = dt * self.hop * np.arange(1, -(-ns // self.hop) + 2)  # of each window, from the first sample
        f = np.fft.rfftfreq(2 * self.hop, dt)
        self.f = f[: np.searchsorted(f, band.top) + 2]

    def spectra(self, data: Array) -> Array:
        """(station, component, sample) as (frequency, window, component, station)."""
        padded = np.zeros((*data.shape[:2], (len(self.ends) + 1) * self.hop), np.float32)
        padded[..., self.hop : self.hop + self.ns] = data
        windows = sliding_window_view(padded, 2 * self.hop, axis=-1)[:, :, :: self.hop] * self.taper
        return spectra_of(windows, 2 * self.hop, "forward", len(self.f)).T

    def traces(self, spectra: Array) -> Array:
        windows = traces_of(spectra.T, 2 * self.hop, "forward")
        windows *= self.taper
        joined = windows[:, :, :-1, self.hop :] + windows[:, :, 1:, : self.hop]
        return joined.reshape(*joined.shape[:2], -1)[..., : self.ns]


def panels(count: int, size: int, overlap: float = 2) -> Iterator[tuple[slice, Array]]:
    """Runs of `size` stations, each station in about `overlap` of them, with weights that add up to 1."""
    size = min(size, count)
    starts = np.linspace(0, count - size, int(np.ceil((count - size) / size * overlap)) + 1).round().astype(int)
    taper, total = np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2, np.zeros(count)
    for start in starts:
        total[start : start + size] += taper
    for start in starts:
        yield slice(start, start + size), (taper / total[start : start + size]).astype(np.float32)
