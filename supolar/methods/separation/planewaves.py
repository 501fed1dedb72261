"""Fit plane waves to the spectra of an array (Capizzi et al. 2003, section 3).

The model is U[f, n, c] = sum over waves k of a[k, c] W[f, k] exp(-2 pi i f s[k] x[n]): each wave has one
slowness s, one complex unit polarisation a and any spectrum W. For given s and a, W follows by linear
least squares (the paper's eq. 10), so only s and a are searched for.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.native import Array

_SCANNED_BINS, _SCANNED_STATIONS = 96, 48
_UNITS = np.concatenate([np.eye(3), 1j * np.eye(3)])


class Spectra(NamedTuple):
    u: Array  # (frequency, station, 3)
    f: Array
    x: Array  # increasing, measured from the window's centre

    def energy(self) -> float:
        return float(np.vdot(self.u, self.u).real)

    def centroid(self) -> float:
        power = (np.abs(self.u) ** 2).sum(axis=(1, 2))
        return float(np.sqrt(power @ self.f**2 / power.sum()))

    def credit(self, slowness: Array) -> Array:
        """Less than 1 for a spatially aliased wave.

        In a narrow band a wave and its aliases fit alike, so an aliased one must fit clearly better to be believed.
        """
        return np.where(2 * np.abs(slowness) * self.centroid() * np.median(np.diff(self.x)) > 1, 0.9, 1.0)


class Waves(NamedTuple):
    slowness: Array
    vector: Array  # (wave, 3)

    def phases(self, f: Array, x: Array) -> Array:
        """(frequency, station, wave)"""
        return np.exp(-2j * np.pi * f[:, None, None] * (x[:, None] * self.slowness))

    def solve(self, data: Spectra, damping: float) -> tuple[Array, Array, Array]:
        """W = (Q*Q + damping)^-1 Q*u; the energy that it explains at each frequency; and that inverse's diagonal."""
        e = self.phases(data.f, data.x).conj().swapaxes(1, 2)
        gram = (e @ e.conj().swapaxes(1, 2)) * (self.vector.conj() @ self.vector.T)
        beams = ((e @ data.u) * self.vector.conj()).sum(axis=-1)
        inverse = np.linalg.inv(gram + damping * len(data.x) * np.eye(len(self.slowness)))
        w = (inverse @ beams[..., None])[..., 0]
        return w, (beams.conj() * w).real.sum(axis=1), np.einsum("fkk->fk", inverse).real

    def motion(self, w: Array, f: Array, x: Array) -> Array:
        return (self.phases(f, x) * w[:, None]) @ self.vector


def _explained(waves: Waves, data: Spectra) -> float:
    return float(waves.solve(data, 1e-7)[1].sum())


def by_transfer(data: Spectra, count: int) -> Waves:
    """The paper's estimate, for even spacing and no more waves than components.

    The matrix that takes one station's spectrum to the next has the same eigenvectors at every
    frequency, so its mean has them too. Each wave's step in phase then gives its slowness.
    """
    rows = data.u.reshape(-1, 3)
    basis = np.linalg.eigh(rows.T @ rows.conj())[1][:, ::-1][:, :count]
    v = data.u @ basis.conj()
    power = (np.abs(v) ** 2).sum(axis=(1, 2))
    transfer = np.linalg.pinv(v[:, :-1], 1e-6) @ v[:, 1:]
    vectors = np.linalg.eig(np.tensordot(power, transfer, 1).T)[1]
    apart = v @ np.linalg.pinv(vectors).T
    steps = (apart[:, 1:] * apart[:, :-1].conj()).sum(axis=1)
    trials = np.linspace(-2 * np.pi, 2 * np.pi, 201) / data.centroid()  # the phases wrap, so find their slope roughly
    credit = data.credit(trials / (2 * np.pi * np.diff(data.x).mean()))[:, None]
    slope = trials[(credit * (np.exp(-1j * np.outer(trials, data.f)) @ steps).real).argmax(axis=0)]
    weights, rest = np.abs(steps) * data.f[:, None], np.angle(steps * np.exp(-1j * np.outer(data.f, slope)))
    slope += (weights * rest).sum(axis=0) / np.maximum(data.f @ weights, 1e-300)
    return Waves(-slope / (2 * np.pi * np.diff(data.x).mean()), (basis @ vectors).T)


