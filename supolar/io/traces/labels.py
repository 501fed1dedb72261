"""What a header says about a recording: its name, its date, its picks, and its place in a longer record.

All but the date are kept in SU alone, in bytes to which SU gives no meaning; see headers/su.txt.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from supolar.native import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from supolar.io.traces.block import Traces

# The low byte of shortpad holds these flags, if its high byte is _OURS.
PIECE = 1  # other stations of the stream cover other times, so a window may miss this one
FOLLOWS, FOLLOWED = 2, 4  # a record was cut just before this trace; just after it
FEET, NO_SOURCE, PICKED = 8, 16, 32
_OURS = 0x5300

ID_KEYS = [f"id{k}" for k in range(12)]
_UTC = 4
_EARLIEST, _LATEST = 1900, 2199

# SAC's picks, each a float32 in two 16-bit keys for which a recording has no other use. No bits: no pick.
_SPARE = """wevel swevel igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs
    grnors grnofr grnlof gaps otrav"""
PICKS = {name: _SPARE.split()[2 * k : 2 * k + 2] for k, name in enumerate(("a", "o", *(f"t{n}" for n in range(10))))}


def flagged(traces: Traces, flag: int) -> Array:
    """Which traces have this flag."""
    if traces.shape.format.kind != "su":
        return np.zeros(len(traces), bool)
    return traces.get("shortpad") & (0xFF00 | flag) == _OURS | flag


def set_flag(traces: Traces, flag: int, on: ArrayLike = True) -> None:
    if traces.shape.format.kind == "su":
        old = traces.get("shortpad")
        ours = old & 0xFF00 == _OURS
        flags = np.where(ours, old & 0xFF & ~flag, 0) | np.where(on, flag, 0)
        traces.set("shortpad", np.where(flags, _OURS | flags, np.where(ours, 0, old)))


def pick(traces: Traces, name: str) -> Array:
    """In seconds on the trace's axis; NaN where there is none."""
    high, low = (traces.get(key) & 0xFFFF for key in PICKS[name])
    bits = (high << 16 | low).astype(np.uint32)
    seconds = bits.view(np.float32).astype(str).astype(np.float64)
    return np.where(flagged(traces, PICKED) & (bits != 0), seconds + 0.0, np.nan)


def set_picks(traces: Traces, picks: Mapping[str, float]) -> None:
    for name, seconds in picks.items():
        halves = np.array([seconds or -0.0], ">f4").view(">i2")
        for key, half in zip(PICKS[name], halves, strict=True):
            traces.set(key, half)
    set_flag(traces, PICKED, bool(picks))


def names(traces: Traces) -> list[str]:
    """Each trace's NET.STA.LOC.CHA, or ''."""
    if traces.shape.format.kind != "su" or not traces.get("id0").any():
        return [""] * len(traces)
    rows = np.stack([traces.get(key) for key in ID_KEYS], axis=1).astype(">i2")
    texts = (row.tobytes().rstrip(b"\0").decode("latin-1") for row in rows)
    return [text if text.count(".") == 3 and text.isascii() and text.isprintable() else "" for text in texts]


def set_names(traces: Traces, texts: Sequence[str]) -> None:
    packed = b"".join(text.encode("ascii", "replace")[:24].ljust(24, b"\0") for text in texts)
    for key, pairs in zip(ID_KEYS, np.frombuffer(packed, ">i2").reshape(-1, 12).T, strict=True):
        traces.set(key, pairs)


def dated(traces: Traces) -> Array:
    """Which traces have a date in UTC."""
    year, day = traces.get("year"), traces.get("day")
    years = ((year > 0) & (year < 100)) | ((year >= _EARLIEST) & (year <= _LATEST))
    in_utc = np.isin(traces.get("timbas"), (0, 2, _UTC))  # not stated, GMT or UTC
    return (
        in_utc & years & (day >= 1 + (year == 1970)) & (day <= 366)
    )  # ObsPy gives undated files the first day of 1970


def origins(traces: Traces) -> Array:
    """When each trace's time axis is 0, in microseconds since 1970. Without a date, the day is the first of 1970."""
    year, day, hour, minute, sec = (traces.get(key) for key in ("year", "day", "hour", "minute", "sec"))
    year = np.select([(year <= 0) | (year > _LATEST), year < 50, year < 100], [1970, year + 2000, year + 1900], year)
    days = (year - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64) + np.maximum(day, 1) - 1
    msec, usec = traces.get("msec"), traces.get("usec")
    fraction = np.where((msec >= 0) & (msec < 1000) & (usec >= 0) & (usec < 1000), 1000 * msec + usec, 0)
    if traces.shape.header > 240:
        fraction = np.where((nanoseconds := traces.get("xnsec")) != 0, (nanoseconds + 500) // 1000, fraction)
    return (((days * 24 + hour) * 60 + minute) * 60 + sec) * 10**6 + fraction


def set_origin(traces: Traces, microseconds: int) -> None:
    when = np.datetime64(microseconds, "us").item()
    values = (when.year, when.timetuple().tm_yday, when.hour, when.minute, when.second, *divmod(when.microsecond, 1000))
    for key, value in zip(("year", "day", "hour", "minute", "sec", "msec", "usec"), values, strict=True):
        traces.set(key, value)
    traces.set("timbas", _UTC)


def utc(microseconds: int) -> str:
    return f"{np.datetime64(int(microseconds), 'us')}Z"
