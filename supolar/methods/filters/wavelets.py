"""The wavelets that deconvolution works from: each station's own, and the one that is usual among its neighbours."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar.methods.fourier import fast_length, spectra_of, traces_of
from supolar.methods.gather import COMPONENTS, Gather, divide, ends_of
from supolar.methods.picking import vertex
from supolar.methods.polarisation.eigen import eigen
from supolar.methods.resample import delaying
from supolar.methods.windows import span_covariance
from supolar.native import Array

_FADE = 0.2  # of a window's length: the cosine taper that is added at each end of it
_ALIKE = 0.5  # the correlation that a neighbour's wavelet needs, to count
_FINER = 4  # steps to a sample in which wavelets are aligned, before a parabola refines that
_LINEAR = 0.5  # the greatest l2/l1 of an arrival that has an axis to keep


def power_of(spectra: Array) -> Array:
    return np.square(np.abs(spectra))


def _taken(data: Array, rows: Array, places: Array) -> Array:
    """(row, 3, place): each station's samples at its own places. Beyond its ends, those at the ends."""
    return data[rows[:, None], :, places.clip(0, data.shape[-1] - 1)].swapaxes(1, 2)


class Wavelets(NamedTuple):
    """One for each station."""

    samples: Array  # (station, sample), tapered, and of norm 1; zeros where the window holds no motion
    sizes: Array  # the norms that they had
    starts: Array  # the sample of its station at which each begins
    axes: Array  # (station, 3): the direction along which each was taken
    motion: Array  # (station, 3, sample): that of all components, on the same scale
    principal: Array  # (station, 3): its principal axis

    @classmethod
    def of(cls, gather: Gather, spans: Sequence[slice], by: str) -> Wavelets:
        """The motion in each window: along its principal axis, which points up, or on the component `by`."""
        axes = principal = eigen(span_covariance(gather.data, spans, demean=False)).axis[..., 0].astype(float)
        if by != "axis":
            gather[by]  # which the stations must have
            axes = np.tile(np.eye(3)[COMPONENTS.index(by)], (len(gather), 1))
        firsts, stops = ends_of(spans)
        lengths = (stops - firsts)[:, None]
        fades = np.ceil(_FADE * lengths).astype(int)
        starts = firsts - fades[:, 0]
        along = np.arange((lengths + 2 * fades).max())
        from_an_end = np.minimum(along + 1, lengths + 2 * fades - along)
        taper = np.sin(np.pi / 2 * np.clip(from_an_end / (fades + 1), 0, 1)) ** 2
        places = starts[:, None] + along
        taper *= (places >= 0) & (places < gather.ns)
        motion = _taken(gather.data, np.arange(len(gather)), places) * taper[:, None]
        samples = (axes[:, None] @ motion)[:, 0]
        sizes = np.linalg.norm(samples, axis=1)
        units = divide(1, sizes)[:, None]
        return cls(samples * units, sizes, starts, axes, motion * units[..., None], principal)

    def power_across(self, size: int) -> Array:
        """(station, frequency): that of the motion across the axis, in an orthonormal transform of this size."""
        length = self.samples.shape[-1]
        across = self.motion - self.principal[..., None] * (self.principal[:, None] @ self.motion)
        spectra = spectra_of(across, fast_length(2 * length))
        lagged = traces_of(power_of(spectra).sum(axis=1), fast_length(2 * length), "backward", length)
        lagged[:, 1:] *= 2  # for the negative lags
        return np.maximum(spectra_of(lagged, size).real * (fast_length(2 * length) / math.sqrt(size)), 0)

    def peaks(self) -> Array:
        """The sample of its station at which each is greatest."""
        return self.starts + np.abs(self.samples).argmax(axis=1)


class Arrivals(NamedTuple):
    """The motion in one window of each station, as suhodo and supolrot measure it."""

    motion: Array  # (station, 3, sample), less its mean, on a scale on which its norm is 1
    starts: Array  # the sample of its station at which each begins
    axes: Array  # (station, 3)
    gaps: Array  # l1 - l2, times the norm that the motion had
    linear: Array  # it has an axis to speak of

    @classmethod
    def of(cls, data: Array, spans: Sequence[slice], rows: Array) -> Arrivals:
        """Those of the stations in these rows."""
        starts, stops = ends_of(spans)[:, rows]
        places = starts[:, None] + np.arange((stops - starts).max(initial=1))
        inside = (places < stops[:, None])[:, None]
        motion = _taken(data, rows, places).astype(float) * inside
        motion -= motion.sum(axis=-1, keepdims=True) / np.maximum(stops - starts, 1)[:, None, None] * inside
        sizes = np.linalg.norm(motion, axis=(1, 2))
        motion = divide(motion, sizes[:, None, None])
        values, vectors = np.linalg.eigh(motion @ motion.swapaxes(1, 2))
        linear = values[:, 1] < _LINEAR * values[:, 2]
        return cls(motion, starts, vectors[..., 2], (values[:, 2] - values[:, 1]) * sizes, linear)

    def some(self, rows: Array) -> Arrivals:
        return Arrivals(*(values[rows] for values in self))


