"""Polarisation filters in a short-time Fourier transform (after Samson & Olson)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.messages import UsageError
from supolar.methods import angles
from supolar.methods.gather import Gather, dot, peak_scale
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.eigen import Ellipsoid, eigen
from supolar.methods.resample import fast_length
from supolar.methods.windows import in_chunks, products
from supolar.native import Array

_OVERLAP = 4  # frames that hold each sample

# How far outside LO,HI a range reaches 0. For f it is one step of frequency.
_TAPERS = {"ellip": 0.1, "dop": 0.1, "dip": 5.0, "azimuth": 5.0}

Range = tuple[float, ...] | None


@dataclass(frozen=True)
class Cells:
    """Which cells to select. A range is LO,HI or four corners: 0 at the first and last, 1 between the others."""

    frame: float = 0.25
    ellip: Range = None
    dop: Range = None
    dip: Range = None
    azimuth: Range = None
    f: Range = None

    def __post_init__(self) -> None:
        for name, corners in self.ranges().items():
            if name != "azimuth" and list(corners) != sorted(corners):
                raise UsageError(f"the values of {name}= must not decrease")

    def ranges(self) -> dict[str, tuple[float, ...]]:
        return {name: getattr(self, name) for name in (*_TAPERS, "f") if getattr(self, name)}


GROUNDROLL: dict[str, Any] = {"ellip": (0.15, 0.3, 1.0, 1.0)}


def _inside(name: str, values: Array, corners: tuple[float, ...], taper: float) -> Array:
    a, b, c, d = corners if len(corners) == 4 else (corners[0] - taper, *corners, corners[1] + taper)
    if name == "azimuth":
        outside = angles.beyond_sector(values, b, c)
        below = (b - values) % 180 < (values - c) % 180
        return np.where(below, angles.ramp(outside, (b - a) % 180), angles.ramp(outside, (d - c) % 180))
    return angles.ramp(b - values, b - a) * angles.ramp(values - c, d - c)


def _smooth(cells: Array) -> Array:
    """Weights 1, 2, 1 over neighbouring frames and frequencies."""
    along_time = cells + cells
    along_time[..., 1:, :] += cells[..., :-1, :]
    along_time[..., :-1, :] += cells[..., 1:, :]
    both = along_time + along_time
    both[..., 1:] += along_time[..., :-1]
    both[..., :-1] += along_time[..., 1:]
    return both


def _measure(name: str, e: Ellipsoid, minor: Array, f: Array) -> Array:
    if name == "ellip":
        return np.minimum(np.sqrt(dot(minor, minor)), 1)
    if name == "dop":
        return np.minimum(attributes.dop(e.r2, e.r3), 1)
    return f if name == "f" else angles.dip(e.axis) if name == "dip" else angles.azimuth(e.axis)


def _select(data: Array, dt: float, cells: Cells, polarised: bool) -> Array:
    count, _, ns = data.shape
    hop = max(round(min(cells.frame / dt, 2 * ns) / _OVERLAP), 1)
    size = hop * _OVERLAP
    nfft, frames = fast_length(size), -(-ns // hop) + _OVERLAP - 1
    taper = np.sin(np.pi * np.arange(size) / size, dtype=np.float32) ** 2
    scale = peak_scale(data)
    padded = np.zeros((count, 3, (frames + _OVERLAP - 1) * hop), np.float32)
    padded[..., size - hop : size - hop + ns] = data * scale
    spectra = np.fft.rfft(sliding_window_view(padded, size, axis=-1)[..., ::hop, :] * taper, nfft, norm="forward")

    parts = np.concatenate([spectra.real, spectra.imag], axis=1)
    e = eigen(products(parts, _smooth).reshape(count, 9, -1))
    assert e.minor is not None
    f = np.tile(np.fft.rfftfreq(nfft, dt).astype(np.float32), frames)
    weight = np.ones_like(e.size)
    for name, corners in cells.ranges().items():
        weight *= _inside(name, _measure(name, e, e.minor, f), corners, _TAPERS.get(name, 1 / (nfft * dt)))

    chosen = spectra.reshape(count, 3, -1)
    if polarised:
        vector = e.axis + 1j * e.minor
        chosen = vector * (dot(chosen, vector.conj()) * (weight / (1 + dot(e.minor, e.minor))))[:, None]
    else:
        chosen = chosen * weight[:, None]

    pieces = np.fft.irfft(chosen.reshape(spectra.shape), nfft, norm="forward")[..., :size]
    pieces *= taper / (3 * _OVERLAP / 8)  # what the squared tapers add up to
    out = np.zeros((count, 3, frames + _OVERLAP - 1, hop), np.float32)
    for k in range(_OVERLAP):
        out[:, :, k : k + frames] += pieces[..., k * hop : (k + 1) * hop]
    return out.reshape(count, 3, -1)[..., size - hop : size - hop + ns] / scale


def select(gather: Gather, cells: Cells, polarised: bool) -> Array:
    """The cells inside the ranges: whole, or only their motion along the principal complex vector."""
    dt = gather.interval()
    if cells.frame < 8 * dt:
        raise UsageError(f"frame={cells.frame:g} holds fewer than 8 samples of {dt:g} s; raise it")
    gather.check_band(cells.f)
    gather.doubt_length("frame", cells.frame)
    return in_chunks(lambda data: _select(data, dt, cells, polarised), gather.data)
