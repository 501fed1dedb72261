"""The data's own period, and windows that follow it (after Diallo et al. 2006). Periods are in samples.

The rate of the analytic signal's phase is the usual instantaneous frequency, but broadband noise drags it up however
much it is smoothed. Here the period is a mean over bands half an octave apart, weighted by a high power of each band's
energy around the sample, so that the strongest band decides and many weak ones do not.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from supolar.methods.gather import Gather, in_slices, peak_scale
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral.transform import Spectra
from supolar.methods.windows import window_mean
from supolar.native import Array

AUTO = "auto"
LONGEST = 4096
MARGIN = 16 * LONGEST  # samples on each side that a period, or a window that follows it, depends on
WINDOW, TAPERED, FRAME = 1.5, 2.2, 4.0  # periods in a boxcar, in a tapered window, and in a frame

_WIDTH = 0.35  # of a band: the standard deviation of its Gaussian in log frequency
_LOCAL, _AROUND, _SHARE = 1.5, 8, 0.3  # periods over which energy is taken; and more, whose energy counts by a share
_TILT = 1.0  # energy is weighted by this power of the period, which makes white noise level
_POWER = 4
_STEPS = 3  # window lengths to an octave
_FEWEST = 5  # samples in a window


def _periods(ns: int) -> Array:
    return 2 ** (np.arange(3, 2 * np.log2(min(max(ns / 2, 4), LONGEST)) + 0.01) / 2)


def _gain(nu: Array, period: float) -> Array:
    return np.exp(-0.5 * (np.log(np.maximum(nu * period, 1e-30)) / _WIDTH) ** 2)


def _energies(data: Array) -> Iterator[tuple[float, Array]]:
    spectra = Spectra(data * peak_scale(data))
    for period in _periods(data.shape[-1]).tolist():
        f = 1 / period
        band = spectra.real(f, 0.15 * f, 6 * f, 6 * period, functools.partial(_gain, period=period))
        yield period, np.einsum("sct,sct->st", band, band) * np.float32(period**_TILT)


def _local(gather: Gather) -> list[Array]:
    top, bottom = np.zeros((2, len(gather), gather.ns))
    for period, energy in _energies(gather.data):
        n = round(max(_LOCAL * period, 15)) | 1
        energy = window_mean(energy, n)
        weight = (energy + _SHARE * window_mean(energy, round(_AROUND * n / _LOCAL) | 1)).astype(np.float64) ** 2
        weight *= weight
        bottom += weight
        top += np.log(period) * weight
    return [np.exp((top + 1e-200 * np.log(16)) / (bottom + 1e-200)).astype(np.float32)]


def local(gather: Gather) -> Array:
    """(station, sample): the period of the motion around each sample."""
    return in_slices(_local, gather)[0]


def dominant(data: Array, clear: float = 0.0) -> float | None:
    """One period for all of these stations, each counting alike. It costs one Fourier transform.

    None if they do not move, or if the spectrum's peak is less than `clear` times its median, as in white noise.
    """
    ns = data.shape[-1]
    data = data * peak_scale(data)
    data = data - data.mean(axis=-1, keepdims=True)
    edge = ns // 32
    taper = np.sin(np.pi / 2 * (np.arange(edge, dtype=np.float32) + 0.5) / max(edge, 1)) ** 2
    data[..., :edge] *= taper
    data[..., ns - edge :] *= taper[::-1]
    power = (np.abs(np.fft.rfft(data, norm="forward")) ** 2).sum(axis=1, dtype=np.float64)
    power = (power / (power.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0)
    periods, nu = _periods(ns), np.arange(len(power)) / ns
    gains = _gain(nu, periods[:, None]) ** 2  # type: ignore[arg-type]
    density = (gains * power).sum(axis=1) / (gains.sum(axis=1) + 1e-300)
    if not density.max() > clear * np.sort(power)[len(power) // 2]:
        return None
    weight = (density / density.max()) ** _POWER
    return float(np.exp(weight @ np.log(periods) / weight.sum()))


def rungs(lengths: Array) -> Array:
    """Where each length lies on the ladder of windows, whose rungs are whole numbers."""
    return _STEPS * np.log2(np.maximum(lengths, _FEWEST) / np.float32(_FEWEST))


def length(rung: int) -> int:
    return round(_FEWEST * 2 ** (rung / _STEPS) - 0.5) | 1


def combined(
    gather: Gather, places: Array, compute: Callable[[Gather, int], Sequence[Array]], blend: bool, together: bool
) -> list[Array]:
    """Each sample's results from the rung nearest to its place, or a blend of those on either side.

    A rung is computed only for the stations that use it, unless they are needed `together`.
    """
    places, found = places if blend else np.rint(places), list[Array]()
    for rung in range(int(places.min()), int(np.ceil(places.max())) + 1):
        weight = np.maximum(1 - np.abs(places - np.float32(rung)), 0)
        if not len(used := np.flatnonzero(weight.any(axis=1))):
            continue
        rows = slice(None) if together or len(used) == len(gather) else used
        parts = compute(gather if isinstance(rows, slice) else gather.rows(rows), rung)
        found = found or [np.zeros((len(gather), *part.shape[1:]), np.float32) for part in parts]
        for total, part in zip(found, parts, strict=True):
            total[rows] += part * (weight[rows] if part.ndim == 2 else weight[rows, None])
    return found


def following(
    gather: Gather, how: Estimator, compute: Callable[[Gather, Estimator], Sequence[Array]], blend: bool = False
) -> Sequence[Array]:
    """compute(gather, how); but for wl=auto, with the window that suits each sample.

    Filtered motion is blended between lengths, so that it has no steps. Attributes are not, since angles wrap.
    """
    if how.wl != AUTO or how.method == "inst":
        return compute(gather, how)
    places = rungs(local(gather) * np.float32(WINDOW if how.win == "boxcar" else TAPERED))
    return combined(
        gather, places, lambda some, k: compute(some, replace(how, nw=length(k))), blend, bool(how.reach or how.noise)
    )


GRID = 3 * LONGEST * 2  # every hop between frames divides this


def following_frames(gather: Gather, compute: Callable[[Gather, int], Array]) -> Array:
    """The same for compute(gather, samples in a frame). Frames are 8, 12, 16, 24, 32 and so on."""
    places = 2 * np.log2(np.maximum(local(gather) * np.float32(FRAME / 8), 1))
    return combined(gather, places, lambda some, k: [compute(some, (8, 12)[k % 2] << k // 2)], True, False)[0]
