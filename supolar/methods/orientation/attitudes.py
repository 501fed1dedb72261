"""All three of a sensor's axes, from the directions that it measured and those of straight rays.

An attitude is (z x y, up north east): it takes the ground's motion to the sensor's.
Directions are (sensor, 3, arrival).

The orthogonal matrix that best takes rays to axes (the Procrustes problem) is the start. It is then refined together
with a stretch of all rays along the vertical, so that rays which bend, or a sea floor, are not taken for a tilt.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.gather import divide, dot
from supolar.methods.orientation import robust
from supolar.methods.statistics import student
from supolar.native import Array

COSINES = tuple(component + towards for component in "zxy" for towards in "une")
_STRETCH, _GAIN = 0.5, 3.0  # how large their logarithms may be expected to be


class Fit(NamedTuple):
    attitude: Array
    stretch: Array  # the logarithm of the factor on the rays' upward parts
    gains: Array  # (sensor, 3): the logarithms of the components'
    covariance: Array  # (sensor, 3, 3) of small turns about up, north and east, scaled to give errors at 95 %
    slack: Array  # the largest such error of the gains
    kept: Array  # (sensor, arrival): from 1 down to 0 for an outlier
    misfit: Array  # (sensor, 2): rms radians across the ray's vertical plane, and within it

    def where(self, rows: Array, other: Fit) -> Fit:
        """With `other` in place of these rows."""
        found = Fit(*(values.copy() for values in self))
        for values, new in zip(found, other, strict=True):
            values[rows] = new
        return found

    def rows(self, which: Array) -> Fit:
        return Fit(*(values[which] for values in self))


def unit(vectors: Array) -> Array:
    return vectors / np.sqrt(dot(vectors, vectors) + 1e-300)[:, None]


def turned(turns: Array) -> Array:
    """(sensor, 3, 3): the rotations about these vectors, by their lengths in radians."""
    cross, angle = np.cross(np.eye(3), turns[:, None]), np.linalg.norm(turns, axis=1)[:, None, None]
    return np.eye(3) + np.sinc(angle / np.pi) * cross + np.sinc(angle / 2 / np.pi) ** 2 / 2 * (cross @ cross)


def from_angles(xaz: Array, between: Array | float = 90.0) -> Array:
    """The attitudes of upright sensors whose y lies `between` degrees clockwise of x."""
    attitude, angles = np.zeros((len(xaz), 3, 3)), np.radians(np.column_stack([xaz, xaz + between]) % 360)
    attitude[:, 0, 0], attitude[:, 1:, 1], attitude[:, 1:, 2] = 1, np.cos(angles), np.sin(angles)
    return np.round(attitude, 15)


def described(attitude: Array) -> dict[str, Array]:
    """In degrees: x's azimuth, z's angle from the vertical, and the azimuth towards which z leans."""
    (up, north, east), x = attitude[:, 0].T, attitude[:, 1]
    angles = {"xaz": (x[:, 2], x[:, 1]), "tilt": (np.hypot(north, east), up), "tiltaz": (east, north)}
    return {name: np.round(np.degrees(np.arctan2(*sides)), 3) % 360 for name, sides in angles.items()}


def cosines(attitude: Array) -> dict[str, Array]:
    return dict(zip(COSINES, np.round(attitude.reshape(-1, 9).T, 7), strict=True))


def scatter(directions: Array, weights: Array) -> tuple[Array, Array]:
    """The rms parts of these directions along their own principal axes, least first; and those axes, as columns."""
    weights = divide(weights, weights.sum(axis=-1, keepdims=True))
    values, axes = np.linalg.eigh((directions * weights[:, None]) @ directions.swapaxes(1, 2))
    return np.sqrt(np.maximum(values, 0)), axes


def _procrustes(axes: Array, rays: Array, weights: Array, signs: Array, signed: bool) -> tuple[Array, Array]:
    """The attitudes, and the median square of the misfit."""
    shares = weights = np.sqrt(weights)  # gently, since a wrong pick may be a very clean one
    for _ in range(4):
        left, _, right = np.linalg.svd((axes * (signs * shares)[:, None]) @ rays.swapaxes(1, 2))
        match = dot(axes, (attitude := left @ right) @ rays)
        signs = signs if signed else np.sign(match)
        square = 2 - 2 * signs * match
        middle = robust.median(square, weights > 0)
        shares = weights / (1 + square / (2 * middle[:, None] + 1e-4)) ** 2
    return attitude, middle


def start(axes: Array, rays: Array, weights: Array, signed: Array) -> Array:
    """Axes that pressure has not `signed` get signs from an upright z, their own bunching, or an upright x or y."""
    attitude = np.empty((len(axes), 3, 3))
    if signed.any():
        attitude[signed] = _procrustes(axes[signed], rays[signed], weights[signed], np.ones(1), True)[0]
    if not signed.all():
        u, r, w = axes[~signed], rays[~signed], weights[~signed]
        first, misfit = _procrustes(u, r, w, np.sign(u[:, 0] * r[:, 0]), False)
        for way in range(3):
            if len(poor := np.flatnonzero(misfit > np.radians(3 if way == 0 else 12) ** 2)):
                pair, own = (u[poor], r[poor]), 1.0 * (w[poor] > 0)
                along = [dot(v, scatter(v, own)[1][..., 2:]) for v in pair] if way == 0 else [u[poor, way], r[poor, 0]]
                second, other = _procrustes(*pair, w[poor], np.sign(along[0] * along[1]), False)
                better = other < misfit[poor]
                first[poor[better]], misfit[poor[better]] = second[better], other[better]
        attitude[~signed] = first
    return attitude


def refined(axes: Array, rays: Array, weights: Array, attitude: Array, stretch: Array, gained: bool, steps: int) -> Fit:
    """By Gauss and Newton, with the stretch or, if `gained`, with the three gains. Errors come from the residuals."""
    level = np.hypot(rays[:, 1], rays[:, 2])
    north, east = np.where(level > 0, divide(rays[:, 1], level), 1), divide(rays[:, 2], level)
    across, gains = np.stack([0 * level, -east, north], axis=1), np.zeros((len(axes), 3))
    prior = np.diag([1e-2] * 3 + ([_GAIN**-2] * 3 if gained else [_STRETCH**-2]))
    for _ in range(steps):
        cos = rays[:, 0] * np.exp(stretch)[:, None]
        cos, sin = (side / np.sqrt(cos * cos + level * level + 1e-300) for side in (cos, level))
        ray, within = np.stack([cos, sin * north, sin * east], 1), np.stack([-sin, cos * north, cos * east], 1)
        seen = unit((attitude.swapaxes(1, 2) * np.exp(-gains)[:, None]) @ axes)
        sign = np.where(dot(seen, ray) < 0, -1, 1)
        errors = dot(seen, across) * sign, dot(seen, within) * sign
        first = robust.spread(errors[0], weights)
        spreads = first, np.maximum(robust.spread(errors[1], weights), first)
        deviations = np.sqrt(weights * ((errors[0] / spreads[0]) ** 2 + (errors[1] / spreads[1]) ** 2))
        kept = robust.trust(deviations) * (weights > 0) * (np.abs(dot(seen, ray)) > 0.5)
        if gained:
            own = attitude @ ray
            more = [-(attitude @ across) * own, -(attitude @ within) * own]
        else:
            more = [0 * cos[:, None], (sin * cos)[:, None]]
        slopes = np.concatenate([-within, more[0]], axis=1), np.concatenate([across, more[1]], axis=1)
        pulls = [slope * (weights * kept / size**2)[:, None] for slope, size in zip(slopes, spreads, strict=True)]
        inverse = np.linalg.inv(pulls[0] @ slopes[0].swapaxes(1, 2) + pulls[1] @ slopes[1].swapaxes(1, 2) + prior)
        scores = pulls[0] * errors[0][:, None] + pulls[1] * errors[1][:, None]
        held = np.column_stack([0 * gains, gains if gained else stretch]) @ prior
        step = np.clip(-inverse @ (scores.sum(axis=-1) + held)[..., None], -0.6, 0.6)[..., 0]
        attitude = attitude @ turned(-step[:, :3])
        gains, stretch = (gains + step[:, 3:], stretch) if gained else (gains, stretch + step[:, 3])
    # Each arrival's pull, enlarged by the share of the fit that rests on it: a jackknife, to first order.
    shares = [np.minimum(((inverse @ a) * b).sum(axis=1), 0.8) for a, b in zip(pulls, slopes, strict=True)]
    scores = np.add(*(pull * (e / (1 - h) ** 0.75)[:, None] for pull, e, h in zip(pulls, errors, shares, strict=True)))
    count = np.maximum(robust.effective(weights * kept), 1)[:, None, None]
    covariance = inverse @ (scores @ scores.swapaxes(1, 2) + prior) @ inverse * student(count + 1) ** 2
    covariance = np.where(count < 8, np.maximum(1, _size(4 * inverse) / _size(covariance)), 1) * covariance
    contrasts = np.einsum("ki,sij,kj->sk", _PAIRS, covariance[:, 3:, 3:], _PAIRS) if gained else 0 * gains
    misfit = np.sqrt(np.column_stack([robust.mean(error**2, kept) for error in errors]))
    return Fit(attitude, stretch, gains, covariance[:, :3, :3], np.sqrt(np.abs(contrasts).max(axis=1)), kept, misfit)


_PAIRS = np.array([[1.0, -1, 0], [1, 0, -1], [0, 1, -1]])


def _size(covariance: Array) -> Array:
    return np.einsum("sii->s", covariance[:, :3, :3])[:, None, None] + 1e-300


def errors(fit: Fit) -> tuple[Array, Array]:
    """In degrees at 95 %: of x's azimuth, and of z's direction."""
    (up, north, east), z = fit.attitude[:, 1].T, fit.attitude[:, 0]
    level = north * north + east * east + 1e-12
    slope = np.column_stack([np.ones(len(up)), -up * north / level, -up * east / level])
    of_xaz, about_z = (np.einsum("si,sij,sj->s", v, fit.covariance, v) for v in (slope, z))
    of_tilt = np.einsum("sii->s", fit.covariance) - about_z
    return np.minimum(np.degrees(np.sqrt(np.abs(of_xaz))), 180), np.degrees(np.sqrt(np.abs(of_tilt)))


def settled(attitude: Array, normal: Array, planar: Array, signed: Array) -> Array:
    """Of attitudes that fit alike: the right-handed one if the rays lie in a plane; without signs, that with z up."""
    mirrored = attitude - 2 * (attitude @ normal[..., None]) * normal[:, None]
    hand = np.sign(np.linalg.det(attitude))[:, None, None]
    proper = np.where(hand < 0, mirrored, attitude)
    opposite = -np.where(hand < 0, attitude, mirrored)
    proper = np.where((~signed & (opposite[:, 0, 0] > proper[:, 0, 0]))[:, None, None], opposite, proper)
    # On its side, a sensor's z says nothing, and it is taken to be wired rightly.
    up = np.where(np.abs(attitude[:, :1, :1]) > 0.5, np.sign(attitude[:, :1, :1]), hand)
    return np.where(planar[:, None, None], proper, np.where(signed[:, None, None], attitude, attitude * up))
