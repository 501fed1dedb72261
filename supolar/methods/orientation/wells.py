"""Tools that lie along a deviated well. Vectors are up, north, east, and a well's axis points up the hole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.gather import divide
from supolar.methods.orientation import attitudes
from supolar.native import Array

_LEVEL = np.sin(np.radians(4))  # a string that is flatter than this does not show which end is up the hole
_MEASURED, _STRAIGHT = np.radians(2), np.radians(8)  # how far a measured ray, and a straight one's dip, may be out


def along_receivers(places: Array) -> tuple[Array | None, bool]:
    """The axis at each place, from a parabola through the nearest; None if there is only one place.

    Also whether the string is so level that its first place was taken to be nearest the well's head.
    """
    points, first, which = np.unique(places, axis=0, return_index=True, return_inverse=True)
    if len(points) < 2:
        return None, False
    points = points - points.mean(axis=0)
    order = np.argsort(points @ np.linalg.eigh(points.T @ points)[1][:, 2])
    chord = points[order[-1]] - points[order[0]]
    level = bool(abs(chord[0]) < _LEVEL * np.linalg.norm(chord))
    order = order[::-1] if (first[order[0]] < first[order[-1]] if level else chord[0] < 0) else order
    points = points[order]
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    rounded = not (places % 1).any()  # whole metres need more levels to average over
    size = min(int(np.clip(100 / np.median(steps), 5, 25)) | 1 if rounded else 5, len(points))
    near = np.clip(np.arange(len(points)) - size // 2, 0, len(points) - size)[:, None] + np.arange(size)
    length = np.concatenate([[0], np.cumsum(steps)])
    powers = ((length[near] - length[:, None]) / steps.mean())[..., None] ** np.arange(2 + (size > 3))
    axes = attitudes.unit((np.linalg.pinv(powers) @ points[near])[:, 1])
    return axes[np.argsort(order)][which.ravel()], level


class Path(NamedTuple):
    """A survey, finely sampled."""

    depth: Array  # measured along the hole
    places: Array  # from the well's head
    axes: Array

    @classmethod
    def surveyed(cls, depth: Array, inclination: Array, azimuth: Array) -> Path:
        """By arcs of circles between the stations (minimum curvature). Above the first, the well is vertical."""
        i, a = np.radians(inclination), np.radians(azimuth)
        down = np.column_stack([-np.cos(i), np.sin(i) * np.cos(a), np.sin(i) * np.sin(a)])
        fine = np.union1d(depth, np.linspace(depth[0], depth[-1], 8001))
        at = np.interp(fine, depth, np.arange(len(depth)))
        before, after = down[at.astype(int)], down[np.minimum(at.astype(int) + 1, len(depth) - 1)]
        bend, share = np.arccos(np.clip((before * after).sum(axis=1), -1, 1))[:, None] / np.pi, at[:, None] % 1
        down = attitudes.unit(
            (1 - share) * np.sinc((1 - share) * bend) * before + share * np.sinc(share * bend) * after
        )
        steps = np.vstack([[-depth[0], 0, 0], (down[1:] + down[:-1]) / 2 * np.diff(fine)[:, None]])
        return cls(fine, np.cumsum(steps, axis=0), -down)

    def at(self, depth: Array) -> tuple[Array, Array]:
        """Places and axes at these measured depths. Beyond its ends the well runs straight on."""
        places, axes = (np.column_stack([np.interp(depth, self.depth, v) for v in each.T]) for each in self[1:])
        return places - axes * (depth - np.clip(depth, self.depth[0], self.depth[-1]))[:, None], attitudes.unit(axes)

    def turns_back(self, depth: Array) -> Array:
        """Whether the well has another direction elsewhere at the elevation of these measured depths."""
        (places, axes), step = self.at(np.unique(depth)), max(len(self.depth) // 500, 1)
        level = np.abs(places[:, :1] - self.places[::step, 0]) < 0.5
        return (level & (axes @ self.axes[::step].T < np.cos(np.radians(3)))).any(axis=1)

    def nearest(self, places: Array) -> tuple[Array, Array]:
        """The measured depth of the well's nearest point to each place, or elevation alone; and how far off it is."""
        points, which = np.unique(places, axis=0, return_inverse=True)
        own = self.places[:, : places.shape[1]]
        found = np.array([np.argmin(((own - point) ** 2).sum(axis=1)) for point in points])
        return self.depth[found][which.ravel()], np.linalg.norm(own[found] - points, axis=1)[which.ravel()]


def leaning(axes: Array) -> Array:
    """The attitudes of tools that lay up, north and east, and were then leant over to these axes without a twist."""
    about = np.cross([1.0, 0, 0], axes)
    size = np.linalg.norm(about, axis=1, keepdims=True)
    return attitudes.turned(-divide(about, size) * np.arctan2(size, axes[:, :1]))


def spun(measured: Array, rays: Array, axes: Array) -> tuple[Array, Array, Array]:
    """From a P wave's axis in the tool: its xaz if it were stood upright, the true ray, and how sure the sign is.

    The ray keeps the straight one's azimuth. Its dip is moved to the measured angle with the well, as far as that
    angle depends on it.
    """
    slant = (rays * axes).sum(axis=1)
    measured = measured * np.where(measured[:, 0] * slant < 0, -1, 1)[:, None]
    azimuth, straight = np.arctan2(rays[:, 2], rays[:, 1]), np.arccos(np.clip(rays[:, 0], -1, 1))
    ahead, dip = axes[:, 1] * np.cos(azimuth) + axes[:, 2] * np.sin(azimuth), straight
    for _ in range(4):
        cos, slope = axes[:, 0] * np.cos(dip) + ahead * np.sin(dip), ahead * np.cos(dip) - axes[:, 0] * np.sin(dip)
        weight = 1 / (_MEASURED**2 * (1.0001 - measured[:, 0] ** 2))
        pull = weight * slope * (measured[:, 0] - cos) + (straight - dip) / _STRAIGHT**2
        dip = np.clip(dip + pull / (weight * slope**2 + _STRAIGHT**-2), 1e-6, np.pi - 1e-6)
    ray = np.column_stack([np.cos(dip), np.sin(dip) * np.cos(azimuth), np.sin(dip) * np.sin(azimuth)])
    own = np.einsum("sij,sj->si", leaning(axes), ray)
    xaz = np.degrees(np.arctan2(own[:, 2], own[:, 1]) - np.arctan2(measured[:, 2], measured[:, 1])) % 360
    return xaz, ray, np.minimum(np.minimum(np.abs(slant), np.abs(measured[:, 0])) / 0.4, 1)