def _smooth_at_zero(x: Array, values: Array, usable: Array) -> Array:
    """For each row, the value at x = 0 of the line that fits its usable values. Outliers are weighted down."""
    weights = usable.astype(float)
    for _ in range(3):
        total = weights.sum(axis=1, keepdims=True)
        middle, mean = (divide((weights * each).sum(axis=1, keepdims=True), total) for each in (x, values))
        spread = (weights * (x - middle) ** 2).sum(axis=1, keepdims=True)
        slope = divide((weights * (x - middle) * (values - mean)).sum(axis=1, keepdims=True), spread * (spread > 1e-12))
        misfit = np.abs(values - mean - slope * (x - middle))
        ranked = np.sort(np.where(usable, misfit, np.inf), axis=1)
        usual = np.take_along_axis(ranked, usable.sum(axis=1, keepdims=True) // 2, axis=1)
        weights = usable / (1 + (misfit / (4 * usual + 1e-9)) ** 4)
    return (mean - slope * middle)[:, 0]


def _likest(products: Array, size: int) -> tuple[Array, Array]:
    """From cross spectra of transforms of this size: the lag of each correlation's peak, and about its height."""
    likeness = traces_of(products, _FINER * size, "forward")
    best = likeness.argmax(axis=-1)
    three = np.take_along_axis(likeness, (best[..., None] + [-1, 0, 1]) % (_FINER * size), axis=-1)
    lags = (best + vertex(*np.moveaxis(three, -1, 0))) / _FINER
    return (lags + size / 2) % size - size / 2, three[..., 1]


def _both_ways(ahead: Array, around: Array, own: float, sign: int) -> Array:
    """(station, neighbour), from the values of each station with those `ahead` of it.

    The other way round they have this `sign`, and a station with itself has the value `own`.
    """
    neighbours = ahead.shape[1]
    behind = sign * ahead[around[:, :neighbours], np.arange(neighbours)[::-1]]
    return np.column_stack([behind, np.full(len(ahead), own), ahead])


class Common(NamedTuple):
    """For each station, the wavelet that is usual among its neighbours."""

    samples: Array  # (station, sample), of norm 1
    lead: int  # samples of it that come before its window
    delays: Array  # in samples: how much later it is than the station's own
    gains: Array  # and how much larger
    alone: Array  # no neighbour's wavelet is like its own, so this is its own

    def windows(self, spans: Sequence[slice], ns: int) -> list[slice]:
        """The spans that will hold the arrivals: the same, unless one moves by more than the length of its taper."""
        found = []
        for span, delay in zip(spans, np.rint(self.delays).astype(int).tolist(), strict=True):
            shift = delay if abs(delay) > _FADE * (span.stop - span.start) else 0
            found.append(slice(*(min(max(end + shift, 0), ns) for end in (span.start, span.stop))))
        return found

    @classmethod
    def among(cls, wavelets: Wavelets, zero: Array, places: Array, neighbours: int) -> Common:
        """`zero` is each station's start time in samples. Times and sizes are taken to be linear in `places`."""
        count, length = wavelets.samples.shape
        around = np.arange(count)[:, None] + np.arange(-neighbours, neighbours + 1)
        present, around = (around >= 0) & (around < count), around.clip(0, count - 1)

        # The axis points up, so only where it is nearly horizontal may a neighbour's point the other way.
        signs = np.where(np.einsum("sc,snc->sn", wavelets.axes, wavelets.axes[around]) < -0.5, -1, 1).astype(np.float32)
        signs[np.abs(wavelets.axes[:, :1] + wavelets.axes[around, 0]) > 0.35] = 1

        # How much later each neighbour's wavelet lies in its window than the station's own.
        size, ahead = fast_length(2 * length), np.s_[:, neighbours + 1 :]
        spectra = spectra_of(wavelets.samples, size)
        lags, heights = _likest(spectra[around[ahead]] * spectra[:, None].conj() * signs[ahead][..., None], size)
        lags = _both_ways(lags, around, own=0, sign=-1)
        alike = present & (_both_ways(heights, around, own=1, sign=1) > _ALIKE)

        x, starts = places[around] - places[:, None], wavelets.starts + zero
        delays = _smooth_at_zero(x, starts[around] + lags - starts[:, None], alike)
        logs = np.log(np.maximum(wavelets.sizes, 1e-300))
        gains = np.exp(_smooth_at_zero(x, logs[around] - logs[:, None], alike))
        # The mean is moved later by a quarter of the transform, so that what precedes the station's window fits.
        aligned = spectra[around] * delaying(size // 4 - lags, size)
        mean = traces_of(((signs * alike)[:, None] @ aligned.view(np.float32))[:, 0].view(np.complex64), size)
        mean = divide(mean, np.linalg.norm(mean, axis=1, keepdims=True))
        return cls(mean, size // 4, delays, gains, alike.sum(axis=1) == 1)
