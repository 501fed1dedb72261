"""What the record around a window says about a measurement in it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.fourier import fast_length
from supolar.methods.gather import Gather, divide
from supolar.methods.quality.faults import dead_beside_live
from supolar.methods.splitting import verdict
from supolar.methods.splitting.axes import along, apart
from supolar.methods.splitting.windowed import Band, Lagged, Windowed, centred, energy, period
from supolar.native import Array

_STRONGER = 1.5  # times the window's peak: a wave just outside it that is this strong is the one that it should hold
_WEAKEST_COPY = 0.27  # of the wave: the other half of a split 15 degrees off an axis
_LIKE = 0.4  # the share of the energy across the wave that such a copy must explain
_CLOSE = 0.9  # a split's own two waves need no better copy, if they are as alike as this
_CLEAN = 12  # nor does a split with this snr
_ABOVE_NOISE = 4.5  # times the energy beside its window that a null's wave must have
_FEW_PERIODS = 2.0  # in a window of fewer, noise can look like any wave
_STANDS_OUT = 5.0  # times the energy of the record beside it: such a window holds more than noise


def constant(raw: Windowed) -> Array:
    """(station, trace): whether it does not move in the window."""
    return np.ptp(raw.samples(), axis=-1) == 0


def dead(raw: Windowed) -> Array:
    """(station, x y): whether it is constant; but not if a wave in a model without noise truly misses it."""
    found = constant(raw)
    if (lone := found.sum(axis=1) == 1).any():
        some = raw.rows(lone)
        gather = Gather(np.pad(some.traces, ((0, 0), (1, 0), (0, 0))), raw.dt, np.zeros(len(some.traces)), None, "xy")
        found[lone] = dead_beside_live(gather, [slice(start, start + raw.length) for start in some.starts])[:, 1:]
    return found


def _beside(windows: Windowed, later: int) -> Array:
    """The energy of the window moved so many samples later; infinite where the trace holds less than half of that."""
    middles = windows.starts + later + windows.length // 2
    recorded = (middles >= 0) & (middles < windows.traces.shape[-1])
    return np.where(recorded, energy(centred(windows.samples(later))), np.inf)


def background(windows: Windowed) -> Array:
    """The energy of the quieter of the windows before and after; 0 if neither was recorded."""
    quieter = np.minimum(_beside(windows, -windows.length), _beside(windows, windows.length))
    return np.where(np.isfinite(quieter), quieter, 0)


def _slow_noise(raw: Windowed, lagged: Lagged) -> Array:
    """Whether the motion is slow for its window, and no stronger than the record around it."""
    window, length = lagged.window(), raw.length
    found = length * raw.dt < _FEW_PERIODS * period(window, raw.dt)
    if found.any():
        wide = raw.rows(found).filtered(lagged.band.rows(found), raw.surroundings)
        steps = range(length, raw.surroundings + 1, length)
        usual = np.full(len(wide.traces), np.inf)
        for side in (-1, 1):
            energies = np.array([_beside(wide, side * step) for step in steps]).reshape(-1, len(usual))
            recorded = np.isfinite(energies)
            mean = divide(np.where(recorded, energies, 0).sum(axis=0), recorded.sum(axis=0))
            usual = np.minimum(usual, np.where(recorded.any(axis=0), mean, np.inf))
        found[found] = np.isfinite(usual) & (energy(window[found]) < _STANDS_OUT * usual)
    return found


def _cut(lagged: Lagged) -> Array:
    """Whether the window holds only the flank of a wave whose peak lies just outside it."""
    margin, length = max(lagged.near.length // 4, 1), lagged.near.length
    power = np.square(centred(lagged.near.samples(margin=margin))).sum(axis=1)
    inside = power[:, margin : margin + length]
    peaks_at_an_end = np.abs(inside.argmax(axis=1) - length / 2) > length / 4
    return peaks_at_an_end & (power.max(axis=1) > _STRONGER**2 * inside.max(axis=1))


class _Copies(NamedTuple):
    """How well the wave in each window matches the motion across it, at every lag. Arrays are (station, lag)."""

    lags: Array  # in samples, without their signs
    likeness: Array  # the square of the correlation
    could_be_split: Array  # the copy is strong enough, and moves across the wave rather than along it

    @classmethod
    def of(cls, raw: Windowed, band: Band, azimuths: Array) -> _Copies:
        wide = raw.filtered(band, raw.surroundings).turned(along(azimuths))
        traces, length = centred(wide.traces), raw.length
        wave = centred(wide.samples()[:, :1])
        size, places = fast_length(traces.shape[-1]), traces.shape[-1] - length + 1
        matched = np.fft.irfft(np.fft.rfft(traces, size) * np.fft.rfft(wave, size).conj(), size)[..., :places]
        lengthwise, across = np.abs(matched).swapaxes(0, 1)

        strength, lags = energy(wave)[:, None], np.abs(np.arange(places) - wide.starts[:, None])
        running = np.cumsum(np.pad(np.square(traces[:, 1]), ((0, 0), (1, 0))), axis=1)
        likeness = divide(across * across, strength * (running[:, length:] - running[:, :places]))
        is_across = (lags < length) | (lengthwise < across / 2)  # at short lags, the wave itself moves along
        return cls(lags, likeness, is_across & (across > _WEAKEST_COPY * strength))


def split_beyond(fits: Array, raw: Windowed, band: Band) -> Array:
    """Whether what seems a null or a split could be half of a split that is longer than the search or the window.

    The other half would be a copy of the wave, earlier or later, and polarised across it. Any such copy spoils a null;
    strong noise has them too, and could hide a true one. A split is spoilt by a copy that is much better than its own.
    """
    found = fits["null"] | (verdict.claimed(fits) & (fits["snr"] < _CLEAN))
    if found.any():
        some = fits[found]
        stronger_wave = some["best_fast"] + 90 * (apart(some["source"], some["best_fast"]) > 45)
        azimuths = np.where(some["null"], some["polarisation"], stronger_wave)
        copies = _Copies.of(raw.rows(found), band.rows(found), azimuths)
        searched = (copies.lags * raw.dt <= some["longest"][:, None]) & ~some["null"][:, None]
        own = (copies.likeness * searched).max(axis=1)
        other = (copies.likeness * (copies.could_be_split & ~searched)).max(axis=1)
        found[found] = (other > _LIKE) & (some["null"] | ((own < _CLOSE) & (1 - other < 0.6 * (1 - own))))
    return found


def doubt(fits: Array, raw: Windowed, lagged: Lagged) -> None:
    """Mark the fits that seem a null or a split, although their window or their search does not hold the wave."""
    fits["edge"] = verdict.at_the_edge(fits)
    if (claimed := verdict.claimed(fits)).any():
        lagged = lagged.rows(claimed)
        fits["cut"][claimed] = _cut(lagged)
        # The noise of one bad channel moves along a line, as a null does.
        steady = _ABOVE_NOISE * background(lagged.near) > energy(lagged.window())
        fits["no_wave"][claimed] = _slow_noise(raw.rows(claimed), lagged) | (fits["null"][claimed] & steady)
