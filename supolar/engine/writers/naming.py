"""The columns that end a table whose data have names, dates, or positions on the globe."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.native import Array
from supolar.operations.contract import Columns, Result
from supolar.stations import geometry
from supolar.stations.headers import Headers

_NAMES = ("id", "time")
_OF_THE_EVENT = ("event", "event_time", "event_latitude", "event_longitude", "event_depth", "distance", "event_baz")
_PLACES = ("latitude", "longitude", *_OF_THE_EVENT)
COLUMNS = (*_NAMES, *_PLACES)


def _in_utc(headers: Headers, rows: Array, seconds: Array, digits: int = 6) -> Array:
    """Times on the axes of these stations as text; '' where one is not known."""
    known = headers.dated[rows] & np.isfinite(seconds)
    moments = headers.origins[rows] + np.rint(np.where(known, seconds.astype(np.float64), 0) * 1e6).astype(np.int64)
    moments = np.round(moments, digits - 6).astype("M8[us]")
    return np.where(known, np.datetime_as_string(moments, "us" if digits == 6 else "ms", "UTC"), "")


def _on_the_globe(headers: Headers, rows: Array) -> dict[str, Array]:
    def degrees(key: str) -> Array:
        return np.round(np.degrees(geometry.radians(geometry.scaled(headers, key), headers.key("counit"))), 6)

    found = {"latitude": degrees("gy")[rows], "longitude": degrees("gx")[rows]}
    if not (has_event := (headers.key("sx") != 0) | (headers.key("sy") != 0)).any():
        return found
    east, north = geometry.from_source(headers)
    distance = np.hypot(east, north)
    of_the_event = {
        "event_latitude": degrees("sy"),
        "event_longitude": degrees("sx"),
        "event_depth": geometry.scaled(headers, "sdepth").astype(np.float32),
        "distance": np.where(distance > 0, np.rint(distance), np.nan),
        "event_baz": np.where(distance > 0, np.degrees(np.arctan2(-east, -north)) % 360, np.nan).astype(np.float32),
    }
    found["event"] = np.where(headers.key("ep"), headers.key("ep"), headers.key("fldr"))[rows]
    found["event_time"] = _in_utc(headers, rows, headers.key("o")[rows] if headers.has("ungpow") else np.nan * rows, 3)
    return found | {name: np.where(has_event, values, np.nan)[rows] for name, values in of_the_event.items()}


def columns(headers: Headers, result: Result) -> dict[str, Array]:
    """id is NET.STA.LOC.CH. time is, in UTC, the start of the row's window, or the time of its sample or event."""
    rows, found = result.owners(), {}
    if any(ids := headers.ids):
        found["id"] = ids[rows]
    seconds = result.table.get("tmin", result.table.get("t"))
    if seconds is not None and headers.dated.any():
        found["time"] = _in_utc(headers, rows, seconds)
    if geometry.is_geographic(headers).any():
        found |= {name: values for name, values in _on_the_globe(headers, rows).items() if name not in result.table}
    return found


def filled(table: Columns, names: Sequence[str]) -> Columns:
    """With just these of our columns, so that all parts of a table have the same. One that it lacks is empty."""
    empty = np.full(len(next(iter(table.values()), ())), "")
    rest = {name: values for name, values in table.items() if name not in COLUMNS}
    return rest | {name: table.get(name, empty) for name in names}


def in_order(table: Columns, names: Sequence[str], last: Sequence[str]) -> Columns:
    """An operation's columns, those of `names` that are id and time, its `last` columns, and then any of places.

    Scripts cut columns by their place, so a new one never comes before an old one.
    """
    table = filled(table, [name for name in names if name in _NAMES or name in table]) if table else {}
    ending = [name for name in (*_NAMES, *last, *_PLACES) if name in table]
    return {name: table[name] for name in (*(name for name in table if name not in ending), *ending)}
