"""The trials of a two-component splitting: windows at each delay, and how well each fast direction and delay fits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.methods.gather import divide
from supolar.methods.resample import advance, band_passed, upsampled
from supolar.methods.statistics import freedom
from supolar.methods.windows import window_mean
from supolar.native import Array

AZIMUTHS = np.arange(0, 180, 0.5)
FLOOR = 1e-6  # of the energy: a misfit below this is rounding, and means nothing
_LEAST_FREEDOM = 6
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
    wide: Array  # the traces from a window's length before the window to as much after it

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
        wide = traces[:, max(span.start - count, 0) : span.stop + count]
        delays = 2 * dt / factor * np.arange(max(int(lag * factor / 2 + 1e-6), 2) + 1)
        return cls(upsampled(around, factor), factor, count, margin * factor, delays, wide)

    def freedom(self, inside: Array, around: Array) -> float:
        """The independent samples in the window, given the noise in it and that in `wide`.

        A short window can by chance seem to hold next to none, and its surroundings may hold other waves. Both
        faults lower the count, so the greater is taken.
        """
        return max(*(float(freedom(noise[None], self.length)) for noise in (inside, around)), _LEAST_FREEDOM)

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


# With c and s the cosine and sine of twice the fast azimuth, the energy ff + ss of the fast and slow waves, half their
# difference and their covariance are each a sum of 1, c and s. These are the three factors of each, from the moments.
_FORMS = np.zeros((3, 3, 4, 4))
_FORMS[0, :, :2, :2] = _FORMS[1, :, :2, :2] = np.array([[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]]) / 2
_FORMS[0, :, 2:, 2:] = _FORMS[0, :, :2, :2] * np.array([1, -1, -1])[:, None, None]
_FORMS[1, :, 2:, 2:] = -_FORMS[0, :, 2:, 2:]
_FORMS[1] /= 2
_FORMS[2, :, :2, 2:] = np.array([[[0, 1], [-1, 0]], [[0, 1], [1, 0]], [[-1, 0], [0, 1]]]) / 2


def trials(moments: Array, azimuths: Array, kinds: Sequence[int] = (0, 1)) -> list[Array]:
    """(delay, azimuth), once that splitting is undone. Kind 0 is l2's share of the energy; 1 is 1 - correlation^2."""
    twice = np.radians(2 * azimuths)
    factors = (_FORMS.reshape(9, 16) @ moments.reshape(-1, 16).T).reshape(3, 3, -1).swapaxes(1, 2)
    forms = factors @ np.array([np.ones_like(twice), np.cos(twice), np.sin(twice)])
    silent = forms[0] <= 0
    forms[0][silent] = np.inf
    forms[1:] /= forms[0]
    half, shared = np.square(forms[1:], out=forms[1:])  # the two shares are 1/2 plus and minus sqrt(half)
    found = []
    if 0 in kinds:
        found.append(np.maximum(0.5 + FLOOR - np.sqrt(half + shared), FLOOR))
        found[0][silent] = 1 + FLOOR
    if 1 in kinds:
        found.append(1 - shared / np.maximum(0.25 + FLOOR**2 - half, FLOOR**2))
    return found


class Grid(NamedTuple):
    delays: Array
    azimuths: Array
    values: Array

    def least(self) -> tuple[float, float, float]:
        i, j = divmod(int(self.values.argmin()), len(self.azimuths))
        return float(self.azimuths[j] % 180), float(self.delays[i]), float(self.values[i, j])

    def within(self, limit: float) -> tuple[Array, Array]:
        inside = self.values <= limit
        return self.azimuths[inside.max(axis=0)], self.delays[inside.max(axis=1)]


def close_up(moments: Array, delays: Array, kind: int, row: int, column: int) -> Grid:
    """A finer grid around one cell. The moments vary smoothly with the delay, so they are interpolated."""
    middle = int(np.clip(row, 1, len(delays) - 2))
    before, at, after = moments[middle - 1 : middle + 2]
    u, azimuths = _FINE[:, None, None], AZIMUTHS[column] + np.linspace(-4, 4, 161)
    values = trials(at + u * (after - before) / 2 + u * u * (after - 2 * at + before) / 2, azimuths, [kind])[0]
    return Grid((middle + _FINE) * delays[1], azimuths, values)


def apart(a: Array | float, b: Array | float, period: float = 180) -> Array:
    return np.abs((a - b + period / 2) % period - period / 2)
