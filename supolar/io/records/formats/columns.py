"""Recordings as text, with a column for each channel: SESAME's ASCII format, and plain tables."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import numpy as np

from supolar.io.records import channels
from supolar.io.records.formats import extras
from supolar.io.text.lines import read_lines
from supolar.io.text.tables import Given, Table
from supolar.messages import DataError, notice
from supolar.native import Array

_TIME_NAMES = ("t", "time", "times", "seconds", "sec", "timestamp", "utc", "datetime", "date")
_DATE = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d*)?"


def _table(name: str, lines: list[str]) -> Table:
    given = Given(name)
    given.lines = lines
    return Table(given)


def _sesame_start(value: str) -> Any:
    from obspy import UTCDateTime

    try:
        year, month, day, hour, minute, seconds = map(float, re.split(r"[\s:/T-]+", value.replace(",", ".")))
        return UTCDateTime(int(year), int(month), int(day), int(hour), int(minute)) + seconds
    except (ValueError, OverflowError):
        if value:
            notice(f"START_TIME '{value}' is not understood, so the traces have no date")
        return UTCDateTime(0)


def _sesame_number(keywords: dict[str, str], name: str) -> float:
    try:
        return float((keywords.get(name, "").split() or ["0"])[0].replace(",", "."))
    except ValueError:
        raise DataError(f"{name} is '{keywords[name]}', which is no number") from None


def _sesame_samples(name: str, lines: list[str], first: int) -> Array:
    """(channel, sample), from the line `first` on."""
    try:
        return np.loadtxt(lines[first:], ndmin=2).T
    except ValueError:  # it may have commas; and if it has a bad row, the table names it
        table = _table(name, [""] * first + lines[first:])
        return np.array([table.numbers(column) for column in range(table.width)])


def read_sesame(path: str, name: str) -> list[Any]:
    """Lines of KEYWORD = value, a line that begins with ####, and then the vertical and two horizontals."""
    from obspy import Trace

    lines = read_lines(path)
    is_row = (re.match(r"\s*[-+.]?\d[^=]*$", line) for line in lines)
    first = next((number for number, row in enumerate(is_row) if row), len(lines))
    pairs = (line.partition("#")[0].partition("=") for line in lines[:first])
    keywords = {key.strip().upper(): value.strip() for key, _, value in pairs}
    rate, promised, north = (_sesame_number(keywords, key) for key in ("SAMP_FREQ", "NDAT", "NORTH_ROT"))
    if not rate > 0 or first == len(lines):
        raise DataError("it needs SAMP_FREQ, and rows of samples")
    rows = _sesame_samples(name, lines, first)
    if promised and promised != rows.shape[1]:
        notice(f"{name} has {rows.shape[1]} rows of samples, though NDAT is {promised:.0f}")
    stats = {"station": keywords.get("STA_CODE", "").replace(".", "_"), "sampling_rate": rate}
    start, traces = _sesame_start(keywords.get("START_TIME", "")), []
    for column, samples in enumerate(rows):
        words = keywords.get(f"CH{column}_ID", "").split() or ["VNE"[column] if column < 3 else f"CH{column}"]
        code = words[-1].upper()  # SEISAN writes the instrument first, as in S Z
        letter = channels.split(code)[1]
        trace = Trace(samples.copy(), stats | {"starttime": start, "channel": code})
        if north and letter in ("N", "E"):
            extras.add(trace, direction=((north + (90 if letter == "E" else 0)) % 360, 90.0))
            if letter == "E" and column == 1:
                notice("NORTH_ROT is taken as the azimuth of the north channel, though the east channel comes first")
        traces.append(trace)
    return traces


def _times(table: Table, column: int) -> tuple[int, Array]:
    """The instant in nanoseconds since 1970 from which a column's times count, and those times in seconds."""
    if not re.match(_DATE, table.rows[0][1][column]):
        return 0, table.seconds(column)
    try:
        dates = np.array([cells[column].removesuffix("Z") for _, cells in table.rows], "M8[ns]").astype(np.int64)
    except (ValueError, IndexError) as error:
        raise DataError(f"column {column + 1} does not hold a date in each row: {error}") from None
    return int(dates[0]), (dates - dates[0]) / 1e9


