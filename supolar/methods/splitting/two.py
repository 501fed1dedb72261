"""Shear-wave splitting from two horizontal components."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.methods.gather import divide
from supolar.methods.resample import advance, band_passed, upsampled
from supolar.methods.windows import window_mean
from supolar.native import Array

AZIMUTHS = np.arange(0, 180, 0.5)
FLOOR = 1e-6  # of the energy: a misfit below this is rounding, and means nothing
_FINE = np.linspace(-1, 1, 61)


def along(azimuth: Array | float) -> Array:
    """Rows: the unit vector x, y at an azimuth, and the one 90 degrees on."""
    c, s = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.array([[c, s], [-s, c]])


def undone(horizontals: Array, fast: float, delay: float) -> Array:
    """x and y with the slow wave moved `delay` samples earlier."""
    axes = along(fast)
    early, late = axes @ horizontals
    return axes.T @ np.array([early, advance(late, delay)])


def _signal_band(window: Array, dt: float) -> tuple[float, ...] | None:
    """Up to where the signal sinks into white noise, if there is any. Beyond that, noise only roughens the search."""
    power = (np.abs(np.fft.rfft(window)[:, 1:]) ** 2).sum(axis=0)
    power = window_mean(divide(power, power.max()), 3)
    floor = np.median(power)
    signal = np.cumsum(np.where(power > 3 * floor, power - floor, 0))
    if floor < 1e-4 * power.mean() or not signal[-1]:
        return None
    return 0, 1.2 * (int(np.searchsorted(signal, 0.95 * signal[-1])) + 1) / (window.shape[-1] * dt)


class Lagged(NamedTuple):
    """A window of some traces, taken earlier and later by half of each trial delay."""

    fine: Array  # (trace, sample): the window and its surroundings, sampled `factor` times as densely
    factor: int
    length: int  # samples in the window
    start: int  # where the window begins in `fine`
    delays: Array  # s

    @classmethod
    def of(cls, traces: Array, span: slice, dt: float, maxlag: float | None, band: tuple[float, ...] | None) -> Lagged:
        count, traces = span.stop - span.start, traces.astype(np.float64)
        lag = min(maxlag / dt, traces.shape[-1]) if maxlag else (count - 1) / 4
        factor = int(np.clip(np.ceil(200 / lag), 4, 64))
        margin = int(lag / 2) + 16
        band = band or _signal_band(traces[:, span], dt)
        traces = band_passed(traces, dt, *band) if band else traces
        around = np.pad(traces, ((0, 0), (margin, margin)), "edge")[:, span.start : span.stop + 2 * margin]
        around = around - traces[:, span].mean(axis=1, keepdims=True)
        delays = 2 * dt / factor * np.arange(max(int(lag * factor / 2 + 1e-6), 2) + 1)
        return cls(upsampled(around, factor), factor, count, margin * factor, delays)

    def windows(self, sign: int) -> Array:
        """(delay, trace, sample), without copying: earlier if `sign` is -1, later if 1."""
        views = sliding_window_view(self.fine, (self.length - 1) * self.factor + 1, axis=1)[..., :: self.factor]
        return views[:, self.start :: sign][:, : len(self.delays)].swapaxes(0, 1)

    def pair(self, delay: float) -> tuple[Array, Array]:
        """The earlier and the later window for any one delay, less their means."""
        places, half = self.start + self.factor * np.arange(self.length), delay / self.delays[1]
        grid = np.arange(self.fine.shape[1])
        early, late = (np.array([np.interp(places + shift, grid, row) for row in self.fine]) for shift in (-half, half))
        return early - early.mean(axis=1, keepdims=True), late - late.mean(axis=1, keepdims=True)

    def moments(self) -> Array:
        """(delay, 2 n, 2 n): the covariance of the n earlier traces and the n later ones."""
        early, late, step = self.windows(-1), self.windows(1), max(200_000 // self.length, 1)
        found = []
        for k in range(0, len(self.delays), step):
            both = np.concatenate([early[k : k + step], late[k : k + step]], axis=1)
            both -= both.mean(axis=-1, keepdims=True)
            found.append(both @ both.swapaxes(1, 2))
        return np.concatenate(found)


def freedom(noise: Array) -> float:
    """How many independent samples a trace holds, from its spectrum (Silver & Chan)."""
    power = np.abs(np.fft.rfft(noise)) ** 2
    power = divide(power, power.max())
    return max(float(2 * (2 * divide(power.sum() ** 2, 4 / 3 * (power * power).sum()) - 1)), 3.0)


def student(degrees: float) -> float:
    """Student's t for 95 %, to within 1 % from 3 degrees of freedom up."""
    return 1.96 + 2.37 / degrees + 3.8 / degrees**2


