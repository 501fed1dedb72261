"""Positions from headers, with their scalars applied."""

from __future__ import annotations

import numpy as np

from supolar.io.traces import labels
from supolar.io.traces.layout import scalar
from supolar.io.traces.lengths import FOOT, SCALAR_OF
from supolar.messages import DataError, notice
from supolar.native import Array
from supolar.stations.headers import Headers

_ARC_SECONDS, _DEGREES, _PACKED_DEGREES = 2, 3, 4
_EARTH, _FAR = 6371e3, 100e3


def scaled(headers: Headers, key: str) -> Array:
    """A key's true value for each station."""
    return headers.remembered("true " + key, lambda: _scaled(headers, key))


def _factor(headers: Headers, name: str) -> Array:
    return headers.remembered("factor " + name, lambda: scalar(headers.key(name)))


def _scaled(headers: Headers, key: str) -> Array:
    values = headers.key(key) * (_factor(headers, SCALAR_OF[key]) if key in SCALAR_OF else 1.0)
    if headers.has("xheaders") and headers.has("x" + key):
        extended = np.nan_to_num(headers.key("x" + key))
        return np.where(extended != 0, extended, values)
    return values


def is_geographic(headers: Headers) -> Array:
    unit = headers.key("counit")
    return (unit == _ARC_SECONDS) | (unit == _DEGREES) | (unit == _PACKED_DEGREES)


def mention_feet(headers: Headers) -> None:
    if headers.in_feet:
        notice(
            "the lengths are in feet, so velocities and distances that state no unit are taken in feet too; "
            "metres=1 in supolcat or supolar.read converts the data"
        )


def position(headers: Headers, key: str) -> Array:
    """A key as a distance along a line."""
    if SCALAR_OF.get(key) == "scalco" and is_geographic(headers).any():
        raise DataError(f"{key} is an angle here (see counit), not a distance; give xkey=offset or another")
    mention_feet(headers)
    return scaled(headers, key)


def radians(values: Array, unit: Array) -> Array:
    size = np.abs(values)
    packed = np.sign(values) * (size // 10000 + size // 100 % 100 / 60 + size % 100 / 3600)
    return np.radians(np.select([unit == _ARC_SECONDS, unit == _PACKED_DEGREES], [values / 3600, packed], values))


def _apart(headers: Headers) -> tuple[Array, Array]:
    sx, sy, gx, gy = (scaled(headers, key) for key in ("sx", "sy", "gx", "gy"))
    geographic = is_geographic(headers)
    if not geographic.any():
        return gx - sx, gy - sy
    slon, slat, lon, lat = (radians(values, headers.key("counit")) for values in (sx, sy, gx, gy))
    east = np.cos(slat) * np.sin(lon - slon)
    north = np.sin(lat) * np.cos(slat) * np.cos(lon - slon) - np.cos(lat) * np.sin(slat)
    arc = np.arctan2(
        np.hypot(east, north), np.sin(lat) * np.sin(slat) + np.cos(lat) * np.cos(slat) * np.cos(lon - slon)
    )
    stretch = _EARTH * arc / np.maximum(np.hypot(east, north), 1e-300)
    return np.where(geographic, east * stretch, gx - sx), np.where(geographic, north * stretch, gy - sy)


def _contradicted(headers: Headers, east: Array, north: Array) -> Array:
    """Whether offset is set, and is none of the distances that a writer might mean by it."""
    offset, horizontal = np.abs(scaled(headers, "offset")), np.hypot(east, north)
    meant = [
        horizontal,
        np.hypot(horizontal, rise(headers)),
        np.abs(east),
        np.abs(north),
        horizontal * FOOT,
        horizontal / FOOT,
    ]
    meant.append(horizontal / scalar(headers.key("scalco")))
    return (offset > 0) & (np.abs(np.array(meant) - offset) > 10 + 0.2 * offset).all(axis=0)


def from_source(headers: Headers, needed: bool = False) -> tuple[Array, Array]:
    """East and north from source to receiver. On the globe, the path's length in its direction of arrival.

    A position of 0, 0 is taken as not set if the file had none, if it is on the globe and offset is 0, or if offset
    contradicts it. Such a station gets 0 and 0, or an error if the direction is `needed`.
    """
    east, north = headers.remembered(f"from source {needed}", lambda: np.array(_from_source(headers, needed)))
    return east, north


def _from_source(headers: Headers, needed: bool) -> tuple[Array, Array]:
    east, north = _apart(headers)
    source, receiver = ((scaled(headers, end + "x") == 0) & (scaled(headers, end + "y") == 0) for end in "sg")
    if not (lone := source != receiver).any():
        return east, north
    silent = scaled(headers, "offset") == 0
    odd = _contradicted(headers, east, north)
    unset = lone & (odd | (silent & is_geographic(headers)) | (source & headers.flagged(labels.NO_SOURCE)))
    if needed and unset.any():
        k = int(np.argmax(unset))
        what, keys = ("source", "sx and sy") if source[k] else ("receiver", "gx and gy")
        raise DataError(
            f"station {headers.key('station')[k]} has no {what} position: {keys} are 0"
            f"{', which offset contradicts' * bool(odd[k])}; set them, or give the rotation as angle="
        )
    if needed and (lone & silent & (np.hypot(east, north) > _FAR)).any():
        notice(f"a position of 0, 0 is used, though it is over {_FAR / 1000:g} km away; are sx to gy all set?")
    return np.where(unset, 0, east), np.where(unset, 0, north)


def rise(headers: Headers) -> Array:
    """How far the receiver is above the source."""
    buried = np.nan_to_num(headers.key("xgdepth")) if headers.has("xgdepth") else 0
    return scaled(headers, "gelev") - buried - (scaled(headers, "selev") - scaled(headers, "sdepth"))


def on_the_map(headers: Headers) -> Array:
    """(station, 2): each receiver's east and north in m. On the globe, from the first receiver."""
    gx, gy = scaled(headers, "gx"), scaled(headers, "gy")
    mention_feet(headers)
    if not is_geographic(headers).any():
        return np.column_stack([gx, gy])
    lon, lat = (radians(values, headers.key("counit")) for values in (gx, gy))
    return _EARTH * np.column_stack([np.sin(lon - lon[0]) * np.cos(lat), lat - lat[0]])


def has_coordinates(headers: Headers) -> Array:
    """Whether the coordinates of each station and its source lie apart, by the key offset if that is set."""
    distance, offset = np.hypot(*from_source(headers)), np.abs(scaled(headers, "offset"))
    return (distance > 0) & (
        (offset == 0) | (np.abs(distance - offset) <= np.maximum(1 + 0.1 * offset, np.minimum(offset / 2, 10)))
    )
