"""The data's own period, which wl=auto follows. Periods are in samples.

The rate of the analytic signal's phase is the usual instantaneous frequency, but broadband noise drags it up however
much it is smoothed. Here the period is a mean over bands half an octave apart, weighted by a high power of each band's
energy around the sample, so that the strongest band decides and many weak ones do not.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.methods.gather import Gather, in_slices, peak_scale
from supolar.methods.spectral import octaves
from supolar.native import Array

AUTO = "auto"
LONGEST = 4096
MARGIN = 16 * LONGEST  # samples on each side that a period, or a window that follows it, depends on
WINDOW, TAPERED, FRAME = 1.5, 2.2, 5.0  # periods in a boxcar, in a tapered window, and in a frame
GRID = 3 * LONGEST * 2  # every hop between frames divides this

_COARSEST = LONGEST // 4  # samples between the weights of the longest period
_AT_ONCE = 3 << 17  # samples


def _periods(ns: int) -> Array:
    return 2 ** (np.arange(3, 2 * np.log2(min(max(ns / 2, 4), LONGEST)) + 0.01) / 2)


def _local_logs(gather: Gather) -> list[Array]:
    lead = gather.skipped % _COARSEST  # so that part of a record is halved at the same samples as the whole
    data = gather.data * peak_scale(gather.data)
    if lead:
        data = np.pad(data, ((0, 0), (0, 0), (lead, 0)), "edge")
    return [octaves.mean_log_period(data, _periods(gather.ns).tolist())[:, lead:][:, gather.wanted]]


def local_logs(gather: Gather) -> Array:
    """(station, sample): the logarithm, to base 2, of the period of the motion around each sample that is wanted."""
    return in_slices(_local_logs, gather, _AT_ONCE)[0]


def local(gather: Gather) -> Array:
    """Those periods themselves."""
    return np.exp(local_logs(gather) * np.float32(np.log(2)))


def _power(data: Array, edge: int) -> Array:
    """(station, frequency): each station's spectrum as shares of its energy, after a taper over `edge` samples."""
    data = data * peak_scale(data)
    data = data - data.mean(axis=-1, keepdims=True)
    taper = np.sin(np.pi / 2 * (np.arange(edge, dtype=np.float32) + 0.5) / max(edge, 1)) ** 2
    data[..., :edge] *= taper
    data[..., data.shape[-1] - edge :] *= taper[::-1]
    power = (np.abs(np.fft.rfft(data, norm="forward")) ** 2).sum(axis=1, dtype=np.float64)
    return power / (power.sum(axis=1, keepdims=True) + 1e-300)


def _peaks(power: Array, ns: int, by_octave: bool = False) -> tuple[Array, Array]:
    """The period of each spectrum's peak, and how many times its median that is.

    `by_octave` goes by the energy above the median in a band, where a broad arrival counts for more than a narrow hum.
    """
    periods = _periods(ns)
    gains = octaves.gain(np.arange(power.shape[-1]) / ns, periods[:, None]) ** 2
    density = np.einsum("sf,pf->sp", power, gains) / (gains.sum(axis=1) + 1e-300)
    floor = np.sort(power)[:, power.shape[1] // 2] + 1e-300
    weight = np.maximum(density - 2 * floor[:, None], 0) / periods if by_octave else density
    weight = (weight / (weight.max(axis=1, keepdims=True) + 1e-300)) ** octaves.POWER + 1e-300
    period = np.exp((weight * np.log(periods)).sum(axis=1) / weight.sum(axis=1))
    return period, density.max(axis=1) / floor


def dominant(data: Array, clear: float = 0.0) -> float | None:
    """One period for all of these stations, each counting alike. It costs one Fourier transform.

    None if they do not move, or if the spectrum's peak is less than `clear` times its median, as in white noise.
    """
    period, height = _peaks(_power(data, data.shape[-1] // 32).sum(axis=0, keepdims=True), data.shape[-1])
    return float(period[0]) if height[0] > clear else None


def of_strongest(data: Array, spans: Sequence[slice], half: int, clear: float) -> float | None:
    """The same for the `half` samples on each side of each span's strongest motion: the median of the stations."""
    size, ns = np.abs(data).max(axis=1), data.shape[-1]
    centres = [span.start + int(row[span].argmax()) for row, span in zip(size, spans, strict=True)]
    places = np.clip(np.add.outer(centres, np.arange(-min(half, ns), min(half, ns))), 0, ns - 1)
    period, height = _peaks(_power(np.take_along_axis(data, places[:, None], -1), min(half, ns)), places.shape[1], True)
    found = np.sort(period[height > clear])
    return float(found[len(found) // 2]) if len(found) > len(data) / 2 else None
