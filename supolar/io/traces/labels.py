"""What a header says about a recording: its name, its date, its picks, and its place in a longer record.

All but the date are kept in SU alone, in bytes to which SU gives no meaning; see spare.py.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from supolar.io.traces import spare
from supolar.io.traces.block import Traces
from supolar.io.traces.spare import FEET, FOLLOWED, FOLLOWS, ID_KEYS, NO_SOURCE, PICKED, PICKS, PIECE
from supolar.native import Array

__all__ = ["FEET", "FOLLOWED", "FOLLOWS", "ID_KEYS", "NO_SOURCE", "PICKED", "PICKS", "PIECE"]

_EARLIEST, _LATEST = 1900, 2199
_NOT_STATED, _GMT = 0, 2  # in timbas


def flagged(traces: Traces, flag: int | Array) -> Array:
    """Which traces have this flag. A column of flags gives a row for each."""
    return spare.flagged(traces.shape.format, traces.raw, flag)


def set_flag(traces: Traces, flag: int, on: Array | bool = True) -> None:
    spare.set_flag(traces.shape.format, traces.raw, flag, on)


def marks(traces: Traces) -> Array:
    """Which attribute each trace is, from 1; 0 for a trace that is none. Use this, and not the bare key mark."""
    return spare.marks(traces.shape.format, traces.raw)


def set_picks(traces: Traces, picks: Mapping[str, float]) -> None:
    """Give all the traces these picks, which are in seconds on their axis."""
    base = 0.0
    if any(abs(float(np.float32(seconds)) - seconds) > traces.shape.dt / 20 for seconds in picks.values()):
        base = float(np.float32(traces.t0[0]))
    if base:
        traces.set("unscale", base)
        set_flag(traces, spare.PICKS_FROM_BASE)
    for name, seconds in picks.items():
        halves = np.array([seconds - base or -0.0], ">f4").view(">i2")  # no bits would mean no pick
        for key, half in zip(PICKS[name], halves, strict=True):
            traces.set(key, half)
    set_flag(traces, PICKED, bool(picks))


def names(traces: Traces) -> list[str]:
    """Each trace's NET.STA.LOC.CHA, or ''."""
    if traces.shape.format.kind != "su" or not traces.get("id0").any():
        return [""] * len(traces)
    rows = traces.raw[:, spare.NAME].view(traces.shape.format.order + "i2").astype(">i2")
    texts = (name.decode("latin-1") for name in rows.view("S24")[:, 0].tolist())  # less the zeros at their ends
    return [text if text.count(".") == 3 and text.isascii() and text.isprintable() else "" for text in texts]


def set_names(traces: Traces, texts: Sequence[str]) -> None:
    packed = b"".join(text.encode("ascii", "replace")[:24].ljust(24, b"\0") for text in texts)
    for key, pairs in zip(ID_KEYS, np.frombuffer(packed, ">i2").reshape(-1, 12).T, strict=True):
        traces.set(key, pairs)


def dated(traces: Traces) -> Array:
    """Which traces have a date in UTC."""
    year, day = traces.get("year"), traces.get("day")
    years = ((year > 0) & (year < 100)) | ((year >= _EARLIEST) & (year <= _LATEST))
    basis = traces.get("timbas")
    in_utc = (basis == _NOT_STATED) | (basis == _GMT) | (basis == spare.UTC)
    placeholder = (year == 1970) & (day == 1)  # what ObsPy gives an undated file
    return in_utc & years & (day >= 1) & (day <= 366) & ~placeholder


def origins(traces: Traces) -> Array:
    """When each trace's time axis is 0, in microseconds since 1970. Without a date, the day is the first of 1970."""
    year, day, hour, minute, sec = (traces.get(key) for key in ("year", "day", "hour", "minute", "sec"))
    year = np.where((year <= 0) | (year > _LATEST), 1970, year + 1900 * (year < 100) + 100 * (year < 50))
    days = (year - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64) + np.maximum(day, 1) - 1
    fraction = spare.microseconds(traces.shape.format, traces.raw)
    if traces.shape.header > 240:
        fraction = np.where((nanoseconds := traces.get("xnsec")) != 0, (nanoseconds + 500) // 1000, fraction)
    return (((days * 24 + hour) * 60 + minute) * 60 + sec) * 10**6 + fraction


def set_origin(traces: Traces, microseconds: Array | int) -> None:
    days, rest = np.divmod(microseconds, 86400 * 10**6)
    years = np.asarray(days).astype("M8[D]").astype("M8[Y]")
    seconds, fraction = np.divmod(rest, 10**6)
    date = years.astype(np.int64) + 1970, days - years.astype("M8[D]").astype(np.int64) + 1
    values = (*date, seconds // 3600, seconds // 60 % 60, seconds % 60, *np.divmod(fraction, 1000))
    for key, value in zip(("year", "day", "hour", "minute", "sec", "msec", "usec"), values, strict=True):
        traces.set(key, value)
    traces.set("timbas", spare.UTC)


def utc(microseconds: int) -> str:
    return f"{np.datetime64(int(microseconds), 'us')}Z"