def _time_column(table: Table) -> int | None:
    """The one that is named so; or the first, if it is not named as a channel and rises from row to row."""
    for column in dict.fromkeys((table.find(_TIME_NAMES), table.first_column())):
        if column is None or len(table.rows) < 3:
            continue
        is_named_time = column == table.find(_TIME_NAMES) and table.names[column] != "t"  # T may be the transverse
        if is_named_time or (np.diff(_times(table, column)[1]) > 0).all():
            return column
    return None


def _interval(table: Table, times: Array) -> float:
    """The shortest decimal, or inverse of one, that fits times which were rounded when they were printed."""
    steps = np.arange(len(times))
    mean = float(times[-1] - times[0]) / steps[-1]
    misses = np.abs(times - times[0] - mean * steps)
    if not mean > 0 or misses.max() > 0.3 * mean:
        line = table.rows[int(np.argmax(np.abs(np.diff(times) - mean))) + 1][0]
        raise DataError(f"its times are not evenly spaced, as at line {line}")
    for digits in range(6):
        for trial in (float(f"{mean:.{digits}e}"), 1 / float(f"{1 / mean:.{digits}e}")):
            if abs(trial - mean) * steps[-1] <= max(misses.max(), 1e-6 * mean):
                return trial
    return mean


def _named_channels(table: Table, columns: list[int]) -> dict[int, str]:
    """The channel code of each column whose name, with those of its partners, makes it a component."""
    sensors: dict[str, dict[int, str]] = defaultdict(dict)
    for column in columns if table.names else ():
        code = re.sub(r"^([ZXYNE])_(.+)", r"\2_\1", table.names[column].upper()).replace(".", "_")
        sensors[channels.split(code)[0]][column] = code
    found: dict[int, str] = {}
    for codes in sensors.values():
        letters = [channels.split(code)[1] for code in codes.values()]
        if len(channels.axes(*letters)[0]) > 1 or channels.triple(letters):
            found |= codes
    return found


def _channels(table: Table, columns: list[int], order: str | None) -> dict[int, str]:
    """The channel code of each column that is read."""
    named = _named_channels(table, columns)
    numbered = all(code[-1].isdigit() for code in named.values())
    if named and not (order and numbered):
        if others := [table.names[column] for column in columns if column not in named]:
            notice(f"{table.path}: these columns are no component, and are left out: {', '.join(others)}")
        return named
    if len(columns) == 1:
        return {columns[0]: ""}
    if len(columns) != len(order or "zxy"):
        raise DataError(f"it has {len(columns)} columns of samples; name them in a first row, as z x y, or give order=")
    if not order:
        notice(f"{table.path}: no column is named as a component; taking them as z, x, y; order= says otherwise")
    letters = (order or "zxy").upper()
    return {column: "XDH" if letter == "P" else letter for column, letter in zip(columns, letters, strict=True)}


def read_table(path: str, name: str, dt: float | None, order: str | None) -> list[Any]:
    """A column for each channel, and perhaps one of times. `dt` and `order` are what the user says of them."""
    from obspy import Trace, UTCDateTime

    table = _table(name, read_lines(path))
    origin, start, time_column = 0, 0.0, _time_column(table)
    if time_column is not None:
        origin, times = _times(table, time_column)
        start, dt = float(times[0]), dt or _interval(table, times)
    elif not dt:
        raise DataError("no column holds evenly rising times; give dt= (seconds)")
    stats = {"delta": dt, "starttime": UTCDateTime(ns=origin + round(start * 1e9))}
    columns = [column for column in table.filled if column != time_column]
    traces = [
        Trace(table.samples(column), stats | {"channel": code})
        for column, code in _channels(table, columns, order).items()
    ]
    if not origin and abs(start) < 1e8:  # later times are seconds since 1970
        for trace in traces:
            extras.add(trace, origin=0)
    return traces


def looks_like_table(head: bytes) -> bool:
    """Whether these first bytes are text, most of whose last rows begin with a number."""
    text = head.replace(b"\0", b"") if head[:2] in (b"\xff\xfe", b"\xfe\xff") else head
    rows = [line for line in text.splitlines()[:-1] if line.strip()][-16:]
    numeric = sum(bool(re.match(rb"\W{0,12}\d", row.strip())) for row in rows)
    return b"\0" not in text and numeric > max(len(rows) // 2, 1)
