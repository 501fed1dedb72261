"""Li & Crampin's reading of a split wave from the phase of x + iy."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide
from supolar.methods.splitting.search import AZIMUTHS, Lagged, along, close_up
from supolar.native import Array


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


def read(lagged: Lagged, moments: Array, l2: Array, refine: bool) -> tuple[float, ...]:
    """The fast direction and the delay: as they are read, or at the nearest minimum of l2."""
    fast, delay = _plateau(lagged)
    cell = round(delay / lagged.delays[1]), round(fast / AZIMUTHS[1]) % len(AZIMUTHS)
    return close_up(moments, lagged.delays, 0, *_downhill(l2, *cell)).least() if refine else (fast, delay)
