"""Polarisation filters in a short-time Fourier transform (after Samson & Olson), or in the S-transform."""

from __future__ import annotations

from typing import Any

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import UsageError
from supolar.methods import angles
from supolar.methods.gather import Gather, dot, peak_scale
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.eigen import Ellipsoid
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral import ladder, periods
from supolar.methods.spectral.transform import Frequencies
from supolar.methods.windows import in_chunks
from supolar.native import Array

# How far outside LO,HI a range reaches 0. For f it is one step of frequency, or a voice's width; for t, a period.
_TAPERS = {"ellip": 0.1, "dop": 0.1, "dip": 5.0, "azimuth": 5.0}
_TAPERS |= {"incidence": 5.0, "baz": 10.0, "rbaz": 10.0, "hv": 0.1}
_CIRCLES = {"azimuth": 180, "baz": 360, "rbaz": 360}
_TOPS = {"ellip": 1, "dop": 1, "dip": 90, "incidence": 90}

Range = tuple[float, ...] | None


class Cells(Frozen):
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

    def check_fields(self) -> None:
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
    rising = angles.ramp(b - values, b - a)
    return rising if name == "ellip" and c >= 1 else rising * angles.ramp(values - c, d - c)


def _measure(name: str, e: Ellipsoid) -> Array:
    if name == "ellip":
        assert e.minor is not None
        return np.minimum(np.sqrt(dot(e.minor, e.minor)), 1)
    if name == "dop":
        return np.minimum(attributes.dop(e.r2, e.r3), 1)
    return angles.dip(e.axis) if name == "dip" else angles.azimuth(e.axis)


def _select(data: Array, dt: float, frame: float, cells: Cells, polarised: bool) -> Array:
    from supolar.methods.filters.cells import OVERLAP, ShortTime

    scale = peak_scale(data)
    found = ShortTime(data * scale, max(round(min(frame, 2 * data.shape[-1]) / OVERLAP), 1))
    f = np.fft.rfftfreq(found.nfft, dt).astype(np.float32)
    weight = np.ones_like(found.ellipsoid.size)
    for name, corners in cells.ranges().items():
        if name == "f":
            weight *= np.repeat(_inside(name, f, corners, 1 / (found.nfft * dt)), found.frames)
        else:
            weight *= _inside(name, _measure(name, found.ellipsoid), corners, _TAPERS[name])
    return found.traces(weight, polarised) * (1 / scale)


def select(gather: Gather, cells: Cells, polarised: bool) -> Array:
    """The cells inside the ranges: whole, or only their motion along the principal complex vector."""

    def framed(some: Gather, frame: float) -> Array:
        return in_chunks(lambda data: _select(data, dt, frame, cells, polarised), some.data)

    dt = gather.interval()
    if cells.frame != periods.AUTO and cells.frame < 8 * dt:
        raise UsageError(f"frame={cells.frame:g} holds fewer than 8 samples of {dt:g} s; raise it, or give frame=auto")
    gather.check_band(cells.f)
    if cells.frame == periods.AUTO:
        return ladder.following_frames(gather, framed)
    gather.doubt_length("frame", cells.frame)
    return framed(gather, cells.frame / dt)


def select_voices(gather: Gather, cells: Cells, polarised: bool, frequencies: Frequencies) -> Array:
    """The same in the S-transform. What lies outside its frequencies is selected only if any motion would be."""
    from supolar.methods.spectral import selection
    from supolar.methods.spectral.voices import Voice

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
