"""Traces between their samples: shifts, interpolation and the analytic signal."""

from __future__ import annotations

import functools
import math

import numpy as np

from supolar import native
from supolar.methods.fourier import fast_length, filtered
from supolar.native import Array, Op

_HALF = 5  # samples on each side in the interpolating filter: under 1 % error up to 0.7 Nyquist
_STEPS = 1024  # positions between two samples for which it is tabulated


@functools.cache
def tap_table() -> Array:
    """(position, tap): Kaiser-windowed sinc functions."""
    distance = np.arange(1 - _HALF, _HALF + 1) - np.arange(_STEPS + 1)[:, None] / _STEPS
    taps = np.sinc(distance) * np.i0(4.7 * np.sqrt(1 - (distance / _HALF) ** 2))
    taps[np.abs(taps) < 1e-12] = 0
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)


def turns(cycles: Array) -> Array:
    """exp(-2 pi i cycles) as complex64, several times as fast as np.exp."""
    angle = (np.rint(cycles) - cycles).astype(np.float32, copy=False)
    angle *= np.float32(2 * np.pi)
    out = np.empty(angle.shape, np.complex64)
    out.real, out.imag = np.cos(angle), np.sin(angle)
    return out


def delaying(samples: Array, size: int) -> Array:
    """(..., frequency): the factors that delay a real transform of this size by so many samples.

    Each is the product of a coarse turn and a fine one, so that few need a sine.
    """
    count, cycles = size // 2 + 1, np.asarray(samples)[..., None] / size
    fine = math.isqrt(count) + 1
    steps = np.arange(fine)
    products = turns(cycles * (fine * steps))[..., None] * turns(cycles * steps)[..., None, :]
    return products.reshape(*cycles.shape[:-1], -1)[..., :count]


def shift_taps(samples: Array) -> Array:
    """For each shift, its taps and then the lag of the first."""
    whole = np.floor(samples)
    taps = tap_table()[np.rint((samples - whole) * _STEPS).astype(np.intp)]
    return np.concatenate([taps, np.clip(whole + 1 - _HALF, -(2**23), 2**23)[..., None]], axis=-1, dtype=np.float32)


def advance(traces: Array, samples: float) -> Array:
    """out[i] = traces[i + samples] along the last axis, and 0 beyond the trace."""
    ns, taps = traces.shape[-1], shift_taps(np.array(samples))
    if native.kernel and traces.dtype == np.float32 and traces.size:
        rows = traces.reshape(-1, ns)
        return native.run(Op.SHIFT, rows, np.empty(rows.shape, np.float32), table=taps).reshape(traces.shape)
    out = np.zeros_like(traces)
    for lag, tap in enumerate(taps[:-1], int(taps[-1])):
        if tap and abs(lag) < ns:
            out[..., max(-lag, 0) : ns - max(lag, 0)] += tap * traces[..., max(lag, 0) : ns + min(lag, 0)]
    return out


def interpolate(traces: Array, places: Array) -> Array:
    """The values of (trace, sample) at fractional sample numbers, and 0 beyond the trace."""
    places = np.clip(places, -_HALF, traces.shape[-1] - 1 + _HALF)
    whole = np.floor(places).astype(np.intp)
    taps = tap_table()[np.rint((places - whole) * _STEPS).astype(np.intp)]
    padded = np.pad(traces, ((0, 0), (2 * _HALF, 2 * _HALF)))
    out = np.zeros((len(traces), len(places)), traces.dtype)
    for k in range(2 * _HALF):
        out += taps[:, k] * padded.take(whole + (_HALF + 1 + k), axis=1)
    return out


def analytic_length(ns: int) -> int:
    """Traces are padded to this, so that an arrival at one end does not wrap round to the other."""
    return fast_length(ns + ns // 8 + 16)


def hilbert(data: Array) -> Array:
    ns = data.shape[-1]
    size = analytic_length(ns)
    response = np.full(size // 2 + 1, -1j, np.complex64)
    response[[0, -1]] = 0
    centred = data - data.mean(axis=-1, keepdims=True, dtype=np.float64).astype(np.float32)
    return filtered(centred.reshape(-1, 1, ns), response, size).reshape(data.shape)


def analytic(data: Array) -> Array:
    """(station, 6, sample): the components, then their Hilbert transforms."""
    return np.concatenate([data, hilbert(data)], axis=1)


def upsampled(traces: Array, factor: int) -> Array:
    """The traces at `factor` times their rate. Their mirror image follows them, so that their ends do not ring."""
    ns = traces.shape[-1]
    spectrum = np.fft.rfft(np.concatenate([traces, traces[..., ::-1]], axis=-1), norm="forward")
    return np.fft.irfft(spectrum, 2 * ns * factor, norm="forward")[..., : ns * factor]


def band_passed(traces: Array, dt: float, lo: float, hi: float) -> Array:
    """A two-pole Butterworth filter at each corner, run both ways so that it has no phase."""
    ns = traces.shape[-1]
    f = np.fft.rfftfreq(2 * ns, dt)[1:]
    spectrum = np.fft.rfft(np.concatenate([traces, traces[..., ::-1]], axis=-1))
    spectrum *= np.append(lo == 0, 1 / ((1 + (lo / f) ** 4) * (1 + (f / hi) ** 4)))
    return np.fft.irfft(spectrum)[..., :ns]