def _trials(moments: Array, azimuths: Array) -> tuple[Array, Array]:
    """(delay, azimuth): l2 as a share of the energy, and 1 - correlation^2, once that splitting is undone."""
    fast, slow = along(azimuths)

    def form(u: Array, block: Array, v: Array) -> Array:
        return block.reshape(-1, 4) @ (u[:, None] * v).reshape(4, -1)

    ff, ss = form(fast, moments[:, :2, :2], fast), form(slow, moments[:, 2:, 2:], slow)
    fs, energy = form(fast, moments[:, :2, 2:], slow), ff + ss
    l2 = divide(energy / 2 - np.hypot((ff - ss) / 2, fs), energy)
    return np.maximum(l2, 0) + FLOOR + (energy <= 0), 1 - divide(fs * fs, ff * ss + FLOOR**2 * energy * energy)


class _Grid(NamedTuple):
    delays: Array
    azimuths: Array
    values: Array

    def least(self) -> tuple[float, float, float]:
        i, j = divmod(int(self.values.argmin()), len(self.azimuths))
        return float(self.azimuths[j] % 180), float(self.delays[i]), float(self.values[i, j])

    def within(self, limit: float) -> tuple[Array, Array]:
        inside = self.values <= limit
        return self.azimuths[inside.max(axis=0)], self.delays[inside.max(axis=1)]


def _close_up(moments: Array, delays: Array, kind: int, row: int, column: int) -> _Grid:
    """A finer grid around one cell. The moments vary smoothly with the delay, so they are interpolated."""
    middle = int(np.clip(row, 1, len(delays) - 2))
    before, at, after = moments[middle - 1 : middle + 2]
    u, azimuths = _FINE[:, None, None], AZIMUTHS[column] + np.linspace(-4, 4, 161)
    values = _trials(at + u * (after - before) / 2 + u * u * (after - 2 * at + before) / 2, azimuths)[kind]
    return _Grid((middle + _FINE) * delays[1], azimuths, values)


def _onset(trace: Array, level: float) -> float:
    """Where a trace's size first reaches `level`, in samples."""
    size = np.abs(trace)
    k = int(np.argmax(size >= level))
    return k - float(divide(size[k] - level, size[k] - size[k - 1])) if k else 0.0


def _plateau(lagged: Lagged) -> tuple[float, float]:
    """Li & Crampin's reading of x + iy: the phase, modulo 180, of its first plateau, and that plateau's length."""
    motion = lagged.fine[:, lagged.start : lagged.start + lagged.length * lagged.factor]
    motion = motion - np.median(motion, axis=1, keepdims=True)
    trace = motion[0] + 1j * motion[1]
    size = np.abs(trace)
    noise = 3 * np.percentile(size, 25)
    level = float(np.clip(noise / size.max(), 0.05, 0.4))
    first = int(np.ceil(_onset(size, level * size.max())))
    phase = np.angle(trace[first:] ** 2 / trace[first] ** 2)
    length = int(np.argmax(np.append(np.abs(phase) > np.radians(6), True)))
    fast = float(np.degrees(np.angle((trace[first : first + length] ** 2).sum())) / 2 % 180)
    waves = along(fast) @ motion
    peaks = np.abs(waves).max(axis=1)
    for share in (level, float(np.clip(divide(noise, peaks.min()), level, 0.7))):
        early, late = (_onset(wave, share * peak) for wave, peak in zip(waves, peaks, strict=True))
        if late > early:  # if not, noise was taken for the onset of a weak slow wave
            break
    return fast, float(np.clip((late - early) * lagged.delays[1] / 2, 0, lagged.delays[-1]))


def _downhill(values: Array, row: int, column: int) -> tuple[int, int]:
    while True:
        rows, columns = np.clip(row + np.arange(-1, 2), 0, len(values) - 1), (column + np.arange(-6, 7)) % len(AZIMUTHS)
        i, j = np.unravel_index(values[np.ix_(rows, columns)].argmin(), (len(rows), len(columns)))
        if values[rows[i], columns[j]] >= values[row, column]:
            return row, column
        row, column = rows[i], columns[j]


