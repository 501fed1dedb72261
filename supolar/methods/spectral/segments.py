"""Spectra of ambient noise, averaged over segments as Geopsy does; and the H/V peak with SESAME's (2004) criteria."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from supolar.methods.fourier import spectra_of, traces_of
from supolar.methods.gather import divide
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.attributes import ATTRIBUTES
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral import voices
from supolar.methods.windows import products
from supolar.native import Array

_TAPER = 0.05  # of a segment, at each end
_BANDWIDTH = 40  # Konno & Ohmachi's b
_FARTHEST = 4 * np.pi  # of its window's argument, so that a strong microseism does not leak over the decades
_TOGETHER = 32  # centres
_MOMENTS = 60  # into which a segment is divided, to find its loudest
# SESAME's limits for a peak below each frequency: on its frequency's scatter, as a share; on its height's, a factor.
_LIMITS = ((0.2, 0.25, 3.0), (0.5, 0.2, 2.5), (1.0, 0.15, 2.0), (2.0, 0.1, 1.78), (np.inf, 0.05, 1.58))


class _Smoothing:
    """Konno & Ohmachi's, for a transform of `size` samples. The centres are in cycles per sample.

    Each centre reaches only the frequencies near it, so the weights are kept for a few centres at a time.
    """

    def __init__(self, size: int, centres: tuple[float, ...]) -> None:
        nu, factor = np.fft.rfftfreq(size)[1:], 10 ** (_FARTHEST / _BANDWIDTH)
        self._parts: list[tuple[slice, Array]] = []  # frequencies, and their weights: (frequency, centre)
        for some in (centres[k : k + _TOGETHER] for k in range(0, len(centres), _TOGETHER)):
            near = slice(*np.searchsorted(nu, [0.99 * some[0] / factor, 1.01 * some[-1] * factor]))
            away = _BANDWIDTH * np.log10(nu[near, None] / some).astype(np.float32)
            weights = np.square(np.sinc(away / np.float32(np.pi)) ** 2) * (np.abs(away) <= _FARTHEST)
            self._parts.append((near, divide(weights, weights.sum(axis=0))))

    def __call__(self, values: Array) -> Array:
        """(..., centre) from (..., frequency), which lacks the frequency 0."""
        return np.concatenate([values[..., near] @ weights for near, weights in self._parts], axis=-1)


_smoothing = functools.lru_cache(maxsize=2)(_Smoothing)


@functools.lru_cache(maxsize=2)
def _ramp_and_taper(size: int) -> tuple[Array, Array]:
    along = np.linspace(-1, 1, size, dtype=np.float32)
    return along, np.sin(np.pi / 2 * np.minimum((1 - np.abs(along)) / (2 * _TAPER), 1)) ** 2


class Segments(NamedTuple):
    values: dict[str, Array]  # of each attribute: (segment, frequency)
    loudest: Array  # (segment, 3): the rms of each component's loudest moment

    @classmethod
    def of(cls, data: Array, centres: Array, names: Sequence[str], how: Estimator, in_band: bool) -> Segments:
        """`data` is (segment, 3, sample), and `centres` are in cycles per sample.

        The loudest moments are sought `in_band`, that of the centres, or else at all frequencies.
        """
        along, taper = _ramp_and_taper(size := data.shape[-1])
        data = data - data.mean(axis=-1, keepdims=True)
        data -= (data @ along / (along @ along))[..., None] * along
        scale = np.abs(data).max(axis=(1, 2), keepdims=True).clip(1e-30)
        data *= taper / scale
        spectra = spectra_of(data, size)
        smoothed = _smoothing(size, tuple(centres.tolist()))

        values = {}
        if "hv" in names:
            z, x, y = np.square(np.abs(spectra[..., 1:])).swapaxes(0, 1)
            values["hv"] = divide(*np.split(smoothed(np.sqrt(np.concatenate([(x + y) / 2, z]))), 2))
        if others := [name for name in names if name != "hv"]:
            parts = np.concatenate([spectra.real, spectra.imag], axis=1)[..., 1:]
            rows = products(parts, smoothed) * scale.astype(np.float64) ** 2
            mean = voices.Mean(np.hstack(list(rows)), np.zeros((0, 1)), how)
            values |= {name: attributes.compute(mean, name).reshape(len(data), -1) for name in others}

        if in_band:
            nu = np.fft.rfftfreq(size)
            spectra *= (nu >= centres[0]) & (nu <= max(centres[-1], 2 * centres[0]))
            data = traces_of(spectra, size)
        count = min(_MOMENTS, size)
        moments = data[..., : size // count * count].reshape(len(data), 3, count, -1)
        loudest = np.sqrt(np.einsum("scmt,scmt->scm", moments, moments).max(axis=-1)) * scale[..., 0]
        return cls({name: values[name] for name in names}, loudest)

    @classmethod
    def joined(cls, parts: Sequence[Segments]) -> Segments:
        values = {name: np.concatenate([part.values[name] for part in parts]) for name in parts[0].values}
        return cls(values, np.concatenate([part.loudest for part in parts]))

    def steady(self, factor: float, slots: Sequence[int]) -> Array:
        """Which segments have all of these components, and no moment this many times as loud as is usual; 0 is any."""
        loudest = self.loudest[:, slots]
        kept = (loudest > 0).all(axis=1)
        if factor and kept.any():
            kept &= (loudest <= factor * np.median(loudest[kept], axis=0)).all(axis=1)
        return np.asarray(kept)


def averaged(values: Mapping[str, Array]) -> dict[str, Array]:
    """Each attribute's mean over the segments, then NAME_low and NAME_high, one standard deviation to either side."""
    means, limits = dict[str, Array](), dict[str, Array]()
    for name, each in values.items():
        if len(each):
            first, second = (moment.mean(axis=0) for moment in voices.moments_of(name, each))
        else:
            first = second = np.full(each.shape[1], np.nan)
        if ATTRIBUTES[name].cyclic:
            means[name] = np.arctan2(second, first) % (2 * np.pi) / voices.radians_of(name)
        else:
            means[name] = np.exp(first) if voices.is_ratio(name) else first
        unbiased = np.sqrt(len(each) / (len(each) - 1)) if len(each) > 1 else np.nan
        limits |= voices.limits_of(name, means[name], unbiased * voices.deviation_of(name, first, second))
    return {name: column.astype(np.float32) for name, column in (means | limits).items()}


