"""Fourier transforms of many traces, along their last axis and in single precision.

Each has NumPy's result. The kernel is faster, since it takes a vector's worth of traces at once and pads no copy.
"""

from __future__ import annotations

import functools
import math
from typing import Literal

import numpy as np

from supolar import native
from supolar.native import Array, Op

Norm = Literal["backward", "ortho", "forward"]  # as NumPy's

_LONGEST = 1 << 14  # the size up to which the kernel's sixteen traces fit the processor's cache
_SMOOTH = 2**14 * 3**8 * 5**6  # every size up to that with no other factors divides it
_IN_CACHE = 1 << 15  # samples of each component that NumPy filters at a time


@functools.cache
def fast_length(n: int) -> int:
    """The least even length, n or more, whose only factors are 2, 3 and 5."""
    odd = (3**a * 5**b for a in range(4) for b in range(3))
    return min(k << max(1, (-(-n // k) - 1).bit_length()) for k in odd)


def in_kernel(size: int) -> bool:
    """It depends on the size alone, so that no trace's result depends on the others in its block."""
    return bool(native.kernel) and 4 <= size <= _LONGEST and size % 2 == 0 and _SMOOTH % size == 0


@functools.lru_cache(16)
def circle(n: int) -> Array:
    """What the kernel needs for a transform of n complex values."""
    return np.exp(-1j * np.pi / n * np.arange(2 * n)).astype(np.complex64)


def _run(op: int, given: Array, out: Array, n: int, extra: Array | None = None, flags: int = 0) -> Array:
    """The rows of `out` must be evenly spaced in memory."""
    if out.size:
        rows = given.reshape(-1, given.shape[-1])
        native.run(op, rows, out.reshape(len(rows), -1), n, flags, extra, circle(n))
    return out


def _factor(size: int, norm: Norm) -> float:
    """That of the forward transform."""
    return {"backward": 1, "ortho": 1 / math.sqrt(size), "forward": 1 / size}[norm]


def with_zeros(values: Array, size: int, kind: type, first: int = 0) -> Array:
    """The values from place `first` on, among zeros. NumPy's transforms are faster if they need not pad them."""
    padded: Array = np.zeros((*values.shape[:-1], size), kind)
    padded[..., first : first + values.shape[-1]] = values
    return padded


def spectra_of(traces: Array, size: int, norm: Norm = "ortho", count: int | None = None) -> Array:
    """np.fft.rfft(traces, size), for no fewer than their samples; or its first `count` frequencies."""
    count = count or size // 2 + 1
    if in_kernel(size):
        out, factor = np.empty((*traces.shape[:-1], count), np.complex64), np.array([_factor(size, norm)], np.float32)
        return _run(Op.SPECTRA, traces.astype(np.float32, copy=False), out, size // 2, factor)
    return np.fft.rfft(with_zeros(traces, size, np.float32), norm=norm)[..., :count]


def traces_of(spectra: Array, size: int, norm: Norm = "ortho", ns: int | None = None) -> Array:
    """np.fft.irfft(spectra, size), or its first `ns` samples. The highest frequencies may be left out."""
    ns = ns or size
    if in_kernel(size):
        out = np.empty((*spectra.shape[:-1], ns), np.float32)
        factor = np.array([1 / size / _factor(size, norm)], np.float32)
        return _run(Op.TRACES, spectra.astype(np.complex64, copy=False), out, size // 2, factor)
    return np.fft.irfft(with_zeros(spectra, size // 2 + 1, np.complex64), size, norm=norm)[..., :ns]


def analytic_of(band: Array, first: int, size: int, ns: int) -> Array:
    """The first `ns` samples of the complex traces whose spectra are 0 but for a band from this frequency on.

    The spectra are those of norm="forward".
    """
    if in_kernel(size):
        out = np.empty((*band.shape[:-1], ns), np.complex64)
        return _run(Op.ANALYTIC, band.astype(np.complex64, copy=False), out, size, flags=first)
    # NumPy keeps to single precision only where a transform has a factor to apply.
    whole = with_zeros(band * np.float32(size), size, np.complex64, first)
    return np.fft.ifft(whole, out=whole)[..., :ns]


def filtered(traces: Array, responses: Array, size: int) -> Array:
    """(station, component, sample), padded to this size, with each station's response on all of its components."""
    traces, responses = traces.astype(np.float32, copy=False), responses.astype(np.complex64, copy=False)
    found, step = native.like(traces, traces.shape[1]), max(_IN_CACHE // size, 4)
    responses = np.broadcast_to(responses, (len(traces), size // 2 + 1))
    if in_kernel(size):
        return _run(Op.FILTER, traces, found, size // 2, responses, traces.shape[1])
    for some in (slice(first, first + step) for first in range(0, len(traces), step)):
        spectra = spectra_of(traces[some], size)
        spectra *= responses[some, None]
        found[some] = traces_of(spectra, size, ns=traces.shape[-1])
    return found