def _apart(a: Array | float, b: float, period: float = 180) -> Array:
    return np.abs((a - b + period / 2) % period - period / 2)


def _agreement(eigen: tuple[float, ...], xcorr: tuple[float, ...]) -> float:
    """1 where the two methods agree; -1 where xcorr is 45 degrees off with no delay, as at a null (Wuestefeld)."""
    ratio, turn = xcorr[1] / max(eigen[1], 1e-30), float(_apart(eigen[0], xcorr[0], 90)) / 45
    to_null, to_good = min(np.hypot(ratio, turn - 1) * 2**0.5, 1), min(np.hypot(ratio - 1, turn) * 2**0.5, 1)
    return float(to_null - 1 if to_null < to_good else 1 - to_good)


class Measurement(NamedTuple):
    numbers: dict[str, float]  # a row of the table
    lagged: Lagged
    surface: Array  # (delay, azimuth): l2 over its value at the edge of the 95 % region


@dataclass(frozen=True)
class Splitting:
    """The fields are supolsplit's parameters of the same names."""

    method: str = "eigen"
    maxlag: float | None = None
    f: tuple[float, ...] | None = None
    refine: bool = True

    def _by_plateau(self, lagged: Lagged, moments: Array, l2: Array) -> tuple[float, ...]:
        fast, delay = _plateau(lagged)
        cell = round(delay / lagged.delays[1]), round(fast / AZIMUTHS[1]) % len(AZIMUTHS)
        return _close_up(moments, lagged.delays, 0, *_downhill(l2, *cell)).least() if self.refine else (fast, delay)

    def __call__(self, horizontals: Array, span: slice, dt: float) -> Measurement:
        lagged = Lagged.of(horizontals, span, dt, self.maxlag, self.f)
        moments, delays = lagged.moments(), lagged.delays
        l2, unlikeness = _trials(moments, AZIMUTHS)
        close = _close_up(moments, delays, 0, *divmod(int(l2.argmin()), len(AZIMUTHS)))
        xcorr = _close_up(moments, delays, 1, *divmod(int(unlikeness.argmin()), len(AZIMUTHS))).least()
        eigen = close.least()

        early, late = lagged.pair(eigen[1])
        fast, slow = along(eigen[0])
        unsplit = np.array([fast @ early, slow @ late])
        minor, major = np.linalg.eigh(unsplit @ unsplit.T)[1].T
        turn = float(np.degrees(np.arctan2(major[1], major[0])))
        least, degrees = eigen[2], freedom(minor @ unsplit) - 2
        limit = least * 20 ** (2 / degrees)  # the F-test for two parameters, in closed form
        quality, plain = _agreement(eigen, xcorr), l2[0, 0]
        moving = bool(np.ptp(horizontals[:, span], axis=1).any())
        off_axis = _apart(turn, 0, 90)
        doubtful = quality < -0.5 and (plain < 4 * least or off_axis < 8)
        numbers: tuple[float, ...]
        if not moving or plain <= limit or off_axis < 3 or doubtful:
            (xx, xy), (_, yy) = moments[0, :2, :2] * moving
            source = float(np.degrees(np.arctan2(2 * xy, xx - yy)) / 2 % 180)
            numbers = (source, 0.0, 90.0, delays[-1], min(quality, 0) * moving, 1, source)
        else:
            found = {"eigen": eigen, "xcorr": xcorr}.get(self.method) or self._by_plateau(lagged, moments, l2)
            if self.method == "complex":  # a misread plateau must not borrow the quality of the other two methods
                quality = min(quality, max(_agreement(eigen, found), 0))
            each = least * (1 + student(degrees) ** 2 / degrees)  # and for one, so that each error holds at 95 %
            both = zip(_Grid(delays, AZIMUTHS, l2).within(each), close.within(each), strict=True)
            azimuths, lags = map(np.concatenate, both)
            errors = _apart(azimuths, found[0]).max() + 0.05, np.abs(lags - found[1]).max() + delays[1] / 30
            numbers = (*found[:2], min(errors[0], 90), errors[1], quality, 0, (eigen[0] + turn) % 180)
        return Measurement(dict(zip(COLUMNS, numbers, strict=True)), lagged, l2 / limit)


COLUMNS = ("fast", "delay", "fast_error", "delay_error", "quality", "null", "source")
