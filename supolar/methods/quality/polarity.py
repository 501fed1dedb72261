"""Whether each channel on a line moves with its neighbours or against them.

Neighbouring traces of aliased ground roll may well be out of phase, so their plain correlation does not tell. But in
a cell of time and frequency one plane wave is usually the strongest. We fit it to a station's neighbours, and carry
it on to the station. A reversed channel is the opposite of that prediction in most cells.
"""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide
from supolar.methods.quality.strength import nearest
from supolar.methods.resample import turns
from supolar.methods.separation.radon import wavenumbers
from supolar.methods.separation.tiles import Band, TimeWindows
from supolar.native import Array

LEAST_STATIONS, LEAST_SAMPLES = 7, 32
_NEIGHBOURS = 8
_PERIODS = 8  # in a window of time
_CELLS = 64
_LAGS = 25
_CLEAR = 0.4  # a correlation with the prediction that chance does not give
_DOUBTFUL = 0.25  # and one below which a channel is suspect
_SURE = 0.65  # what a run and the stations beside it must reach, once it is turned over
_MARGIN = 0.05  # by which a reversal must explain a channel better than a static shift does
_LONGEST = 4  # reversed channels in a row; more are a change in the waves


class Line:
    """One component of stations at increasing positions."""

    def __init__(self, traces: Array, x: Array) -> None:
        """`traces` is (station, sample), each of rms 1."""
        band = Band.of(traces[:, None], 1, 1e-3)  # time is counted in samples
        windows = TimeWindows(traces.shape[-1], 1, band, _PERIODS)
        cells = windows.spectra(traces[:, None]).T.reshape(len(traces), -1)
        self._near = nearest(x, _NEIGHBOURS)
        sizes = np.abs(cells) + np.float32(1e-12)
        worth = np.log(sizes)[self._near].mean(axis=1)
        chosen = np.argsort(-worth, axis=1)[:, :_CELLS]
        phases = cells / sizes
        self._own = np.take_along_axis(phases, chosen, axis=1)  # (station, cell)
        self._theirs = phases[self._near[:, None], chosen[..., None]]  # (station, cell, neighbour)

        apart = x[self._near] - x[:, None]
        trials = wavenumbers(x, 3 * _NEIGHBOURS // 2)
        self._steering = turns(apart[..., None] * trials)  # (station, neighbour, wavenumber)
        lags = np.linspace(-0.75, 0.75, _LAGS) / band.middle
        self._shifts = turns(np.outer(windows.f, lags))[chosen % len(windows.f)]  # (station, cell, lag)

    def _predictions(self, signs: Array, stations: Array | slice) -> Array:
        """(station, cell): the neighbours' strongest plane wave, at the station. Its size is 1 at the most."""
        beams = self._theirs[stations] @ (self._steering[stations] * signs[self._near[stations], None])
        best = np.take_along_axis(beams, np.abs(beams).argmax(axis=2)[..., None], axis=2)[..., 0]
        return best / np.float32(self._near.shape[1])

    def _correlations(self, signs: Array) -> Array:
        """(station, lag): of each channel with its prediction, once all are given these signs."""
        predicted = self._predictions(signs, slice(None))
        weights = np.abs(predicted) ** 8
        weights = divide(weights, weights.sum(axis=1, keepdims=True) * np.abs(predicted))
        products = self._own * signs[:, None] * predicted.conj() * weights
        return (products[:, None] @ self._shifts)[:, 0].real

    def _order(self, signs: Array, stations: Array) -> float:
        """How like plane waves these stations and their neighbours are, with these signs."""
        sums = self._predictions(signs, stations) * self._near.shape[1] + self._own[stations] * signs[stations, None]
        return float((np.abs(sums) ** 4).sum())

    def _best_turn(self, signs: Array, suspect: int) -> Array:
        """The signs, with whichever short run at or beside the suspect most improves the order turned over."""
        count, trials = len(signs), [signs]
        for length in range(1, _LONGEST + 1):
            for first in range(max(suspect - length - 1, 0), min(suspect + 2, count - length) + 1):
                trials.append(signs.copy())
                trials[-1][first : first + length] *= -1
        around = np.arange(max(suspect - _NEIGHBOURS, 0), min(suspect + _NEIGHBOURS + 1, count))
        return max(trials, key=lambda trial: self._order(trial, around))

    def reversed(self) -> tuple[Array, Array]:
        """The channels that are reversed; and each one's best correlation with its prediction, of either sign.

        Reversed channels side by side vouch for each other and accuse the next. So wherever a channel disagrees with
        its prediction, we try every run there.
        """
        count = len(self._own)
        signs, tried = np.ones(count, np.float32), np.zeros(count, bool)
        found = self._correlations(signs)
        agreement = found[:, _LAGS // 2]
        orderly = np.quantile(agreement[nearest(np.arange(count), 3 * _NEIGHBOURS)], 0.6, axis=1) > _CLEAR
        for suspect in np.argsort(agreement, kind="stable"):
            if orderly[suspect] and agreement[suspect] < _DOUBTFUL and not tried[suspect]:
                signs = self._best_turn(signs, int(suspect))
                tried[max(suspect - 1, 0) : suspect + 2] = True
        if (signs < 0).any():
            found = self._correlations(signs)

        agreement = found[:, _LAGS // 2]
        no_shift = (agreement > _CLEAR) & (found.max(axis=1) > _MARGIN - found.min(axis=1))
        verdict, turned = np.zeros(count, bool), np.flatnonzero(signs < 0)
        for run in np.split(turned, np.flatnonzero(np.diff(turned) > 1) + 1):
            # At the end of a short line, a curved event looks like several reversed channels.
            unsupported = len(run) > 1 and (run[0] == 0 or run[-1] == count - 1) and count - len(run) < _NEIGHBOURS
            if 0 < len(run) <= _LONGEST and not unsupported:
                # If the stations beside the run do not agree with it now, the waves themselves change sign here.
                with_sides = agreement[max(run[0] - 1, 0) : run[-1] + 2]
                verdict[run] = no_shift[run].all() and with_sides.min() > _DOUBTFUL and with_sides.mean() > _SURE
        return verdict, np.abs(found).max(axis=1)
