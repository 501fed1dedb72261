"""Positions from headers, with their scalars applied."""

from __future__ import annotations

import numpy as np

from supolar.io.traces.layout import scalar
from supolar.messages import DataError
from supolar.native import Array
from supolar.stations.headers import Headers

_SCALARS = dict.fromkeys(("sx", "sy", "gx", "gy", "cdpx", "cdpy"), "scalco") | dict.fromkeys(
    ("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep"), "scalel"
)
_ARC_SECONDS, _DEGREES, _PACKED_DEGREES = 2, 3, 4
_EARTH = 6371e3


def scaled(headers: Headers, key: str) -> Array:
    """A key's true value for each station."""
    values = headers.key(key) * (scalar(headers.key(_SCALARS[key])) if key in _SCALARS else 1.0)
    if headers.has("xheaders") and headers.has("x" + key):
        extended = np.nan_to_num(headers.key("x" + key))
        return np.where(extended != 0, extended, values)
    return values


def is_geographic(headers: Headers) -> Array:
    return np.isin(headers.key("counit"), (_ARC_SECONDS, _DEGREES, _PACKED_DEGREES))


def position(headers: Headers, key: str) -> Array:
    """A key as a distance along a line."""
    if _SCALARS.get(key) == "scalco" and is_geographic(headers).any():
        raise DataError(f"{key} is an angle here (see counit), not a distance; give xkey=offset or another")
    return scaled(headers, key)


def _radians(values: Array, unit: Array) -> Array:
    size = np.abs(values)
    packed = np.sign(values) * (size // 10000 + size // 100 % 100 / 60 + size % 100 / 3600)
    return np.radians(np.select([unit == _ARC_SECONDS, unit == _PACKED_DEGREES], [values / 3600, packed], values))


def from_source(headers: Headers) -> tuple[Array, Array]:
    """East and north from source to receiver. On the globe, the path's length in its direction of arrival."""
    sx, sy, gx, gy = (scaled(headers, key) for key in ("sx", "sy", "gx", "gy"))
    geographic = is_geographic(headers)
    if not geographic.any():
        return gx - sx, gy - sy
    slon, slat, lon, lat = (_radians(values, headers.key("counit")) for values in (sx, sy, gx, gy))
    east = np.cos(slat) * np.sin(lon - slon)
    north = np.sin(lat) * np.cos(slat) * np.cos(lon - slon) - np.cos(lat) * np.sin(slat)
    arc = np.arctan2(
        np.hypot(east, north), np.sin(lat) * np.sin(slat) + np.cos(lat) * np.cos(slat) * np.cos(lon - slon)
    )
    stretch = _EARTH * arc / np.maximum(np.hypot(east, north), 1e-300)
    return np.where(geographic, east * stretch, gx - sx), np.where(geographic, north * stretch, gy - sy)


def rise(headers: Headers) -> Array:
    """How far the receiver is above the source."""
    return scaled(headers, "gelev") - (scaled(headers, "selev") - scaled(headers, "sdepth"))


def on_the_map(headers: Headers) -> Array:
    """(station, 2): each receiver's east and north in m. On the globe, from the first receiver."""
    gx, gy = scaled(headers, "gx"), scaled(headers, "gy")
    if not is_geographic(headers).any():
        return np.column_stack([gx, gy])
    lon, lat = (_radians(values, headers.key("counit")) for values in (gx, gy))
    return _EARTH * np.column_stack([np.sin(lon - lon[0]) * np.cos(lat), lat - lat[0]])


def has_coordinates(headers: Headers) -> Array:
    """Whether the coordinates of each station and its source lie apart, by the key offset if that is set."""
    distance, offset = np.hypot(*from_source(headers)), np.abs(scaled(headers, "offset"))
    return (distance > 0) & (
        (offset == 0) | (np.abs(distance - offset) <= np.maximum(1 + 0.1 * offset, np.minimum(offset / 2, 10)))
    )


def signed_offset(headers: Headers) -> Array:
    from supolar.stations.line import Line

    return Line().signed_offsets(headers)
