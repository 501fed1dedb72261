"""Fit plane waves to the spectra of an array (Capizzi et al. 2003, section 3), in many windows at once.

The model is U[f, n, c] = sum over waves k of a[k, c] W[f, k] exp(-2 pi i f s[k] x[n]): each wave has one
slowness s, one complex unit polarisation a and any spectrum W. For given s and a, W follows by linear
least squares (the paper's eq. 10), so only s and a are searched for.

The matrices are tiny and the windows many, so the algebra runs with the matrices' axes first, each step being one
operation on whole (window, frequency) arrays. The precision is that of the data.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.gather import divide
from supolar.methods.resample import turns
from supolar.native import Array


class Spectra(NamedTuple):
    u: Array  # (window, frequency, station, component)
    f: Array  # (window, frequency)
    x: Array  # (window, station): increasing, measured from the window's centre

    def some(self, windows: Array) -> Spectra:
        return Spectra(self.u[windows], self.f[windows], self.x[windows])

    def power(self) -> Array:
        """(window, frequency)"""
        parts = np.ascontiguousarray(self.u).reshape(*self.f.shape, -1).view(self.u.real.dtype)
        return np.einsum("wfn,wfn->wf", parts, parts).astype(np.float64)

    def centroid(self) -> Array:
        power = self.power()
        return np.sqrt(divide((power * self.f**2).sum(axis=1), power.sum(axis=1)))

    def phases(self, slowness: Array) -> Array:
        """(window, frequency, slowness, station)"""
        cycles = (slowness[..., None] * self.x[:, None])[:, None]
        if self.u.dtype == np.complex64:
            return turns(self.f.astype(np.float32)[..., None, None] * cycles.astype(np.float32))
        return np.exp(-2j * np.pi * self.f[..., None, None] * cycles)

    @property
    def least_damping(self) -> float:
        return 1e-5 if self.u.dtype == np.complex64 else 1e-7


class Waves(NamedTuple):
    slowness: Array  # (window, wave)
    vector: Array  # (window, wave, component)

    def some(self, windows: Array) -> Waves:
        return Waves(self.slowness[windows], self.vector[windows])

    def put(self, windows: Array, others: Waves) -> None:
        self.slowness[windows], self.vector[windows] = others


class Solution(NamedTuple):
    w: Array  # (wave, window, frequency): W = (Q*Q + damping)^-1 Q*u
    explained: Array  # (window, frequency): the energy that it accounts for
    inverse: Array  # (wave, wave, window, frequency)


def _inverse(matrices: Array) -> Array:
    """Gauss-Jordan, in place, for positive definite matrices along the first two axes."""
    for k in range(len(matrices)):
        pivot, column = 1 / matrices[k, k].real, matrices[:, k].copy()
        matrices[:, k] = 0
        matrices[k, k] = 1
        row = matrices[k] * pivot
        matrices -= column[:, None] * row
        matrices[k] = row
    return matrices


def _products(along: Array, data: Spectra) -> tuple[Array, Array]:
    """Of functions of position with each other, (a, b, window, frequency), and with the data's components."""
    adjoint = along.conj()
    gram, beams = (np.moveaxis(adjoint @ right, (2, 3), (0, 1)) for right in (along.swapaxes(2, 3), data.u))
    return np.ascontiguousarray(gram), np.ascontiguousarray(beams)


def _solution(gram: Array, beams: Array, vector: Array, damping: float) -> Solution:
    """`vector` is (wave, component, window, 1)."""
    matrices = gram * (vector.conj()[:, None] * vector).sum(axis=2)
    for k in range(len(vector)):
        matrices[k, k] += damping
    inverse, beams = _inverse(matrices), (beams * vector.conj()).sum(axis=1)
    w = (inverse * beams).sum(axis=1)
    return Solution(w, (beams.conj() * w).real.sum(axis=0, dtype=np.float64), inverse)


def _vectors(waves: Waves, data: Spectra) -> Array:
    return np.moveaxis(waves.vector, 0, -1)[..., None].astype(data.u.dtype)


def solve(waves: Waves, data: Spectra, damping: float = 0.0) -> Solution:
    damping = max(damping, data.least_damping) * data.x.shape[1]
    return _solution(*_products(data.phases(waves.slowness), data), _vectors(waves, data), damping)


def motion(waves: Waves, w: Array, data: Spectra) -> Array:
    """The waves at the stations of `data`, shaped like its spectra."""
    each = data.phases(waves.slowness) * np.moveaxis(w, 0, -1)[..., None]
    rows = each.swapaxes(2, 3).reshape(len(each), -1, len(w))
    return (rows @ waves.vector.astype(each.dtype)).reshape(*data.f.shape, data.x.shape[1], -1)


