"""What 95 % errors need: how many independent samples band-limited noise holds, and Student's t."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide
from supolar.native import Array


def freedom(noise: Array, count: int | Array) -> Array:
    """The independent samples among `count` of noise like this, which is shaped (..., trace, sample).

    Silver & Chan read it from how evenly the spectrum is spread. The factor 4/3 is the correction of Walsh et al.
    """
    noise = noise - noise.mean(axis=-1, keepdims=True)
    power = np.abs(np.fft.rfft(divide(noise, np.abs(noise).max(axis=(-2, -1), keepdims=True)))) ** 2
    bins = 2 * divide(power.sum(axis=-1) ** 2, 4 / 3 * (power * power).sum(axis=-1)) - 1
    weights = divide(power.sum(axis=-1), power.sum(axis=(-2, -1))[..., None])
    return np.clip(2 * (bins * weights).sum(axis=-1) / noise.shape[-1], 0, 1) * count


def student(degrees: Array | float) -> Array:
    """Student's t for 95 %, to within 1 % from 3 degrees of freedom up."""
    return 1.96 + 2.37 / np.asarray(degrees) + 3.8 / degrees**2
