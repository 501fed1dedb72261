"""Filters in the S-transform: weight each cell by its ellipse, and add the cells up again.

The voices overlap unevenly, so they do not add up to the trace. The weights that they give are therefore put on bands
of the same frequencies and nearly the same shapes, whose gains add up to 1 from the lowest frequency to the highest.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from supolar.methods.angles import ramp
from supolar.methods.gather import Gather, dot, in_slices
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral.transform import Frequencies, in_parts
from supolar.methods.spectral.voices import Transform, Voice
from supolar.native import Array

_REACH = 6  # standard deviations that a band spans on each side
_RINGS = 12  # periods, times cycles=, for which a band rings

# Given a voice, its frequency in Hz and its band as (station, 6, sample): what is selected of the band.
Choice = Callable[[Voice, float, Array], Array]


def margin(frequencies: Frequencies, dt: float) -> int:
    rings = round(min(_RINGS * frequencies.cycles / (frequencies.freqs[0] * dt), 1e12))
    return max(frequencies.margin(dt), rings + 1024)


def _band(transform: Transform, k: int) -> Array:
    """A Gaussian in log frequency over the sum of them all. Beyond the ends it falls to 0 within a voice's width."""
    centres, cycles = np.log(transform.f), transform.frequencies.cycles
    own = 1 / (2 * np.pi * cycles)
    width = max(own, 0.5 * np.ptp(centres) / max(len(centres) - 1, 1))
    lo = max(centres[k] - _REACH * width, centres[0] - 3 * own)
    hi = min(centres[k] + _REACH * width, centres[-1] + 3 * own)

    def gain(nu: Array) -> Array:
        at = np.log(np.maximum(nu, 1e-300))
        inside = ramp(1 - ramp(np.maximum(centres[0] - at, at - centres[-1]), 3 * own), 1)  # twice, to ring less
        at, total = np.clip(at, lo, hi), np.zeros(len(at))
        for centre in centres[np.abs(centres - centres[k]) <= 2 * _REACH * width]:
            some = slice(*np.searchsorted(at, (centre - _REACH * width - 1e-9, centre + _REACH * width + 1e-9)))
            total[some] += np.exp(-0.5 * ((at[some] - centre) / width) ** 2)
        return inside * np.exp(-0.5 * ((at - centres[k]) / width) ** 2) / total

    f = transform.f[k : k + 1]
    room = _RINGS * cycles / np.exp(max(lo, centres[0]))
    return in_parts(transform.spectra.analytic(f, np.exp(lo), np.exp(hi), room, gain))


def select(gather: Gather, frequencies: Frequencies, how: Estimator, choose: Choice, beyond: bool) -> Array:
    """The sum of what is chosen at each frequency; and, if `beyond`, whatever lies outside the frequencies."""

    def some(part: Gather) -> list[Array]:
        transform, total = Transform(part, frequencies, how), np.zeros(part.data.shape)
        bands = Transform(part, frequencies, how)
        for k, f in enumerate(frequencies.values):
            band = _band(bands, k)
            chosen = choose(transform[range(k, k + 1)], float(f), band)
            total += chosen - band[:, :3] if beyond else chosen
        return [(total + part.data if beyond else total).astype(np.float32)]

    return (some(gather) if how.neighbours or how.noise else in_slices(some, gather))[0]


def polarised(voice: Voice, band: Array) -> Array:
    """The band's motion along the principal complex vector."""
    major, minor, real, imaginary = voice.ellipsoid.axis, voice.ellipsoid.minor, band[:, :3], band[:, 3:]
    assert minor is not None
    size = 1 + dot(minor, minor)
    along, ahead = dot(real, major) + dot(imaginary, minor), dot(imaginary, major) - dot(real, minor)
    return major * (along / size)[:, None] - minor * (ahead / size)[:, None]
