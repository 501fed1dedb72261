"""Find how early or late each station of a line is, from the plane waves that cross it.

In a short run of stations, and a cell of time and frequency, the motion d is a few plane waves. Static shifts scatter
their energy over all wavenumbers. If R is the covariance that the waves would give, the likeliest shifts are those
that make d* R^-1 d least. R and the shifts are improved in turn. R comes from the iterative adaptive approach
(IAA) to the spectrum of wavenumbers, which needs no even spacing.

Shifts that change slowly along the line cannot be told from the waves' own slopes. They do no harm, and are not found.
"""

from __future__ import annotations

import numpy as np

from supolar.methods.resample import turns
from supolar.methods.separation.radon import solve, wavenumbers
from supolar.methods.separation.tiles import panels
from supolar.methods.statistics import quantile, unique
from supolar.native import Array

_STATIONS, _OVERLAP = 14, 1.6  # in a run; runs that hold a station
_FEWEST = 10  # stations
_CELLS = 20  # of each run
_STEPS = 10  # at the most
_DAMPING = 1e-3
_LIKELY = 0.5  # radians: the size of shift that is expected, at the usual frequency of the cells
_HARMLESS, _LARGE = 0.04, 0.12  # radians rms, of the first step
_AGREEMENT = 0.4


class _Runs:
    """The cells of each run that say most about time, and the spectrum of wavenumbers in each cell."""

    def __init__(self, spectra: Array, f: Array, x: Array, preference: Array) -> None:
        """`preference` weights each frequency in the choice of cells."""
        self.count = len(x)
        self.stations = np.array([np.arange(len(x))[run] for run, _ in panels(len(x), _STATIONS, _OVERLAP)])
        cells = spectra.reshape(*spectra.shape[:2], -1)  # (station, component, cell)
        frequencies = np.tile(f, spectra.shape[2]).astype(np.float32)
        sizes = np.abs(cells).sum(axis=1)
        # The lower quartile passes over what only a few stations have, such as a burst of noise.
        worth = np.sort(sizes[self.stations], axis=1)[:, self.stations.shape[1] // 4]
        worth *= np.tile(preference, spectra.shape[2])
        chosen = np.sort(np.argsort(-worth, axis=1, kind="stable")[:, :_CELLS], axis=1)
        self.f = frequencies[chosen]  # (run, cell)
        self.omega = 2 * np.pi * max(float(quantile(self.f.ravel())), float(f[1]))
        data = cells[self.stations[:, None], :, chosen[..., None]].swapaxes(2, 3)  # (run, cell, component, station)
        rms = np.sqrt(np.square(np.abs(data)).sum(axis=2, keepdims=True).mean(axis=3, keepdims=True))
        self.data = np.ascontiguousarray(data / (rms + np.float32(1e-20)))

        along = x[self.stations] - x[self.stations[:, :1]]
        waves = turns(wavenumbers(x, along.shape[1])[:, None] * along[:, None])  # (run, wavenumber, station)
        self._adjoint = np.ascontiguousarray(waves.conj().swapaxes(1, 2))
        self._rows, self._columns = np.tril_indices(along.shape[1])
        self._products = np.ascontiguousarray(waves[..., self._rows] * waves[..., self._columns].conj())
        self._power = self._beams(self.data) / along.shape[1] ** 2
        self.refit(self.data)

    def _beams(self, data: Array) -> Array:
        """(run, cell, wavenumber): the power of the stations' sum along each wave."""
        beams = data.reshape(len(data), -1, data.shape[-1]) @ self._adjoint
        return np.square(np.abs(beams)).reshape(*data.shape[:3], -1).sum(axis=2)

    def shifted(self, late: Array) -> Array:
        """The cells, as they would be had no station been late."""
        return self.data * turns(-self.f[..., None] * late[self.stations][:, None])[:, :, None]

    def refit(self, data: Array) -> Array:
        """Improve the spectra of wavenumbers. Gives the transpose of R^-1, as it was, for each run and cell."""
        size, diagonal = data.shape[-1], self._rows == self._columns
        lower = (self._power @ self._products.view(np.float32)).view(np.complex64)
        lower[..., diagonal] += _DAMPING
        inverse = solve(lower, np.broadcast_to(np.eye(size, dtype=np.complex64), (*lower.shape[:2], size, size)))
        entries = inverse.reshape(*lower.shape[:2], -1).take(self._columns * size + self._rows, axis=-1)
        entries *= np.where(diagonal, 1, 2).astype(np.float32)
        response = entries.view(np.float32) @ self._products.view(np.float32).swapaxes(1, 2)
        self._power = self._beams(data @ inverse) / np.square(np.maximum(response, np.float32(1e-6)))
        return inverse

    def equations(self, data: Array, inverse: Array) -> tuple[Array, Array]:
        """The misfit's curvature in the shifts, (run, station, station); and its slope, (run, cell, station)."""
        omega = np.float32(2 * np.pi) * self.f
        terms = data.swapaxes(2, 3) @ data.conj()  # the real parts of these, times R^-1, add up to the misfit
        terms *= inverse
        slope = omega[..., None] * (data.conj() * (data @ inverse)).imag.sum(axis=2)
        curvature = (omega[:, None] ** 2 @ terms.reshape(*omega.shape, -1).view(np.float32))[..., ::2]
        return curvature.reshape(len(data), *terms.shape[2:]).astype(np.float64), slope

    def by_station(self, values: Array) -> Array:
        """Add up (run, station) over the runs."""
        return np.bincount(self.stations.ravel(), values.ravel(), self.count)

    def solved(self, curvature: Array, ridge: float, right: Array) -> Array:
        """The solution for the whole line, whose matrix is the sum of the runs' and a ridge. By conjugate gradients."""
        diagonal = self.by_station(np.einsum("rii->ri", curvature)) + ridge
        found, residual, direction = np.zeros(self.count), right, right / diagonal
        size = residual @ direction
        for _ in range(15):
            if size < 1e-30:
                break
            image = self.by_station(curvature @ direction[self.stations, None]) + ridge * direction
            step = size / (direction @ image)
            found = found + step * direction
            residual = residual - step * image
            before, size = size, residual @ (residual / diagonal)
            direction = residual / diagonal + size / before * direction
        return found

    def improved(self, late: Array) -> tuple[Array, Array]:
        """The shifts after one step of Newton's method, and the misfit's slope before it."""
        data, ridge = self.shifted(late), (self.omega / _LIKELY) ** 2
        curvature, slope = self.equations(data, self.refit(data))
        return late + self.solved(curvature, ridge, -self.by_station(slope.sum(axis=1)) - ridge * late), slope

    def settled(self, late: Array) -> Array:
        """The shifts, improved until they hardly change from one station to the next."""
        for _ in range(_STEPS):
            before, late = late, self.improved(late)[0]
            if self.omega * np.abs(np.diff(late - before)).max() < _HARMLESS:
                break
        return late


def _agreement(runs: _Runs, slope: Array) -> float:
    """The correlation between what the earlier and the later cells say. Noise moves each its own way."""
    earlier, later = (runs.by_station(half.sum(axis=1)) for half in np.array_split(slope, 2, axis=1))
    return float(earlier @ later / (np.linalg.norm(earlier) * np.linalg.norm(later) + 1e-30))


def statics(spectra: Array, f: Array, x: Array) -> Array | None:
    """The seconds by which each station is late; None unless the data show shifts that matter.

    `spectra` is (station, component, time window, frequency), of stations of even strength at increasing positions x.
    """
    if len(unique(x)) < _FEWEST:
        return None
    sharp = _Runs(spectra, f, x, preference=f)
    late, slope = sharp.improved(np.zeros(len(x)))
    size = sharp.omega * late.std()
    if size < _HARMLESS or _agreement(sharp, slope) < _AGREEMENT:
        return None
    if size > _LARGE:  # some stations may be a whole cycle out, so we start again with lower frequencies
        late = _Runs(spectra, f, x, preference=f / (f + 2 * f[1]) ** 3).settled(np.zeros(len(x)))
    return sharp.settled(late)
