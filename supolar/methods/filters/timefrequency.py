"""Polarisation filters in a short-time Fourier transform (after Samson & Olson), or in the S-transform."""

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
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.resample import fast_length
from supolar.methods.spectral import periods, selection
from supolar.methods.spectral.transform import Frequencies
from supolar.methods.spectral.voices import Voice
from supolar.methods.windows import in_chunks, products
from supolar.native import Array

_OVERLAP = 4  # frames that hold each sample

# How far outside LO,HI a range reaches 0. For f it is one step of frequency, or a voice's width; for t, a period.
_TAPERS = {"ellip": 0.1, "dop": 0.1, "dip": 5.0, "azimuth": 5.0}
_TAPERS |= {"incidence": 5.0, "baz": 10.0, "rbaz": 10.0, "hv": 0.1}
_CIRCLES = {"azimuth": 180, "baz": 360, "rbaz": 360}
_TOPS = {"ellip": 1, "dop": 1, "dip": 90, "incidence": 90}

Range = tuple[float, ...] | None


@dataclass(frozen=True)
class Cells:
    """Which cells to select. A range is LO,HI or four corners: 0 at the first and last, 1 between the others."""

    frame: Any = 0.25  # s, or "auto"
    ellip: Range = None
    dop: Range = None
    dip: Range = None
    azimuth: Range = None
    f: Range = None
    incidence: Range = None
    baz: Range = None
    rbaz: Range = None
    hv: Range = None
    t: Range = None

    def __post_init__(self) -> None:
        for name, corners in self.ranges().items():
            if name not in _CIRCLES and list(corners) != sorted(corners):
                raise UsageError(f"the values of {name}= must not decrease")

    def ranges(self) -> dict[str, tuple[float, ...]]:
        return {name: getattr(self, name) for name in (*_TAPERS, "f", "t") if getattr(self, name)}

    def take_all(self, highest: float) -> bool:
        """Whether every range holds all that there can be, `highest` being the Nyquist frequency."""
        for name, corners in self.ranges().items():
            lo, hi = corners[1:3] if len(corners) == 4 else corners
            if name in ("t", "hv") or lo > 0 or hi < (highest if name == "f" else _CIRCLES.get(name) or _TOPS[name]):
                return False
        return True


GROUNDROLL: dict[str, Any] = {"ellip": (0.15, 0.3, 1.0, 1.0)}


def _inside(name: str, values: Array, corners: tuple[float, ...], taper: float) -> Array:
    a, b, c, d = corners if len(corners) == 4 else (corners[0] - taper, *corners, corners[1] + taper)
    if name in _CIRCLES:
        if _CIRCLES[name] == 360:
            values, a, b, c, d = values / 2, a / 2, b / 2, c / 2, d / 2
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


def _select(data: Array, dt: float, frame: float, cells: Cells, polarised: bool) -> Array:
    count, _, ns = data.shape
    hop = max(round(min(frame, 2 * ns) / _OVERLAP), 1)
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

    def framed(some: Gather, frame: float) -> Array:
        return in_chunks(lambda data: _select(data, dt, frame, cells, polarised), some.data)

    dt = gather.interval()
    if cells.frame != periods.AUTO and cells.frame < 8 * dt:
        raise UsageError(f"frame={cells.frame:g} holds fewer than 8 samples of {dt:g} s; raise it, or give frame=auto")
    gather.check_band(cells.f)
    if cells.frame == periods.AUTO:
        return periods.following_frames(gather, framed)
    gather.doubt_length("frame", cells.frame)
    return framed(gather, cells.frame / dt)


def select_voices(gather: Gather, cells: Cells, polarised: bool, frequencies: Frequencies) -> Array:
    """The same in the S-transform. What lies outside its frequencies is selected only if any motion would be."""

    def choose(voice: Voice, f: float, band: Array) -> Array:
        weight = np.ones((len(band), band.shape[-1]), np.float32)
        for name, corners in cells.ranges().items():
            if name == "f":
                weight *= _inside(name, np.array([f]), corners, f / (2 * np.pi * frequencies.cycles))
            elif name == "t":
                weight *= _inside(name, voice.gather.times(), corners, 1 / f)
            elif weight.any():
                weight *= _inside(name, attributes.compute(voice, name), corners, _TAPERS[name])
        return weight[:, None] * (selection.polarised(voice, band) if polarised else band[:, :3])

    gather.check_band(cells.f)
    beyond = not polarised and cells.take_all(0.5 / gather.dt)
    return selection.select(gather, frequencies, Estimator(), choose, beyond)
