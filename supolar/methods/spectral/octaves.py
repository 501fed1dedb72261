"""The period at each sample, from the energy in bands half an octave apart. Periods are in samples.

Each octave is filtered from a trace with half the samples of the one above it, so all of them together cost little
more than the highest two.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from supolar import native
from supolar.methods.offsets import end_levels
from supolar.methods.windows import window_mean
from supolar.native import Array, Op

POWER = 4  # of a band's energy, which is its weight
STEP = 4  # samples between the periods that are found

_WIDTH = 0.35  # of a band: the standard deviation of its Gaussian in log frequency
_LOCAL, _AROUND, _SHARE = 1.5, 8, 0.3  # periods over which energy is taken; and more, whose energy counts by a share
_FEWEST = 15  # samples over which energy is taken
_HIGHEST = 8  # a longer period than this is left to the halved trace
_REACH = 12  # samples on each side of a filter's centre, as in native/following.h
_AT_REST = 16  # the period where nothing moves


def gain(nu: Array, period: Array | float) -> Array:
    """Of the band about a period, at frequencies in cycles per sample."""
    return np.exp(-0.5 * (np.log(np.maximum(nu * period, 1e-30)) / _WIDTH) ** 2)


@functools.cache
def _band_pass(period: float) -> Array:
    """A band's taps, from the centre outwards. They sum to 0, and white noise has the same energy in every band."""
    taps = np.fft.irfft(gain(np.fft.rfftfreq(256), period))[: _REACH + 1]
    taps -= (2 * taps.sum() - taps[0]) / (2 * _REACH + 1)
    return (taps * np.sqrt(period)).astype(np.float32)


@functools.cache
def _low_pass() -> Array:
    """The taps before a trace is halved. Their gain of sqrt(2) keeps white noise as strong as it was."""
    lags = np.arange(_REACH + 1)
    taps = np.sinc(lags / 2) * np.cos(np.pi / 2 * lags / (_REACH + 1)) ** 2
    return (taps * np.sqrt(2) / (2 * taps.sum() - taps[0])).astype(np.float32)


def _padded(data: Array) -> Array:
    """Beyond its ends a trace goes on as it does for the S-transform."""
    period = np.array([min(_HIGHEST, data.shape[-1])])
    before, after = (end_levels(samples, period)[0, ..., None] for samples in (data, data[..., ::-1]))
    return np.concatenate([before.repeat(_REACH, -1), data, after.repeat(_REACH, -1)], axis=-1)


def _filtered(padded: Array, taps: Array) -> Array:
    """The traces, without their padding, after a symmetric filter."""
    rows, ns = padded.reshape(-1, padded.shape[-1]), padded.shape[-1] - 2 * _REACH
    if native.kernel:
        out = native.run(Op.CONVOLVE, rows, np.empty((len(rows), ns), np.float32), table=taps)
    else:
        out = taps[0] * rows[:, _REACH:][:, :ns]
        for lag in range(1, _REACH + 1):
            out += taps[lag] * (rows[:, _REACH - lag :][:, :ns] + rows[:, _REACH + lag :][:, :ns])
    return out.reshape(*padded.shape[:-1], ns)


def _doubled(values: Array, count: int) -> Array:
    """The first `count` values at half the interval, on straight lines."""
    out = np.empty((*values.shape[:-1], 2 * values.shape[-1]), values.dtype)
    out[..., ::2] = values
    out[..., 1:-1:2] = (values[..., :-1] + values[..., 1:]) / 2
    out[..., -1] = values[..., -1]
    return out[..., :count]


def _weight(padded: Array, period: float, interval: int, step: int) -> Array:
    """A band's weight at every `step` samples of a trace that has kept one sample in `interval`."""
    band = _filtered(padded, _band_pass(period / interval))
    n = max(_LOCAL * period, _FEWEST) / interval
    energy = window_mean(np.einsum("sct,sct->st", band, band), round(n) | 1)[:, ::step]
    around = window_mean(energy, round(_AROUND / _LOCAL * n / step) | 1)
    weight = np.square(energy + _SHARE * around, dtype=np.float64)
    weight *= weight  # POWER, but faster
    return weight


def _sums(data: Array, periods: Sequence[float], interval: int) -> Array:
    """The sum of the bands' weights, and of their weighted log periods: (2, station, time).

    The data have kept one sample in `interval`, and the sums one in STEP or in twice the interval, whichever is more.
    """
    padded, step = _padded(data), max(STEP // interval, 2)
    count = -(-data.shape[-1] // step)
    own = [period for period in periods if period <= _HIGHEST * interval]
    if lower := periods[len(own) :]:
        sums = _sums(_filtered(padded, _low_pass())[..., ::2], lower, 2 * interval)
        sums = sums if 2 * interval < STEP else _doubled(sums, count)
    else:
        sums = np.zeros((2, len(data), count))
    for period in own:
        weight = _weight(padded, period, interval, step)
        sums[0] += weight
        sums[1] += np.log(period) * weight
    return sums


def mean_period(data: Array, periods: Sequence[float]) -> Array:
    """(station, sample): the weighted geometric mean of these rising periods. The data's peak should be near 1."""
    weights, logs = _sums(data, periods, 1)
    found = np.exp(((logs + 1e-200 * np.log(_AT_REST)) / (weights + 1e-200)).astype(np.float32))
    ns = data.shape[-1]
    return _doubled(_doubled(found, -(-ns // 2)), ns)