def _strongest(data: Spectra, smax: float) -> tuple[float, Array]:
    """The slowness and polarisation of the strongest beam. A long array is scanned from its middle outwards."""
    bins = np.argsort(-(np.abs(data.u) ** 2).sum(axis=(1, 2)))[:_SCANNED_BINS]
    nearest, frequency = np.argsort(np.abs(data.x), kind="stable"), data.centroid()
    best, span, size = 0.0, smax, _SCANNED_STATIONS
    while True:
        some = nearest[:size]
        u, angles = data.u[bins][:, some], 2j * np.pi * data.f[bins, None] * data.x[some]
        count = int(np.clip(5 * span * frequency * np.ptp(data.x[some]), 4, 2000))
        trials = np.linspace(best - span, best + span, 2 * count + 1)
        steering, step = np.exp(angles * trials[0])[:, None], np.exp(angles * (span / count))[:, None]
        beams = np.empty((len(trials), len(bins), 3), complex)
        for beam in beams:
            beam[:] = (steering @ u)[:, 0]
            steering *= step
        values, vectors = np.linalg.eigh(beams.swapaxes(1, 2) @ beams.conj())
        winner = int((values[:, -1] * data.credit(trials)).argmax())
        if size >= len(nearest):
            return trials[winner], vectors[winner, :, -1]
        best, span, size = trials[winner], 3 * span / count, 4 * size


def _normal_equations(waves: Waves, data: Spectra) -> tuple[Array, Array]:
    """Gauss-Newton for each wave's slowness and the six real parts of its vector, with W projected out.

    Every column of the Jacobian is a polarisation times a function of position, so its products
    are products of small matrices.
    """
    count = len(waves.slowness)
    own, e = np.arange(count), waves.phases(data.f, data.x)
    along = np.concatenate([e, -2j * np.pi * np.outer(data.f, data.x)[..., None] * e], axis=-1)
    adjoint = along.conj().swapaxes(1, 2)
    vectors = np.concatenate([waves.vector, waves.vector, np.tile(_UNITS, (count, 1))])
    place = np.concatenate([own, own + count, own.repeat(6)])
    gram = (adjoint @ along)[:, place[:, None], place] * (vectors.conj() @ vectors.T)
    beams = ((adjoint @ data.u)[:, place] * vectors.conj()).sum(axis=-1, keepdims=True)
    inverse = np.linalg.inv(gram[:, :count, :count] + 1e-7 * len(data.x) * np.eye(count))
    w, cross = inverse @ beams[:, :count], gram[:, count:, :count]
    factor = w[:, place[count:] % count]
    free = gram[:, count:, count:] - cross @ inverse @ gram[:, :count, count:]
    curvature = (factor.conj() * free * factor.swapaxes(1, 2)).real.sum(axis=0)
    return curvature, (factor.conj() * (beams[:, count:] - cross @ w)).real.sum(axis=0)[:, 0]


def refined(waves: Waves, data: Spectra) -> Waves:
    """The nearest least-squares fit, by Levenberg-Marquardt."""
    count, total, explained, caution = len(waves.slowness), data.energy(), _explained(waves, data), 1e-3
    unit = np.concatenate([np.full(count, 1 / (2 * np.pi * data.centroid() * data.x.std())), np.ones(6 * count)])
    for _ in range(40):
        curvature, gradient = _normal_equations(waves, data)
        curvature, gradient = curvature * np.outer(unit, unit) / total, gradient * unit / total
        size = np.diag(np.diag(curvature) + 0.1 * np.diag(curvature).mean() + 1e-12)
        while True:
            step = unit * np.linalg.solve(curvature + caution * size, gradient)
            vector = waves.vector + step[count:].reshape(count, 6) @ _UNITS
            trial = Waves(waves.slowness + step[:count], vector / np.linalg.norm(vector, axis=1, keepdims=True))
            if (gain := _explained(trial, data) - explained) > 0:
                break
            if (caution := caution * 10) > 1e3:
                return waves
        waves, explained, caution = trial, explained + gain, max(caution / 10, 1e-8)
        if gain < 1e-5 * (total - explained):
            break
    return waves


def _cancelling(waves: Waves, data: Spectra) -> bool:
    """Whether waves far stronger than the data cancel each other, and still fit imperfectly.

    That is how least squares mimics one wave that fades or disperses along the array.
    """
    w, explained, _ = waves.solve(data, 1e-7)
    return bool(len(data.x) * np.vdot(w, w).real > 1.5 * explained.sum() and explained.sum() < 0.999 * data.energy())


def _with_one_more(waves: Waves, data: Spectra, smax: float) -> Waves:
    rest = data
    if len(waves.slowness):
        rest = data._replace(u=data.u - waves.motion(waves.solve(data, 1e-7)[0], data.f, data.x))
    slowness, vector = _strongest(rest, smax)
    more = Waves(np.append(waves.slowness, slowness), np.vstack([waves.vector, vector]))
    together = refined(more, data)
    return more if _cancelling(together, data) else together


def best_fit(data: Spectra, count: int, smax: float, start: Waves | None) -> Waves:
    """Take the strongest beam, fit, and repeat on what is left. If the fit from `start` is better, that."""
    waves = Waves(np.zeros(0), np.zeros((0, 3), complex))
    for _ in range(count):
        waves = _with_one_more(waves, data, smax)
    if start:
        other = refined(start, data)
        sound = np.abs(other.slowness).max() <= smax and not _cancelling(other, data)
        merits = [_explained(fit, data) * data.credit(fit.slowness).min() for fit in (waves, other)]
        if sound and merits[1] > merits[0]:
            return other
    return waves
