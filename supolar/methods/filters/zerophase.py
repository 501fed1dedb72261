"""A band-pass with no phase."""

from __future__ import annotations

import functools

import numpy as np

from supolar import native
from supolar.methods import angles
from supolar.native import Array, Op

_IN_CACHE = 1 << 14  # the longest transform for which the C kernel's sixteen traces fit the processor's cache


@functools.lru_cache(8)
def _response(corners: tuple[float, ...], size: int, dt: float) -> Array:
    """Slopes of sin^2, as in SU's sufilter."""
    f, (a, b, c, d) = np.fft.rfftfreq(size, dt), corners
    return angles.ramp(b - f, b - a) * angles.ramp(f - c, d - c)


@functools.lru_cache(8)
def turns(n: int) -> Array:
    """What the kernel needs for a Fourier transform of n, a power of two."""
    circles = [np.arange(n >> s + 1) / (n >> s) for s in range(n.bit_length() - 1)]
    return np.exp(2j * np.pi * np.concatenate(circles)).astype(np.complex64)


@functools.lru_cache(8)
def _mirror(corners: tuple[float, ...], size: int, dt: float) -> Array:
    """For the kernel, which takes even and odd samples as one complex trace of half the length.

    Filtering then mixes each of its cells with the conjugate of the cell at the opposite frequency.
    """
    n, response, k = size // 2, _response(corners, size, dt).astype(np.float64), np.zeros(1, int)
    while len(k) < n:  # the frequency at each place: its number, with the bits reversed
        k = np.concatenate([2 * k, 2 * k + 1])
    mean, half = (response[k] + response[n - k]) / (2 * n), (response[k] - response[n - k]) / (2 * n)
    mirror = np.column_stack([k[(n - k) % n], mean - half * np.sin(np.pi * k / n), half * np.cos(np.pi * k / n)])
    return mirror.astype(np.float32)


def band_pass(traces: Array, dt: float, corners: tuple[float, ...], padding: int) -> Array:
    """(trace, sample), followed by at least so many zeros that one end does not ring into the other."""
    ns = traces.shape[-1]
    size = max(1 << (ns + padding - 1).bit_length(), 4)
    if native.kernel and size <= _IN_CACHE:
        out = np.empty(traces.shape, np.float32)
        return native.run(Op.FILTER, traces, out, size // 2, extra=_mirror(corners, size, dt), table=turns(size // 2))
    spectra = np.fft.rfft(traces, size, norm="forward")
    spectra *= _response(corners, size, dt) * size
    return np.fft.irfft(spectra, size)[:, :ns]
