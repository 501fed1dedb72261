"""The period at each sample, from the energy in bands half an octave apart. Periods are in samples.

Each octave is filtered from a trace with half the samples of the one above it, so all of them together cost little
more than the highest two.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np

from supolar import native
from supolar.frozen import Frozen
from supolar.methods.offsets import end_levels
from supolar.methods.windows import window_mean
from supolar.native import Array, Op

POWER = 4  # of a band's energy, which is its weight
STEP = 4  # samples between the periods that are found

_WIDTH = 0.35  # of a band: the standard deviation of its Gaussian in log frequency
_LOCAL, _AROUND, _SHARE = 1.5, 8, 0.3  # periods over which energy is taken; and more, whose energy counts by a share
_FEWEST = 15  # samples over which energy is taken
_HIGHEST = 8  # a longer period than this is left to the halved trace
_REACH = 12  # samples on each side of a filter's centre, as in native/octaves.h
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
    before, after = end_levels(data, period)[0, ..., None].repeat(_REACH, -1)
    return np.concatenate([before, data, after], axis=-1)


def _filtered(padded: Array, taps: Array) -> Array:
    """The traces, without their padding, after a symmetric filter."""
    ns = padded.shape[-1] - 2 * _REACH
    out = taps[0] * padded[..., _REACH:][..., :ns]
    for lag in range(1, _REACH + 1):
        out += taps[lag] * (padded[..., _REACH - lag :][..., :ns] + padded[..., _REACH + lag :][..., :ns])
    return out


def _doubled(values: Array, count: int) -> Array:
    """The first `count` values at half the interval, on straight lines."""
    out = np.empty((*values.shape[:-1], 2 * values.shape[-1]), values.dtype)
    out[..., ::2] = values
    np.multiply(values[..., :-1] + values[..., 1:], 0.5, out=out[..., 1:-1:2])
    out[..., -1] = values[..., -1]
    return out[..., :count]


class _Band(Frozen):
    """One band, in a trace that may have been halved."""

    log_period: float  # to base 2, in the samples of the trace as it was
    near: int  # samples over which its energy is taken
    around: int  # and the means of those, one to a step, over which it is taken again
    taps: Array


@functools.cache
def _band(period: float, interval: int, step: int) -> _Band:
    """That of a trace that has kept one sample in `interval`."""
    n = max(_LOCAL * period, _FEWEST) / interval
    return _Band(math.log2(period), round(n) | 1, round(_AROUND / _LOCAL * n / step) | 1, _band_pass(period / interval))


def _octave(padded: Array, bands: Sequence[_Band], step: int) -> tuple[Array, Array]:
    """At every `step` samples, the sum of the bands' weights and of their weighted log periods; and the halved data."""
    ns = padded.shape[-1] - 2 * _REACH
    sums = np.zeros((len(padded), 2, -(-ns // step)))
    if native.kernel:
        rows = [[band.log_period, band.near, band.around, *band.taps] for band in bands]
        table = np.array([[step, len(bands), _SHARE, *_low_pass()], *rows], np.float32)
        table[:, 3] /= 2  # the kernel adds the centre sample to itself, as it does those to either side
        halved = np.empty((len(padded), 3, (ns + 1) // 2), np.float32)
        return native.run(Op.OCTAVE, padded, sums, len(bands), extra=halved, table=table), halved
    for band in bands:
        near = window_mean(np.square(_filtered(padded, band.taps)).sum(axis=1), band.near)[:, ::step]
        weight = (near + _SHARE * window_mean(near, band.around)).astype(np.float64) ** POWER
        sums[:, 0] += weight
        sums[:, 1] += band.log_period * weight
    return sums, _filtered(padded, _low_pass())[..., ::2]


def _sums(data: Array, periods: Sequence[float], interval: int) -> Array:
    """(station, 2, time): those sums, over all octaves.

    The data have kept one sample in `interval`, and the sums one in STEP or in twice the interval, whichever is more.
    """
    step = max(STEP // interval, 2)
    own = [_band(period, interval, step) for period in periods if period <= _HIGHEST * interval]
    sums, halved = _octave(_padded(data), own, step)
    if longer := periods[len(own) :]:
        lower = _sums(halved, longer, 2 * interval)
        sums += lower if 2 * interval < STEP else _doubled(lower, sums.shape[-1])
    return sums


def mean_log_period(data: Array, periods: Sequence[float]) -> Array:
    """(station, sample): the weighted mean of these rising periods' logarithms, to base 2.

    The data's peak should be near 1.
    """
    weights, logs = _sums(data, periods, 1).swapaxes(0, 1)
    found = ((logs + 1e-200 * math.log2(_AT_REST)) / (weights + 1e-200)).astype(np.float32)
    ns = data.shape[-1]
    return _doubled(_doubled(found, -(-ns // 2)), ns)
