"""A sparse linear Radon transform for stations at any spacing, with one operator for all components.

At each frequency the data d are a sum of plane waves m, one for each trial slowness: d = A m. There are more
slownesses than stations, so each is given a weight W, the energy expected there, and m = W A* (A W A* + damping)^-1 d.
The weights are then taken from m itself, and after a few rounds they gather on the waves that are present.

They are averaged over frequency. A wave keeps its slowness from one frequency to the next and its aliases do not,
so this is what defeats spatial aliasing.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar import native
from supolar.methods.cached import cached_property
from supolar.methods.resample import turns
from supolar.methods.statistics import unique
from supolar.native import LANES, Array, Op

Some = slice | Array  # a choice among the frequencies

_MOST_LAGS = 64  # for the kernel. Stations off a grid have more, and NumPy's products of matrices are then faster


@functools.cache
def _lower(n: int) -> tuple[Array, Array]:
    rows, columns = np.tril_indices(n)
    return rows, columns


def solve(lower: Array, right: Array) -> Array:
    """Hermitian positive definite systems, in complex64.

    `lower` is (..., entry), each matrix's lower triangle row by row; `right` is (..., side, n).
    """
    sides, n = right.shape[-2:]
    if native.kernel:
        out = np.empty((1, *right.shape), np.complex64)
        return native.run(Op.CHOLESKY, right[None], out, right.size // (sides * n), sides, lower[None])[0]
    (rows, columns), matrices = _lower(n), np.empty((*lower.shape[:-1], n, n), np.complex64)
    matrices[..., columns, rows] = lower.conj()
    matrices[..., rows, columns] = lower
    return np.linalg.solve(matrices, right.swapaxes(-1, -2)).swapaxes(-1, -2)


def _solve_damped(lower: Array, damping: float | Array, right: Array) -> Array:
    """`solve`, with `damping` added to the diagonals. The components share a matrix unless each has its own damping."""
    diagonal = np.flatnonzero(np.equal(*_lower(right.shape[-1])))
    if np.ndim(damping) == 0:
        lower[..., diagonal] += damping
        return solve(lower, right)
    lower = np.repeat(lower[..., None, :], right.shape[-2], axis=-2)
    lower[..., diagonal] += damping
    return solve(lower, right[..., None, :])[..., 0, :]


def plane_waves(f: Array, slowness: Array, x: Array) -> Array:
    """(frequency, slowness, station)"""
    return turns(f[:, None, None] * np.outer(slowness, x))


def times(spectra: Array, matrices: Array) -> Array:
    """(frequency, window, component, a) times (frequency, a, b)."""
    return (spectra.reshape(len(spectra), -1, spectra.shape[-1]) @ matrices).reshape(*spectra.shape[:-1], -1)


def blur(f: Array, breadth: float) -> Array:
    """(frequency, frequency): how much each counts in the other's weights."""
    return np.exp(-2 * np.minimum(((f[:, None] - f) / breadth) ** 2, 10)).astype(np.float32)


def distinct(lags: Array, x: Array) -> tuple[Array, Array]:
    """The different lags between the stations at x, and which of them each of `lags` is.

    An entry of A W A* depends only on how far apart its two stations are, and on a grid few distances occur.
    """
    _, first, which = np.unique(np.rint(lags * 1e7 / (np.ptp(x) or 1)), True, True)
    return lags[first], which


def on_grid(x: Array) -> Array:
    """Increasing positions from the first, put exactly on an even grid if only their rounding keeps them off it."""
    x, steps = x - x[0], np.diff(x)
    if not x[-1]:
        return x
    step = x[-1] / round(x[-1] / steps[steps > 0].min())
    snapped = np.rint(x / step) * step
    return snapped if np.abs(snapped - x).max() < 0.005 * step else x


