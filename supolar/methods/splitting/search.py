"""How well each trial, a fast direction with a delay, fits; and the search for the best and for those as good."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from supolar import native
from supolar.methods.gather import divide
from supolar.methods.picking import vertex
from supolar.methods.splitting.axes import apart
from supolar.native import Array, Op

AZIMUTHS = np.linspace(0, 180, 121)  # of the first grid. The last is the first again
FLOOR = 1e-6  # of the energy: a misfit below this is rounding, and means nothing
_CLOSE_UPS = (1, 1 / 5, 1 / 25)  # the sizes of the grids that follow, each around the best trial of the one before
_ACROSS = np.linspace(-1, 1, 13)  # places in such a grid
_WIDEST = 4.5  # degrees to each side in the first of them, which has one delay's step to each side
_IN_CACHE = 1 << 15  # trials
_METHODS = ("eigen", "transverse", "xcorr")  # in the order of the enum in trials.h

# With c and s the cosine and sine of twice the fast azimuth, the energy ff + ss of the fast and slow waves, half their
# difference and their covariance are each a sum of 1, c and s. These are the three factors of each, from the moments.
_FORMS = np.zeros((3, 3, 4, 4))
_FORMS[0, :, :2, :2] = _FORMS[1, :, :2, :2] = np.array([[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]]) / 2
_FORMS[0, :, 2:, 2:] = _FORMS[0, :, :2, :2] * np.array([1, -1, -1])[:, None, None]
_FORMS[1, :, 2:, 2:] = -_FORMS[0, :, 2:, 2:]
_FORMS[1] /= 2
_FORMS[2, :, :2, 2:] = np.array([[[0, 1], [-1, 0]], [[0, 1], [1, 0]], [[-1, 0], [0, 1]]]) / 2


class Misfit(Protocol):
    """Gives (fit, delay, azimuth) for some fits, each of which is a station's or a bin's."""

    @property
    def delays(self) -> Array:
        """Those of the first grid, in s: evenly spaced from 0."""

    def everywhere(self, azimuths: Array) -> Array:
        """At all of those delays, in single precision."""

    def at(self, delays: Array, azimuths: Array) -> Array:
        """At any delays and azimuths, with a row of each for every fit."""


class Trials(NamedTuple):
    """The misfit of each station, once a trial is undone.

    For eigen it is l2's share of the energy; for transverse, the share across the radial; for xcorr, 1 less the square
    of the two waves' correlation.
    """

    factors: Array  # (station, delay, 9), of the three sums that _FORMS describes
    delays: Array
    method: str = "eigen"
    radials: Array | None = None  # each station's, in degrees from x; for transverse

    @classmethod
    def of(cls, moments: Array, delays: Array, method: str = "eigen", radials: Array | None = None) -> Trials:
        factors = moments.reshape(*moments.shape[:2], 16) @ _FORMS.reshape(9, 16).T
        greatest = np.abs(factors).max(axis=(1, 2), keepdims=True)
        return cls(factors / np.where(greatest, greatest, 1), delays, method, radials)

    def rows(self, which: Array | slice) -> Trials:
        return self._replace(factors=self.factors[which], radials=None if self.radials is None else self.radials[which])

    def factors_at(self, delays: Array) -> Array:
        """They vary smoothly with the delay, so a cubic through the four nearest gives them anywhere."""
        places = delays / self.delays[1]
        second = np.clip(places.astype(int), 1, len(self.delays) - 3)
        u = places - second
        lagrange = (
            -u * (u - 1) * (u - 2) / 6,
            (u * u - 1) * (u - 2) / 2,
            -u * (u + 1) * (u - 2) / 2,
            u * (u * u - 1) / 6,
        )
        weights = np.zeros((*delays.shape, len(self.delays)))
        np.put_along_axis(weights, second[..., None] + np.arange(-1, 3), np.stack(lagrange, axis=-1), axis=-1)
        return weights @ self.factors

    def _misfits(self, factors: Array, azimuths: Array) -> Array:
        count, delays, _ = factors.shape
        twice = np.radians(2 * azimuths).astype(factors.dtype)
        basis = np.stack([np.ones_like(twice), np.cos(twice), np.sin(twice)], axis=1)
        by_sum = factors.reshape(count, delays, 3, 3).swapaxes(1, 2).reshape(count, 3 * delays, 3)
        total, half_difference, shared = (by_sum @ basis).reshape(count, 3, delays, -1).swapaxes(0, 1)
        total += FLOOR**2
        if self.method == "xcorr":
            product = total * total / 4 - half_difference * half_difference
            return 1 - shared * shared / np.maximum(product, FLOOR**2)
        if self.method == "transverse":
            assert self.radials is not None
            off_axis = np.radians(2 * self.radials).astype(factors.dtype)[:, None, None] - twice[:, None]
            half_difference *= np.cos(off_axis)
            shared *= np.sin(off_axis)
            excess = half_difference + shared
        else:
            half_difference *= half_difference
            shared *= shared
            excess = np.sqrt(half_difference + shared)
        excess /= total  # the wave's axis has half of the energy and this much more
        return np.maximum(np.subtract(0.5 + FLOOR, excess, out=excess), FLOOR, out=excess)

    def _by_kernel(self, places: Array, azimuths: Array, kind: type) -> Array:
        """At delays that are counted in steps of the first grid."""
        count, delays, n = len(self.factors), places.shape[-1], azimuths.shape[-1]
        asked, twice = np.zeros((count, 2 + delays + 2 * n)), np.radians(2 * azimuths)
        asked[:, 2 : -2 * n], asked[:, -2 * n : -n], asked[:, -n:] = places, np.cos(twice), np.sin(twice)
        if self.radials is not None:
            asked[:, 0], asked[:, 1] = np.cos(np.radians(2 * self.radials)), np.sin(np.radians(2 * self.radials))
        found = np.empty((count, delays, n), kind)
        return native.run(Op.TRIALS, self.factors, found, n, _METHODS.index(self.method), extra=asked)

    def everywhere(self, azimuths: Array) -> Array:
        if native.kernel:
            return self._by_kernel(np.arange(len(self.delays)), azimuths, np.float32)
        found = np.empty((len(self.factors), len(self.delays), len(azimuths)), np.float32)
        step = max(_IN_CACHE // found[0].size, 1)
        for k in range(0, len(found), step):
            some = self.rows(slice(k, k + step))
            found[k : k + step] = some._misfits(some.factors.astype(np.float32), azimuths[None])
        return found

    def at(self, delays: Array, azimuths: Array) -> Array:
        if native.kernel:
            return self._by_kernel(delays / self.delays[1], azimuths, np.float64)
        return self._misfits(self.factors_at(delays), azimuths)


class Best(NamedTuple):
    """A trial for each fit."""

    fast: Array
    delay: Array
    misfit: Array


class Grid(NamedTuple):
    delays: Array  # (fit, delay)
    azimuths: Array  # (fit, azimuth)
    values: Array  # (fit, delay, azimuth)

    @classmethod
    def first(cls, misfit: Misfit, azimuths: Array = AZIMUTHS) -> Grid:
        """That of all directions and delays."""
        values = misfit.everywhere(azimuths)
        return cls(np.tile(misfit.delays, (len(values), 1)), np.tile(azimuths, (len(values), 1)), values)

    def best(self) -> Best:
        fits = np.arange(len(self.values))
        row, column = np.divmod(self.values.reshape(len(fits), -1).argmin(axis=1), self.azimuths.shape[1])
        return Best(self.azimuths[fits, column] % 180, self.delays[fits, row], self.values[fits, row, column])

    def best_between(self) -> Best:
        """For a first grid. Near a null the best trials lie in a valley narrower than its steps in azimuth.

        So the delays are compared by the bottom of a parabola through each one's best azimuth.
        """
        fits, turn = np.arange(len(self.values)), self.azimuths.shape[1] - 1
        columns = self.values.argmin(axis=2)
        three = np.take_along_axis(self.values, (columns[..., None] + np.arange(-1, 2)) % turn, axis=2)
        before, middle, after = np.moveaxis(three.astype(np.float64), 2, 0)
        steps = vertex(before, middle, after)
        bottoms = middle - (before - after) * steps / 4
        row = bottoms.argmin(axis=1)
        return Best((columns + steps)[fits, row] * 180 / turn, self.delays[fits, row], bottoms[fits, row])


def close_ups(misfit: Misfit, start: Best) -> list[Grid]:
    """Ever finer grids, from these trials on. The last holds the best."""
    grids, best = [], start
    for size in _CLOSE_UPS:
        delays = np.clip(best.delay[:, None] + size * misfit.delays[1] * _ACROSS, 0, misfit.delays[-1])
        azimuths = best.fast[:, None] + size * _WIDEST * _ACROSS
        grids.append(Grid(delays, azimuths, misfit.at(delays, azimuths)))
        best = grids[-1].best()
    return grids


def search(misfit: Misfit, azimuths: Array = AZIMUTHS) -> list[Grid]:
    """A coarse grid of all trials, and then the close-ups of its best."""
    coarse = Grid.first(misfit, azimuths)
    return [coarse, *close_ups(misfit, coarse.best_between())]


def _farthest(distances: Array, profile: Array, least: Array, limit: Array) -> Array:
    """The greatest distance at which each profile is within its limit. Its root is taken as straight between nodes."""
    excess = np.sqrt(np.maximum(profile - least[:, None], 0)) - np.sqrt(limit - least)[:, None]
    inside = excess <= 0
    crossings = distances[:, :-1] - divide(excess[:, :-1], np.diff(excess)) * np.diff(distances)
    return np.maximum((distances * inside).max(axis=1), (crossings * np.diff(inside)).max(axis=1))


def errors(grids: Sequence[Grid], found: Best, limit: Array) -> tuple[Array, Array]:
    """How far from the trials `found` there are others whose misfit is within the limit: in azimuth, and in delay."""
    least, finest = np.minimum(grids[-1].best().misfit, limit), grids[-1]
    fast_error, delay_error = np.diff(finest.azimuths).max(axis=1), np.diff(finest.delays).max(axis=1)
    for grid in grids:
        turns, lags = apart(grid.azimuths, found.fast[:, None]), np.abs(grid.delays - found.delay[:, None])
        fast_error = np.maximum(fast_error, _farthest(turns, grid.values.min(axis=1), least, limit))
        delay_error = np.maximum(delay_error, _farthest(lags, grid.values.min(axis=2), least, limit))
    return fast_error, delay_error
