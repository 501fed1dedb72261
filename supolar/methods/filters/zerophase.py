"""A band-pass with no phase."""

from __future__ import annotations

import functools

import numpy as np

from supolar.methods import angles, fourier
from supolar.native import Array


@functools.lru_cache(8)
def _response(corners: tuple[float, ...], size: int, dt: float) -> Array:
    """Slopes of sin^2, as in SU's sufilter."""
    f, (a, b, c, d) = np.fft.rfftfreq(size, dt), corners
    return (angles.ramp(b - f, b - a) * angles.ramp(f - c, d - c)).astype(np.complex64)


def band_pass(traces: Array, dt: float, corners: tuple[float, ...], padding: int) -> Array:
    """(trace, sample), followed by at least so many zeros that one end does not ring into the other."""
    ns = traces.shape[-1]
    size = max(1 << (ns + padding - 1).bit_length(), 4)
    return fourier.filtered(traces[:, None], _response(corners, size, dt), size)[:, 0]
