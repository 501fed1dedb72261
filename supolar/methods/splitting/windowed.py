"""Many stations' traces, each with a window of the same length, and those windows at every trial delay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar import native
from supolar.methods.fourier import fast_length
from supolar.methods.gather import divide, ends_of
from supolar.methods.resample import shift_taps, upsampled
from supolar.methods.statistics import freedom
from supolar.methods.windows import window_mean
from supolar.native import Array, Op

FURTHEST = 4000  # samples beyond a window that are looked at, and as many again for a filter to settle
_SURROUNDINGS = 4  # lengths of the window on each side, in which another wave may be looked for
_LEAST_FREEDOM = 6  # independent samples in a window
_RINGING = 16  # samples that interpolation needs on each side
_IN_CACHE = 1 << 16  # values
_TOGETHER = 1 << 17  # samples of windows that are measured in one go


def centred(samples: Array) -> Array:
    """Less the mean of each trace."""
    return samples - samples.mean(axis=-1, keepdims=True)


def energy(samples: Array) -> Array:
    """Of each station."""
    return np.square(samples).reshape(len(samples), -1).sum(axis=1)


def period(wave: Array, dt: float) -> Array:
    """For each station, that of a sinusoid with the same ratio of slope to size."""
    return 2 * np.pi * dt * np.sqrt(divide(energy(wave), energy(np.diff(wave))))


def _taken(traces: Array, starts: Array, length: int) -> Array:
    """So many samples of each station from its own start, perhaps as a view. Beyond its ends, its end values go on."""
    first, last = int(starts.min()), int(starts.max())
    before, after = max(-first, 0), max(last + length - traces.shape[-1], 0)
    if before or after:
        traces = np.pad(traces, ((0, 0), (0, 0), (before, after)), "edge")
    if first == last:
        return traces[..., first + before : first + before + length]
    return sliding_window_view(traces, length, axis=-1)[np.arange(len(traces)), :, starts + before]


class Band(NamedTuple):
    low: float  # Hz
    high: Array  # for each station; infinite for none

    def rows(self, which: Array | slice) -> Band:
        return self._replace(high=self.high[which])


class Windowed(NamedTuple):
    traces: Array  # (station, trace, sample)
    starts: Array  # each window's first sample
    length: int  # samples in a window
    dt: float

    def rows(self, which: Array | slice) -> Windowed:
        return self._replace(traces=self.traces[which], starts=self.starts[which])

    def samples(self, later: int = 0, margin: int = 0) -> Array:
        """The windows, moved so many samples `later` and widened by a margin on each side."""
        return _taken(self.traces, self.starts + later - margin, self.length + 2 * margin)

    def around(self, margin: int) -> Windowed:
        """Only about this margin on each side. Where a trace ends sooner, more of the other side is kept."""
        ns = self.traces.shape[-1]
        size = min(fast_length(self.length + 2 * margin), ns)
        firsts = np.clip(self.starts - margin, 0, ns - size)
        return self._replace(traces=_taken(self.traces, firsts, size), starts=self.starts - firsts)

    def turned(self, axes: Array) -> Windowed:
        """Along other axes, which are the rows of (station, new trace, old trace)."""
        return self._replace(traces=axes @ self.traces)

    def advanced(self, shifts: Array) -> Windowed:
        """Each trace moved earlier by its own number of samples. `shifts` is (station, trace)."""
        ns = self.traces.shape[-1]
        table = shift_taps(shifts.ravel())
        taps, first_lags = table[:, :-1].astype(np.float64), table[:, -1].astype(int)
        reached = _taken(self.traces.reshape(-1, 1, ns), first_lags, ns + taps.shape[1] - 1)[:, 0]
        moved = np.einsum("rkt,rk->rt", sliding_window_view(reached, ns, axis=-1), taps)
        return self._replace(traces=moved.reshape(self.traces.shape))

    def _settling(self, low: float) -> int:
        """The samples in which a low cut settles."""
        return min(int(2 / low / self.dt), FURTHEST) if low else 0

    def needed_margin(self, maxlag: float | None, f: tuple[float, ...] | None) -> int:
        """The samples on each side of a window on which its measurement depends."""
        delayed = int(self.longest_lag(maxlag) / 2) + 2 * _RINGING
        return max(self.surroundings, delayed) + self._settling(f[0] if f else 0)

    def filtered(self, band: Band, margin: int) -> Windowed:
        """The windows and that margin, after the two-pole Butterworth filters of `resample.band_passed`."""
        settling = self._settling(band.low)
        near = self.around(margin + settling)
        traces, chosen = near.traces.astype(np.float64), np.isfinite(band.high)
        if chosen.any():
            ns, rows = traces.shape[-1], slice(None) if chosen.all() else chosen
            f = np.fft.rfftfreq(2 * ns, self.dt)
            response = 1 / (1 + np.square(np.square(f / band.high[rows, None, None])))
            if band.low:
                response *= f**4 / (f**4 + band.low**4)
            spectra = np.fft.rfft(np.concatenate([traces[rows], traces[rows, :, ::-1]], axis=-1))
            spectra *= response
            traces[rows] = np.fft.irfft(spectra)[..., :ns]
        near = near._replace(traces=traces)
        return near.around(margin) if settling else near

    def band(self, f: tuple[float, ...] | None, in_common: bool = False) -> Band:
        """That of f=; or else up to where the signal sinks into white noise, beyond which noise roughens the search.

        A band `in_common` comes from the mean of the stations' spectra.
        """
        if f:
            return Band(f[0], np.full(len(self.traces), f[1]))
        spectra = np.fft.rfft(self.samples().astype(np.float64))[..., 1:]
        power = (spectra.real**2 + spectra.imag**2).sum(axis=1)
        if in_common:
            power = divide(power, power.sum(axis=1, keepdims=True)).sum(axis=0, keepdims=True)
        power = window_mean(divide(power, power.max(axis=1, keepdims=True)), 3)
        floor = np.sort(power)[:, power.shape[1] // 2, None]
        signal = np.cumsum(np.where(power > 3 * floor, power - floor, 0), axis=1)
        highest = 1.2 * (np.argmax(signal >= 0.95 * signal[:, -1:], axis=1) + 1) / (self.length * self.dt)
        has_floor = (floor[:, 0] >= 1e-4 * power.mean(axis=1)) & (signal[:, -1] > 0)
        return Band(0.0, np.where(has_floor, highest, np.inf) + np.zeros(len(self.traces)))

    def freedom(self) -> Array:
        """The independent samples in a window of this noise, from the window or from all of the traces.

        A short window can by chance seem to hold next to none, and its surroundings may hold other waves. Both
        faults lower the count, so the greater is taken.
        """
        inside, around = freedom(self.samples(), self.length), freedom(self.traces, self.length)
        return np.maximum(np.maximum(inside, around), _LEAST_FREEDOM)

    def longest_lag(self, maxlag: float | None) -> float:
        """In samples: maxlag=, or a quarter of the window."""
        return min(maxlag / self.dt, self.traces.shape[-1]) if maxlag else (self.length - 1) / 4

    @property
    def surroundings(self) -> int:
        """The samples on each side of a window that a verdict looks at."""
        return min(_SURROUNDINGS * self.length, FURTHEST)


def by_length(traces: Array, spans: Sequence[slice], dt: float) -> Iterator[tuple[Array, Windowed]]:
    """The stations in groups whose windows have one length, each with its stations' places."""
    starts, stops = ends_of(spans)
    for length in sorted(set((stops - starts).tolist())):
        alike = np.flatnonzero(stops - starts == length)
        step = int(np.clip(_TOGETHER // length, 1, 256))
        for first in range(0, len(alike), step):
            rows = alike[first : first + step]
            yield rows, Windowed(traces[rows], starts[rows], length, dt)


class Lagged(NamedTuple):
    """Windows of filtered traces, to be taken earlier and later by half of each trial delay."""

    band: Band
    near: Windowed  # the filtered traces, from a window's length before the window to as much after it
    fine: Array  # (station, trace, sample): the window and a margin, sampled `factor` times as densely
    factor: int
    margin: int  # in samples as they were recorded
    delays: Array  # s

    @classmethod
    def of(cls, raw: Windowed, maxlag: float | None, band: Band, fewest: int = 32, widest: float = 0.5) -> Lagged:
        """There are about `fewest` delays or more, at most `widest` samples apart."""
        lag = raw.longest_lag(maxlag)
        factor = int(np.clip(np.ceil(2 * fewest / lag), 2 / widest, 64))
        delays = 2 * raw.dt / factor * np.arange(max(int(lag * factor / 2 + 1e-6), 3) + 1)
        margin = (fast_length(raw.length + int(lag) + 2 * _RINGING) - raw.length) // 2
        near = raw.filtered(band, max(min(raw.length, FURTHEST), margin))
        size = fast_length(raw.length + 2 * margin)
        taken = _taken(near.traces, near.starts - margin, size)
        taken = taken - taken[..., margin : margin + raw.length].mean(axis=-1, keepdims=True)
        return cls(band, near, upsampled(taken, factor), factor, margin, delays)

    def rows(self, which: Array | slice) -> Lagged:
        return self._replace(band=self.band.rows(which), near=self.near.rows(which), fine=self.fine[which])

    def window(self, later: int = 0) -> Array:
        """(station, trace, sample), less the mean of the window. `later` counts the dense samples."""
        first = self.margin * self.factor + later
        return self.fine[..., first : first + self.near.length * self.factor : self.factor]

    def slope(self) -> Array:
        """The window's derivative in time."""
        return (self.window(1) - self.window(-1)) / self.delays[1]

    def moments(self) -> Array:
        """(station, delay, 2 n, 2 n): the covariance of the n earlier traces and the n later ones."""
        (count, traces, _), length = self.fine.shape, self.near.length
        # Every `factor`th dense sample is put side by side, so that each window is one run in memory.
        phases = np.ascontiguousarray(self.fine.reshape(count, traces, -1, self.factor).swapaxes(2, 3))
        shifts = np.arange(len(self.delays))[:, None] * np.repeat([-1, 1], traces)
        first, phase = np.divmod(self.margin * self.factor + shifts, self.factor)
        trace = np.tile(np.arange(traces), 2)

        products = np.empty((count, len(shifts), 2 * traces, 2 * traces))
        if native.kernel and traces == 2 and phases.dtype == np.float64:
            starts = np.ravel_multi_index((trace, phase, first), phases.shape[1:]).astype(np.int64, order="C")
            return native.run(Op.MOMENTS, phases.reshape(count, -1), products, length, table=starts)
        windows, sums = sliding_window_view(phases, length, axis=-1), np.empty(products.shape[:-1])
        step = max(_IN_CACHE // (2 * traces * length), 1)
        for station, own in enumerate(windows):
            for k in range(0, len(shifts), step):
                some = slice(k, k + step)
                both = own[trace, phase[some], first[some]]
                np.matmul(both, both.swapaxes(1, 2), out=products[station, some])
                np.einsum("dit->di", both, out=sums[station, some])
        return products - sums[..., None] * sums[..., None, :] / length
