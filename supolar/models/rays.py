"""Two-point rays from the surface through flat layers. Points are (..., 3): z up, x, y."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.imaging.location import Layers
from supolar.native import Array


class Leg(NamedTuple):
    """The ray from a buried point up to one at the surface."""

    time: Array
    leaving: Array  # unit vectors along it, at the buried point
    arriving: Array  # and at the surface


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def leg(layers: Layers, buried: Array, surface: Array) -> Leg:
    apart = (surface - buried) * [0, 1, 1]
    distance, v = np.linalg.norm(apart, axis=-1), np.array(layers.v)
    tops = np.cumsum([0, *layers.thickness])
    crossed = np.clip(-buried[:, :1] - tops, 0, [*layers.thickness, np.inf])
    v = np.where(crossed > 0, v, v[0])
    lo, hi = np.zeros(len(buried)), 1 / v.max(axis=1)
    for _ in range(40):  # bisect the ray parameter
        p = (lo + hi) / 2
        sines = p[:, None] * v
        cosines = np.sqrt(1 - sines * sines)
        short = (crossed * sines / cosines).sum(axis=1) < distance
        lo, hi = np.where(short, p, lo), np.where(short, hi, p)

    def direction(layer: Array) -> Array:
        rows = np.arange(len(buried))
        return _unit(apart) * sines[rows, layer, None] + cosines[rows, layer, None] * [1, 0, 0]

    deepest = (crossed > 0).sum(axis=1) - 1
    return Leg((crossed / (v * cosines)).sum(axis=1), direction(deepest), direction(0 * deepest))


def on_plane(normal: Array, point: Array, source: Array, receivers: Array) -> Array:
    """Where rays reflect from a plane: for any plane under one layer, and for a level one under several."""
    above_source, above = (source - point) @ normal, (receivers - point) @ normal
    image = source - 2 * above_source * normal
    return image + (receivers - image) * (above_source / (above_source + above))[:, None]


def on_dome(layers: Layers, centre: Array, radii: Array, source: Array, receivers: Array) -> tuple[Array, Array]:
    """Where rays reflect from an ellipsoid, and its normal there, which bisects the two legs."""
    normal = np.tile([1.0, 0, 0], (len(receivers), 1))
    for _ in range(6):  # the dome is small beside its depth, so this settles at once
        points = centre + radii * _unit(radii * normal)
        normal = _unit(leg(layers, points, source).leaving + leg(layers, points, receivers).leaving)
    return points, normal