def wavenumbers(x: Array, count: int) -> Array:
    """Trial wavenumbers, in cycles per metre, for any `count` neighbours among the stations at x.

    On a grid a wave and its aliases are the same, so one of them is enough. Off a grid they must each be tried.
    """
    steps = np.diff(unique(x))
    step = np.quantile(steps, 0.5, method="lower")
    on_a_grid = np.abs(steps / step - np.rint(steps / step)).max() < 0.02
    per_alias = round(2.5 * count * min(steps.mean() / step, 2.5))
    trials = per_alias * (1 if on_a_grid else 4)
    return np.arange(-(trials // 2), trials - trials // 2) / (per_alias * step)


class Fitted(NamedTuple):
    weights: Array  # W
    solution: Array  # (A W A* + damping)^-1 d
    rest: Array  # the data that no wave explains


class Radon:
    """The transform for one set of stations. Spectra are (frequency, time window, component, station or wave)."""

    def __init__(self, f: Array, slowness: Array, x: Array, breadth: float) -> None:
        """The frequencies are evenly spaced. `breadth` is the band, in Hz, over which the weights are averaged."""
        self._f, self._slowness, self._x = f, slowness, x
        self.blur = blur(f, breadth)
        self.lags, self.entries = distinct(self._lags(x), x)

    @cached_property
    def forward(self) -> Array:
        return plane_waves(self._f, self._slowness, self._x)

    @cached_property
    def adjoint(self) -> Array:
        return self.forward.conj().swapaxes(1, 2)

    @cached_property
    def by_lag(self) -> Array:
        return plane_waves(self._f, self._slowness, self.lags)

    def _lags(self, x: Array) -> Array:
        rows, columns = _lower(len(x))
        return x[rows] - x[columns]

    def _matrices(self, weights: Array, some: Some) -> Array:
        """The lower triangles of A W A*, at some of the frequencies."""
        return (weights @ self.by_lag[some].view(np.float32)).view(np.complex64).take(self.entries, axis=-1)

    @cached_property
    def _real_adjoint(self) -> Array:
        """As a real matrix, which takes pairs of real and imaginary parts, and gives all real parts first."""
        real, imaginary = self.adjoint.real, self.adjoint.imag
        of_each_part = [np.concatenate(parts, axis=-1) for parts in ((real, imaginary), (-imaginary, real))]
        return np.stack(of_each_part, axis=2).reshape(len(real), 2 * real.shape[1], -1)

    def _power(self, solution: Array, some: Some) -> Array:
        """(frequency, time window, wave): that of A* solution on all components, at some of the frequencies."""
        parts = times(np.ascontiguousarray(solution).view(np.float32), self._real_adjoint[some])
        parts = parts.reshape(*solution.shape[:2], -1, self.adjoint.shape[-1])
        return np.einsum("fwps,fwps->fws", parts, parts)

    def _reweighted(self, power: Array, weights: Array, prior: Array, blur: Array) -> Array:
        """The next round's weights, from the `power` of the last round's model before its `weights` were applied."""
        power *= np.square(weights)
        ones = np.ones((power.shape[-1], 1), np.float32)
        totals = power @ ones
        scale = 1 / np.sqrt(totals + np.float32(1e-20))  # so that weak frequencies count
        power *= scale
        power += totals * scale * np.float32(0.02 / len(ones)) + np.float32(1.02e-12)
        power *= prior
        weights = (blur @ power.reshape(len(power), -1)).reshape(-1, *power.shape[1:])
        weights *= 1 / (blur @ (power @ ones)[..., 0])[..., None]
        return weights

    @property
    def _in_kernel(self) -> bool:
        return bool(native.kernel) and len(self.lags) <= _MOST_LAGS

    @cached_property
    def _steps(self) -> Array:
        """(2, wave, lag), in double precision: `by_lag` at the first frequency, and its factor to the next."""
        f = np.array([self._f[0], np.ptp(self._f[:2])])
        return np.exp(-2j * np.pi * f[:, None, None] * np.outer(self._slowness, self.lags))

    def _run(self, op: int, spectra: Array, by_window: Array, which: slice, *more: Array, flags: int = 0) -> Array:
        """One of the loops of radon.h, from spectra to spectra.

        For a fit, `more` is which frequencies each round takes, and the blur.
        """
        steps, lags = self._steps[:, which], len(self.lags)
        (bins, _, components, stations), waves = spectra.shape, steps.shape[1]
        sizes = [bins, waves, lags, stations, components, len(more[0]) if more else 0]
        table = np.concatenate([sizes, self.entries, steps.view(np.float64), *more], axis=None, dtype=np.float64)
        room = (bins + 4) * (components * stations + 2 * waves) + len(self.entries) + 3 * lags + 16
        out = np.empty(spectra.T.shape, np.complex64)
        return native.run(op, spectra.T, out, LANES * room + 3 * bins * waves * lags, flags, by_window, table).T

    def _fit_in_kernel(self, data: Array, prior: Array, rounds: Sequence[Some], damping: float | Array) -> Fitted:
        (bins, windows, components, stations), waves = data.shape, len(self._slowness)
        taken = np.zeros((len(rounds), bins))
        for row, some in zip(taken, rounds, strict=True):
            row[some] = 1
        by_window = np.zeros((windows, bins * waves + components * stations + waves), np.float32)
        weights, dampings, priors = np.split(by_window, [bins * waves, -waves], axis=1)
        dampings[:], priors[:] = np.reshape(damping, (-1, components * stations) if np.ndim(damping) else ()), prior
        solution = self._run(Op.RADON, data, by_window, slice(None), taken, self.blur, flags=np.ndim(damping) > 0)
        return Fitted(weights.reshape(windows, bins, waves).swapaxes(0, 1), solution, damping * solution)

    def fit(self, data: Array, prior: Array, rounds: Sequence[Some], damping: float | Array) -> Fitted:
        """`prior` favours some waves over others. Each of `rounds` is the frequencies that give the next its weights.

        `damping` is one number, or is (window, component, station): a trace with a large one takes no part in the fit.
        """
        if self._in_kernel:
            return self._fit_in_kernel(data, prior, rounds, damping)
        data = np.ascontiguousarray(data)
        solution, weights = data[rounds[0]], np.ones(1, np.float32)
        for before, now in itertools.pairwise([*rounds, slice(None)]):
            weights = self._reweighted(self._power(solution, before), weights, prior, self.blur[now][:, before])
            solution = _solve_damped(self._matrices(weights, now), damping, data[now])
        return Fitted(weights, solution, damping * solution)

    def rebuilt(self, fitted: Fitted, which: slice, shares: Array | float = 1.0) -> Array:
        """The data that some of the waves give. `shares` is (time window, wave): how much of each is taken."""
        weights = fitted.weights[..., which] * np.float32(shares)
        if self._in_kernel:
            return self._run(Op.REBUILT, fitted.solution, weights.swapaxes(0, 1).reshape(weights.shape[1], -1), which)
        return times(times(fitted.solution, self.adjoint[..., which]) * weights[:, :, None], self.forward[:, which])

    def waves(self, data: Array, prior: Array, rounds: int, damping: float, stride: int = 1) -> tuple[Array, Array]:
        """The model m, and the data that it leaves unexplained.

        Each round's weights come from one frequency in `stride`, and the next round's from those beside them.
        """
        some = [slice(k % stride, None, stride) for k in range(rounds)]
        fitted = self.fit(data, prior, some, damping)
        return times(fitted.solution, self.adjoint) * fitted.weights[:, :, None], fitted.rest


class Polarised(Radon):
    """Each slowness has two waves of known polarisation. The data are one row: every station's z, then their x."""

    def __init__(self, f: Array, slowness: Array, x: Array, breadth: float, motions: Array) -> None:
        """`motions` is (z or x, wave, slowness)."""
        super().__init__(f, slowness, x, breadth)
        both = self.forward[:, None, :, None] * np.moveaxis(motions, 0, -1)[..., None]
        self.adjoint = both.reshape(len(f), 2 * len(slowness), -1).conj().swapaxes(1, 2)
        self.products = motions[[0, 1, 1]] * motions[[0, 0, 1]].conj()  # zz, xz and xx
        rows, columns = _lower(2 * len(x))
        self.entries += (rows // len(x) + columns // len(x)) * len(self.lags)

    @property
    def _in_kernel(self) -> bool:
        return False  # this is the twin of modes.h

    def _lags(self, x: Array) -> Array:
        return super()._lags(np.tile(x, 2))

    def _matrices(self, weights: Array, some: Some) -> Array:
        first, second = np.split(weights[:, :, None], 2, axis=-1)
        blocks = times(first * self.products[:, 0] + second * self.products[:, 1], self.by_lag[some])
        return blocks.reshape(*weights.shape[:2], -1).take(self.entries, axis=-1)
