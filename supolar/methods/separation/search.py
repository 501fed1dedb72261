"""Find the plane waves of each window: first guesses, and the choice among the fits that they lead to."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from supolar.methods.separation.planewaves import Spectra, Waves, motion, refined, solve
from supolar.native import Array

_SCANNED_BINS, _SCANNED_STATIONS = 96, 48


class Effort(NamedTuple):
    tolerance: float  # of `refined`
    steps: int
    stride: int  # windows along the line are searched afresh this far apart
    trials: int  # slownesses scanned within the width of a beam


THOROUGH, QUICK = Effort(1e-5, 80, 1, 5), Effort(1e-2, 5, 6, 3)


def _credit(data: Spectra, slowness: Array) -> Array:
    """Less than 1 for the spatially aliased among (window, slowness).

    In a narrow band a wave and its aliases fit alike, so an aliased one must fit clearly better to be believed.
    """
    power, centroid = data.power(), data.centroid()
    narrow = (power * data.f).sum(axis=1) >= 0.98 * centroid * power.sum(axis=1)  # a spread of a fifth, or less
    cycles = np.abs(slowness) * (narrow * centroid * np.median(np.diff(data.x), axis=1))[:, None]
    return np.where(cycles > 0.5, 0.9, 1.0)


def by_transfer(data: Spectra, count: int) -> Waves:
    """The paper's estimate, for even spacing and no more waves than components.

    The matrix that takes one station's spectrum to the next has the same eigenvectors at every
    frequency, so its mean has them too. Each wave's step in phase then gives its slowness.
    """
    u, f, spacing = data.u.astype(complex), data.f[..., None], np.diff(data.x).mean(axis=1, keepdims=True)
    rows = u.reshape(len(u), -1, u.shape[-1])
    basis = np.linalg.eigh(rows.swapaxes(1, 2) @ rows.conj())[1][..., ::-1][..., :count]
    v = u @ basis.conj()[:, None]
    transfer = np.linalg.pinv(v[:, :, :-1], 1e-6) @ v[:, :, 1:]
    vectors = np.linalg.eig(np.einsum("wf,wfab->wba", (np.abs(v) ** 2).sum(axis=(2, 3)), transfer))[1]
    apart = v @ np.linalg.pinv(vectors).swapaxes(1, 2)[:, None]
    steps = (apart[:, :, 1:] * apart[:, :, :-1].conj()).sum(axis=2)
    trials = np.linspace(-2 * np.pi, 2 * np.pi, 201) / data.centroid()[:, None]  # the phases wrap: find their slope
    fits = (np.exp(-1j * trials[..., None] * data.f[:, None]) @ steps).real
    best = (fits * _credit(data, trials / (2 * np.pi * spacing))[..., None]).argmax(axis=1)
    slope = np.take_along_axis(trials, best, axis=1)
    weights, rest = np.abs(steps) * f, np.angle(steps * np.exp(-1j * f * slope[:, None]))
    slope += (weights * rest).sum(axis=1) / np.maximum((f * weights).sum(axis=1), 1e-300)
    return Waves(-slope / (2 * np.pi * spacing), (basis @ vectors).swapaxes(1, 2).astype(complex))


def _beams(data: Spectra, first: Array, step: Array, count: int) -> Array:
    """(window, slowness, component, frequency) at evenly spaced slownesses.

    Each is a coarse slowness plus a fine one, which saves most of the exponentials.
    """
    (windows, bins, stations, components), side = data.u.shape, np.arange(math.isqrt(count - 1) + 1)
    coarse, fine = data.phases(-first[:, None] - np.outer(step, side * len(side))), data.phases(-np.outer(step, side))
    steered = (fine.swapaxes(2, 3)[..., None] * data.u[:, :, :, None]).reshape(windows, bins, stations, -1)
    return np.moveaxis((coarse @ steered).reshape(windows, bins, -1, components)[:, :, :count], 1, 3)


def _strongest(data: Spectra, smax: Array, density: int) -> Waves:
    """The slowness and polarisation of the strongest beam. A long array is scanned from its middle outwards."""
    each = np.arange(len(smax))[:, None]
    bins, nearest = np.argsort(-data.power())[:, :_SCANNED_BINS], np.argsort(np.abs(data.x), kind="stable")
    best, span, size, frequency = 0 * smax, smax, _SCANNED_STATIONS, data.centroid()
    while True:
        some = nearest[:, :size]
        part = Spectra(data.u[each[..., None], bins[..., None], some[:, None]], data.f[each, bins], data.x[each, some])
        count = int(np.clip((density * span * frequency * np.ptp(part.x, axis=1)).max(), 4, 2000))
        trials = best[:, None] + np.outer(span, np.linspace(-1, 1, 2 * count + 1))
        beams = np.ascontiguousarray(_beams(part, best - span, span / count, 2 * count + 1))
        covariance, credit = (beams @ beams.conj().swapaxes(2, 3)).astype(complex), _credit(data, trials)
        likely = np.argsort(-np.linalg.norm(covariance, axis=(2, 3)) * credit)[:, :6]
        values, vectors = np.linalg.eigh(covariance[each, likely])
        winner = (values[..., -1] * credit[each, likely]).argmax(axis=1)[:, None]
        slowness = trials[each, likely[each, winner]]
        if size >= nearest.shape[1]:
            return Waves(slowness, vectors[each, winner, :, -1])
        best, span, size = slowness[:, 0], 3 * span / count, 4 * size


def _judged(waves: Waves, data: Spectra) -> tuple[Array, Array]:
    """The energy explained; and whether waves far stronger than the data cancel each other, and still fit imperfectly.

    That is how least squares mimics one wave that fades or disperses along the array.
    """
    w, explained, _ = solve(waves, data)
    own, explained = data.x.shape[1] * (np.abs(w) ** 2).sum(axis=(0, 2)), explained.sum(axis=1)
    return explained, (own > 1.5 * explained) & (explained < 0.999 * data.power().sum(axis=1))


def _improved(waves: Waves, data: Spectra, effort: Effort) -> Waves:
    better = refined(waves, data, effort.tolerance, effort.steps)
    cancelling = _judged(better, data)[1]
    better.put(cancelling, waves.some(cancelling))
    return better


def _one_by_one(data: Spectra, count: int, smax: Array, effort: Effort) -> Waves:
    """Take the strongest beam, fit, and repeat on what is left."""
    waves = _improved(_strongest(data, smax, effort.trials), data, effort)
    for _ in range(count - 1):
        more = _strongest(data._replace(u=data.u - motion(waves, solve(waves, data).w, data)), smax, effort.trials)
        waves = _improved(Waves(*(np.hstack(pair) for pair in zip(waves, more, strict=True))), data, effort)
    return waves


def best_fit(data: Spectra, count: int, smax: Array, even: Array, effort: Effort) -> Waves:
    """The waves of windows that follow each other along a line. `even` marks those that `by_transfer` can take."""
    each = np.arange(len(smax))
    if effort.stride > 1:  # a window shares most of its stations with the next, and so starts from its waves
        fresh = np.union1d(each[:: effort.stride], each[-1:])
        found = _one_by_one(data.some(fresh), count, smax[fresh], effort)
        waves, other = found.some(np.searchsorted(fresh, each)), found.some(np.searchsorted(fresh, each, "right") - 1)
        between = np.setdiff1d(each, fresh)
        if len(between):
            data, start, other = data.some(between), waves.some(between), other.some(between)
            swap = _judged(other, data)[0] > _judged(start, data)[0]
            start.put(swap, other.some(swap))
            waves.put(between, _improved(start, data, effort._replace(steps=effort.steps - 2)))
        return waves
    waves = _one_by_one(data, count, smax, effort)
    if even.any():
        data, first = data.some(even), waves.some(even)
        other = refined(by_transfer(data, count), data, effort.tolerance, effort.steps)
        explained, cancelling = _judged(other, data)
        rival = _judged(first, data)[0] * _credit(data, first.slowness).min(axis=1)
        better = explained * _credit(data, other.slowness).min(axis=1) > rival
        better &= ~cancelling & (np.abs(other.slowness).max(axis=1) <= smax[even])
        waves.put(each[even][better], other.some(better))
    return waves
