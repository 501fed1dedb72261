"""A line of stations on the map: which way it runs, where along it each station is, and which lie behind their shot."""

from __future__ import annotations

import numpy as np

from supolar.messages import notice
from supolar.native import Array
from supolar.stations import geometry
from supolar.stations.headers import Headers

_NEARLY = np.sin(np.radians(2))  # a line this near to east or north is taken to run exactly so


def _axis(vectors: Array) -> Array | None:
    """The unit vector, east and north, along which these mostly lie. It points east, or else north."""
    if not vectors.any():
        return None
    axis = np.linalg.eigh(vectors.T @ vectors)[1][:, 1]
    axis = np.round(np.abs(axis)) if np.abs(axis).min() < _NEARLY else axis
    return axis if axis[0] >= 0 else -axis


def _bearing(degrees: float) -> Array:
    return np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])


def _of_receivers(headers: Headers) -> tuple[Array, Array | None]:
    """Their places, and the axis along which they lie."""
    places = geometry.on_the_map(headers)
    return places, _axis(places - places[0] - (places - places[0]).mean(axis=0))


def with_x(headers: Headers, xaz: float | None) -> tuple[Array, Array]:
    """For one array: each station's position along it in m, and whether its x points against those positions."""
    places, axis = _of_receivers(headers)
    if axis is None:
        return places[:, 0], np.zeros(len(places), bool)
    along, radial, offset = places @ axis, headers.radial, geometry.scaled(headers, "offset")
    if np.std(places @ [axis[1], -axis[0]]) > 0.25 * np.std(along):
        notice("the stations do not lie on one line; their positions are taken along their longest side; see ensemble=")
    from_source = np.column_stack(geometry.from_source(headers)) @ axis
    away = np.where(geometry.has_coordinates(headers), from_source, offset * np.sign(np.cov(along, offset)[0, 1]))
    turn = False
    if xaz is not None:
        turn = bool(axis @ _bearing(xaz) < 0)
    elif radial.all():
        if turn := bool((away < 0).any() and not (away > 0).any()):
            notice(
                "x is coded as radial, so positions and slownesses count away from the source; xkey=gx counts them east"
            )
    elif (offset < 0).any() and np.corrcoef(along, offset + 1e-9 * along)[0, 1] < -0.9:
        turn = axis[1] != 0  # along gx itself, x has always been taken to point east
        if not turn:
            notice("x is taken to point east, though the offsets increase to the west; if it points west, give xaz=270")
    sign = -1 if turn else 1
    return sign * along, radial & (sign * away < 0)


class Line:
    """The way in which a stream's line runs. The first stations that show it decide, so that all are measured alike."""

    def __init__(self, xaz: float | None = None) -> None:
        self._along: Array | None = None
        self._ahead = None if xaz is None else _bearing(xaz)
        self._length = 0.0

    @property
    def knows_sides(self) -> bool:
        """Whether further stations can change nothing in `signed_offsets`."""
        return bool(self._length)

    def positions(self, headers: Headers) -> Array:
        """Each station's position in m, increasing to the east, or else to the north."""
        places, own = _of_receivers(headers)
        if self._along is None:
            self._along = own
        if own is None or self._along is None:
            return places[:, 0]
        return places @ (self._along if abs(own @ self._along) > 0.8 else own)  # the latter for another line

    def signed_offsets(self, headers: Headers) -> Array:
        """The key offset or, where that is 0, the distance between the coordinates. Negative behind the shot.

        Coordinates, where they agree with it, give the side: offset is often stored unsigned.
        """
        offset, vectors = geometry.scaled(headers, "offset"), np.column_stack(geometry.from_source(headers))
        distance, placed = np.hypot(*vectors.T), geometry.has_coordinates(headers)
        size = np.where(offset != 0, np.abs(offset), distance)
        if not self._length and (axis := _axis(vectors[placed])) is not None:
            self._length = distance[placed].max()
            self._ahead = _forward(axis) if self._ahead is None else self._ahead
        if self._ahead is None:
            return offset
        along, across = vectors @ self._ahead, vectors @ _forward(self._ahead[::-1] * [1, -1])
        crossing = (np.abs(across) > 2 * np.abs(along)) & (np.abs(across) > self._length / 4)  # on another line
        return np.where(np.where(placed, np.where(crossing, across, along), offset) < 0, -size, size)


def _forward(axis: Array) -> Array:
    """Of an axis's two directions, the one to the east or, for a line within 26.6 degrees of north, to the north."""
    return axis * np.sign(axis[0] if abs(axis[0]) >= 0.5 * abs(axis[1]) else axis[1])
