"""Vector deconvolution: one filter for each station, the same on all components, so that no direction changes.

With W the spectrum of a station's wavelet and D that of the one wanted, the filter is
(D W* + N G) / (|W|^2 + e max |W|^2 + N). N is a multiple of the power of the motion across the wavelet's axis.
A filter that favours frequencies where N is large would turn the arrival, so there it falls back on G:
nothing for a pulse, and a mere shift and gain for a common wavelet. If an arrival still turns too far, its axis is
brought back by whichever change of the filter changes the arrival least.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from supolar.methods.filters.wavelets import Arrivals, Common, Wavelets, power_of
from supolar.methods.fourier import fast_length, filtered, spectra_of
from supolar.methods.gather import divide
from supolar.methods.resample import delaying
from supolar.native import Array

_RINGING = 8  # windows' lengths for which the filter is given room to die away
_STEPS = 6  # of Newton's method, in bringing an axis back
_AIM = 0.95  # of the turn that is allowed, so that those steps end within it
_MOST_CHANGE = 0.2  # that one step may make to a filtered wavelet, as a share of it


class Deconvolution:
    """The filters for some stations of `ns` samples."""

    def __init__(self, wavelets: Wavelets, ns: int, white: float, across: float) -> None:
        """`white` is e, and `across` is the multiple in N."""
        self._wavelets = wavelets
        length = wavelets.samples.shape[1]
        self.size = fast_length(ns + max(min(_RINGING * length, ns), 2 * length))
        self._spectra = spectra_of(wavelets.samples, self.size)
        self._power = power_of(self._spectra)
        self._distrusted = np.float32(across) * wavelets.power_across(self.size) if across else np.float32(0)
        self._floor = np.float32(white) * self._power.max(axis=1, keepdims=True)
        self._floor[self._floor == 0] = np.inf  # a window without motion has no filter
        self._gain = 1 / (self._power + self._floor + self._distrusted)

    def to_pulses(self, samples: Array, band: Array | float = 1.0) -> Array:
        """The filters that make each wavelet a zero-phase pulse of height 1, at this sample of its station.

        `band` weights the frequencies.
        """
        sides = np.where(2 * np.arange(self.size // 2 + 1) % self.size, 2, 1)  # most frequencies have a negative too
        gain = self._gain * np.asarray(band, np.float32)
        height = np.einsum("sf,sf,f->s", self._power, gain, sides.astype(np.float32))
        gain *= divide(math.sqrt(self.size), height * self._wavelets.sizes).astype(np.float32)[:, None]
        filters = self._spectra.conj()
        filters *= delaying(samples - self._wavelets.starts, self.size)
        filters *= gain
        return filters

    def to_wavelets(self, wanted: Common) -> Array:
        """The filters that make each wavelet the one that is wanted."""
        filters = spectra_of(wanted.samples, self.size)
        filters *= delaying(np.array(-wanted.lead), self.size)
        filters *= self._spectra.conj()
        filters.real += self._distrusted
        filters *= delaying(wanted.delays, self.size)
        filters *= self._gain * wanted.gains[:, None].astype(np.float32)
        return filters

    def applied(self, traces: Array, filters: Array) -> Array:
        """(station, component, sample), with each station's filter on all of its components."""
        return filtered(traces, filters, self.size)

    def _turned_back(self, rows: Array, filters: Array, before: Arrivals, now: Arrivals, angles: Array) -> Array:
        """These stations' filters, changed so that the axes of `now` move by these radians towards `before`'s."""
        axes, wavelets = before.axes, self._wavelets
        away = now.axes * np.copysign(1, (now.axes * axes).sum(axis=1, keepdims=True))
        away -= axes * (away * axes).sum(axis=1, keepdims=True)
        directions = np.stack([axes, away / np.linalg.norm(away, axis=1, keepdims=True)], axis=1)
        spectra = spectra_of(wavelets.motion[rows], self.size)
        given, power = directions.astype(np.complex64) @ spectra, power_of(spectra).sum(axis=1)
        given *= delaying(wavelets.starts[rows] - now.starts, self.size)[:, None]
        made = spectra_of(directions @ now.motion, self.size).conj()
        # How the covariance of the two directions, which is what tilts the axis, changes with the filter.
        gradient = given[:, 0] * made[:, 1] + given[:, 1] * made[:, 0]
        change = gradient.conj() / (power + self._floor[rows])
        slope = 2 * (gradient * change).real.sum(axis=1) * wavelets.sizes[rows]
        whole, changed = ((self._power[rows] * power_of(each)).sum(axis=1) for each in (filters, change))
        most = _MOST_CHANGE * np.sqrt(divide(whole, changed))
        return filters - change * np.minimum(divide(angles * now.gaps, slope), most).astype(np.float32)[:, None]

    def keeping_axes(
        self, traces: Array, filters: Array, before: Arrivals, spans: Sequence[slice], most: float
    ) -> tuple[Array, int]:
        """As `applied`, but with each arrival's axis, now in these spans, within `most` degrees of that `before`.

        It also gives the number of arrivals for which that failed.
        """
        found, rows, limit = self.applied(traces, filters), np.flatnonzero(before.linear), math.radians(most)
        for step in range(_STEPS + 1):
            now = Arrivals.of(found[:, :3], spans, rows)
            turn = np.arccos(np.minimum(np.abs((now.axes * before.axes[rows]).sum(axis=1)), 1))
            too_far = (turn > limit) & (now.gaps > 0)
            rows, excess = rows[too_far], turn[too_far] - _AIM * limit
            if step == _STEPS or not len(rows):
                break
            filters[rows] = self._turned_back(rows, filters[rows], before.some(rows), now.some(too_far), excess)
            found[rows] = self.applied(traces[rows], filters[rows])
        return found, len(rows)
