"""Quantiles; and what 95 % errors need: how many independent samples band-limited noise holds, and Student's t."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide
from supolar.native import Array


def quantile(values: Array, share: float = 0.5) -> Array:
    """np.quantile along the last axis, of values that hold no NaN. That one takes a tenth of a start-up to load."""
    ranked, (below, beyond) = np.sort(values), divmod(share * (values.shape[-1] - 1), 1)
    lower = ranked[..., int(below)]
    return lower + beyond * (ranked[..., int(below) + 1] - lower) if beyond else lower


def unique(values: Array) -> Array:
    """np.unique, which when it is asked for the values alone takes as long to load as np.quantile."""
    return np.unique(values, return_index=True)[0]


def freedom(noise: Array, count: int | Array) -> Array:
    """The independent samples among `count` of noise like this, which is shaped (..., trace, sample).

    Silver & Chan read it from how evenly the spectrum is spread. The factor 4/3 is the correction of Walsh et al.
    """
    noise = noise - noise.mean(axis=-1, keepdims=True)
    peak = np.maximum(noise.max(axis=(-2, -1), keepdims=True), -noise.min(axis=(-2, -1), keepdims=True))
    noise /= np.where(peak, peak, 1)
    spectra = np.fft.rfft(noise, norm="forward")
    power = spectra.real**2 + spectra.imag**2
    total = power.sum(axis=-1)
    bins = 2 * divide(total**2, 4 / 3 * np.einsum("...f,...f->...", power, power)) - 1
    weights = divide(total, total.sum(axis=-1, keepdims=True))
    return np.clip(2 * (bins * weights).sum(axis=-1) / noise.shape[-1], 0, 1) * count


def student(degrees: Array | float) -> Array:
    """Student's t for 95 %, to within 1 % from 3 degrees of freedom up."""
    return 1.96 + 2.37 / np.asarray(degrees) + 3.8 / degrees**2