def _normal_equations(waves: Waves, data: Spectra) -> tuple[Array, Array, Array]:
    """The energy explained; and Gauss-Newton for the slownesses and the vectors' parts, with W projected out.

    Every column of the Jacobian is a polarisation times a function of position, so its products are products of
    small matrices. The unknowns are the slownesses, the vectors' real parts, and their imaginary parts.
    """
    (windows, count, components), e, vector = waves.vector.shape, data.phases(waves.slowness), _vectors(waves, data)
    slope = (-2j * np.pi * data.f[..., None] * data.x[:, None]).astype(e.dtype)[:, :, None]
    gram, beams = _products(np.concatenate([e, slope * e], axis=2), data)
    w, explained, inverse = _solution(gram[:count, :count], beams[:count], vector, data.least_damping * e.shape[-1])

    place = np.concatenate([count + np.arange(count), np.arange(count).repeat(components)])
    units = np.tile(np.eye(components, dtype=e.dtype), (count, 1))[..., None, None]
    vectors = np.concatenate([vector, np.broadcast_to(units, (len(units), *vector.shape[1:]))])
    overlap, twice = (vectors.conj()[:, None] * vectors).sum(axis=2), np.concatenate([w, w])
    gram *= twice.conj()[:, None]
    cross = gram[place, :count] * overlap[:, :count]
    beams = (beams * twice.conj()[:, None]).sum(axis=-1, keepdims=True)[place]
    gradient = (beams * vectors.conj()).sum(axis=(1, 3)) - np.einsum("jkwf,kwf->jw", cross, w)
    whole = np.einsum("abwf,bwf->abw", gram, twice)[place[:, None], place] * overlap[..., 0]
    through = sum((cross[:, k, None] * inverse[k] for k in range(1, count)), cross[:, :1] * inverse[0])
    taken = (np.moveaxis(through, 2, 1).swapaxes(0, 1).reshape(windows, len(place), -1)) @ (
        cross.conj().transpose(2, 1, 3, 0).reshape(windows, -1, len(place))
    )
    parts = np.concatenate([np.arange(len(place)), np.arange(count, len(place))])
    turn = np.where(np.arange(len(parts)) < len(place), 1, 1j)
    curvature = (np.moveaxis(whole, 2, 0) - taken)[:, parts[:, None], parts] * np.outer(turn.conj(), turn)
    return explained.sum(axis=1), curvature.real, (gradient.T[:, parts] * turn.conj()).real


def refined(waves: Waves, data: Spectra, tolerance: float, steps: int) -> Waves:
    """The nearest least-squares fit, by Levenberg-Marquardt, until a step gains less than `tolerance` of the misfit."""
    (windows, count, components), total = waves.vector.shape, data.power().sum(axis=1)
    waves, active, caution = waves.some(np.arange(windows)), np.arange(windows), np.full(windows, 1e-3)
    explained, curvature, gradient = _normal_equations(waves, data)
    unit, diagonal = np.ones(gradient.shape), np.arange(gradient.shape[1])
    unit[:, :count] = 1 / (2 * np.pi * data.centroid() * data.x.std(axis=1))[:, None]
    for _ in range(steps):
        scale = unit[active] / np.sqrt(total[active, None])
        matrices = curvature[active] * scale[:, None] * scale[..., None]
        size = matrices[:, diagonal, diagonal]
        matrices[:, diagonal, diagonal] += caution[active, None] * (np.abs(size + 0.1 * size.mean(1)[:, None]) + 1e-12)
        step = scale * np.linalg.solve(matrices, (gradient[active] * scale)[..., None])[..., 0]
        real, imaginary = step[:, count:].reshape(-1, 2, count, components).swapaxes(0, 1)
        vector = waves.vector[active] + real + 1j * imaginary
        trial = Waves(waves.slowness[active] + step[:, :count], vector / np.linalg.norm(vector, axis=2, keepdims=True))
        found = _normal_equations(trial, data.some(active))
        gain = found[0] - explained[active]
        better = gain > 0
        waves.put(active[better], trial.some(better))
        for held, new in zip((explained, curvature, gradient), found, strict=True):
            held[active[better]] = new[better]
        caution[active] = np.where(
            better, np.maximum(caution[active] / 10, data.least_damping / 10), caution[active] * 10
        )
        going = np.where(better, gain >= tolerance * (total - explained)[active], caution[active] <= 1e3)
        if not len(active := active[going]):
            break
    return waves