def _summits(f: Array, curves: Array) -> Array:
    """The frequency of each curve's highest local maximum; NaN for one that has none between its ends."""
    inner = curves[:, 1:-1]
    heights = np.where((inner > curves[:, :-2]) & (inner >= curves[:, 2:]), inner, -np.inf)
    return np.where(np.isfinite(heights.max(axis=1)), f[1 + heights.argmax(axis=1)], np.nan)


def peak(f: Array, hv: Array, seconds: float) -> dict[str, float]:
    """The peak of the mean of these segments' curves, its scatter, and each criterion as 1 or 0."""
    mean, low, high = averaged({"hv": hv}).values()
    f0, *beside = _summits(f, np.array([mean, low, high])).tolist()
    at, factor = int(np.argmin(np.abs(f - f0))) if f0 > 0 else 0, high / mean
    height = mean[at] if f0 > 0 else np.nan
    each = _summits(f, hv) if len(hv) else np.zeros(0)
    scatter = float(np.nanstd(each, ddof=1)) if np.isfinite(each).sum() > 1 else np.nan
    _, share, greatest = next((row for row in _LIMITS if f0 < row[0]), _LIMITS[-1])
    reliability = (
        f0 > 10 / seconds,
        seconds * len(hv) * f0 > 200,
        f0 > 0 and (factor[(f > f0 / 2) & (f < 2 * f0)] < (2 if f0 > 0.5 else 3)).all(),
    )
    clarity = (
        (mean[(f >= f0 / 4) & (f < f0)] < height / 2).any(),
        (mean[(f > f0) & (f <= 4 * f0)] < height / 2).any(),
        height > 2,
        all(abs(other - f0) < 0.05 * f0 for other in beside),
        scatter < share * f0,
        f0 > 0 and factor[at] < greatest,
    )
    return {
        "frequency": f0,
        "hv": height,
        "hv_low": height / factor[at],
        "hv_high": height * factor[at],
        "frequency_scatter": scatter,
        "reliable": int(all(reliability)),
        "clear": int(sum(clarity) >= 5),
        **{f"reliability_{k}": int(holds) for k, holds in enumerate(reliability, 1)},
        **{f"clarity_{k}": int(holds) for k, holds in enumerate(clarity, 1)},
    }


def is_bursty(data: Array, period: float) -> bool:
    """Whether a twentieth of (3, sample) holds most of its energy, though it is many times `period` long."""
    if data.shape[-1] < max(30 * period, 2000):
        return False
    size = data.shape[-1] // 200
    energy = np.sort(data[:, : 200 * size].reshape(3, 200, size).var(axis=-1, dtype=np.float64).sum(axis=0))
    return bool(energy[-10:].sum() > energy.sum() / 2)
