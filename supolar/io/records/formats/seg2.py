"""SEG-2, the format of engineering seismographs: its blocks, and what its keywords say.

Instruments take liberties with the revision, the terminators, the case and separators of keywords, and the order of
a date, on which ObsPy's reader fails. As in ObsPy, a trace has its keywords and the file's in stats.seg2.
"""

from __future__ import annotations

import datetime
import math
import re
import struct
from typing import Any, BinaryIO

import numpy as np

from supolar.messages import DataError, notice
from supolar.native import Array

_FIXED = 32  # bytes of a descriptor block before its pointers or strings
_TRACE_BLOCK = 0x4422
_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
_PACKED = 3  # 20 bits a sample: four exponents in one word, and then four mantissas

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_LETTERS = {
    "Z": "VERT(ICAL)?|[VZ]",
    "X": "SV|IN ?LINE|RADIAL|LONGITUDINAL|X",
    "Y": "SH|(CROSS|X) ?LINE|TRANSVERSE|Y",
    "N": "NORTH|N ?S",
    "E": "EAST|E ?W",
}
_TRIDS = {  # of a TRACE_TYPE, in headers/codes.txt. The standard has the first four
    "DEAD": 2,
    "UP ?HOLE": 5,
    "TEST": 7,
    "RADAR": 7,
    "TIME ?BREAK|TRIGGER": 4,
    "SWEEP|PILOT": 6,
    "TIMING|AUX": 7,
}


def _keywords(raw: bytes, order: str, terminator: bytes) -> dict[str, str]:
    """Each string is led by its length, and a length of 0 ends them."""
    found, at = {}, 0
    while at + 2 < len(raw) and (length := struct.unpack_from(order + "H", raw, at)[0]):
        text = raw[at + 2 : at + length].split(terminator)[0].decode("latin-1")
        if string := re.match(r"\s*(\w+)\s*[=:]?(.*)", re.sub("[^ -~]", " ", text)):
            found[string[1].upper()] = string[2].strip()
        at += length
    return found


def _unpacked(raw: bytes, order: str) -> Array:
    words = np.frombuffer(raw, order + "i2").reshape(-1, 5).astype(np.int32)
    exponents, mantissas = (words[:, :1] >> np.array([0, 4, 8, 12])) & 15, words[:, 1:]
    return ((mantissas + (mantissas < 0)) << exponents).astype(np.int32).ravel()  # they are in ones' complement


def _exactly(file: BinaryIO, size: int, what: str) -> bytes:
    start = file.tell()
    if not 0 <= size <= file.seek(0, 2) - start:
        raise DataError(f"it is cut short or damaged in {what}")
    file.seek(start)
    return file.read(size)


def _trace(file: BinaryIO, order: str, terminator: bytes, what: str) -> tuple[dict[str, str], Array]:
    """The keywords and the samples of the trace that begins here."""
    block, size, _, count, code = struct.unpack_from(order + "HHIIB", _exactly(file, _FIXED, what))
    if block != _TRACE_BLOCK:
        raise DataError(f"{what} is not where its pointer says")
    keywords = _keywords(_exactly(file, size - _FIXED, what), order, terminator)
    if code == _PACKED:
        return keywords, _unpacked(_exactly(file, 10 * math.ceil(count / 4), what), order)[:count]
    if code not in _TYPES:
        raise DataError(f"{what} has the sample format {code}, which is not one of the standard's")
    kind = np.dtype(order + _TYPES[code])
    return keywords, np.frombuffer(_exactly(file, count * kind.itemsize, what), kind)


def read(path: str) -> list[Any]:
    from obspy import Trace, UTCDateTime

    traces = []
    with open(path, "rb") as file:
        head = _exactly(file, _FIXED, "its first block")
        if head[:2] not in (b"\x55\x3a", b"\x3a\x55"):
            raise DataError("it does not begin as SEG-2 does")
        order = "<" if head[0] == 0x55 else ">"
        room, count = struct.unpack_from(order + "HH", head, 4)
        terminator = head[9:10] if head[8] in (1, 2) else b"\0"
        pointers = struct.unpack_from(f"{order}{count}I", _exactly(file, room, "its pointers"))
        common = _keywords(_exactly(file, min(pointers) - file.tell(), "its first block"), order, terminator)
        for place, pointer in enumerate(pointers, 1):
            file.seek(pointer)
            own, samples = _trace(file, order, terminator, f"trace {place}")
            trace = Trace(samples, {"seg2": common | own})
            if not (interval := number(trace, "SAMPLE_INTERVAL", 0)) > 0:
                raise DataError(f"trace {place} has no SAMPLE_INTERVAL")
            trace.stats.delta = interval
            trace.stats.calib = number(trace, "DESCALING_FACTOR", 1) or 1
            trace.stats.starttime = UTCDateTime(acquired(trace) or 0)
            traces.append(trace)
    return traces


def text(trace: Any, keyword: str) -> str:
    """A keyword's value in capitals; '' if there is none, or if the trace is of another format."""
    keywords = vars(trace.stats).get("seg2")  # many times as fast as asking ObsPy for what is not there
    return str(keywords.get(keyword, "")).strip().upper() if keywords else ""


def numbers(trace: Any, keyword: str) -> list[float]:
    """Those with which a value begins. A comma between digits is a decimal mark, unless it can only part numbers."""
    found = []
    value = text(trace, keyword)
    for word in re.split(r"[,;]?\s+|;", value) if value else ():
        parts_numbers = "." in value or word.count(",") > 1
        for piece in word.split(",") if parts_numbers else [word.replace(",", ".")]:
            try:
                found.append(float(piece))
            except ValueError:
                return found
    return found


def number(trace: Any, keyword: str, default: float) -> float:
    return next(filter(math.isfinite, numbers(trace, keyword)), default)


def _date(value: str) -> datetime.datetime:
    """The standard puts the day first. The month or the year comes first where the numbers leave no choice."""
    words = re.findall(r"[A-Z]+|\d+", value)
    if len(words) == 1 and len(value) == 8:
        words = [value[:4], value[4:6], value[6:]]
    first, second, third = words[:3]
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif first.isalpha() or (second.isdigit() and int(second) > 12):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    century = 0 if len(year) > 2 else 1900 if int(year) >= 70 else 2000
    return datetime.datetime(
        century + int(year), int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1, int(day)
    )


def _time_of_day(value: str) -> datetime.timedelta:
    clock = re.match(r"(\d\d?)\D?(\d\d?)?\D?(\d\d?(?:[.,]\d+)?)?", value)
    if not clock:
        raise ValueError(value)
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
    if value.endswith(("AM", "PM")):
        hours = hours % 12 + (12 if value.endswith("PM") else 0)
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def acquired(trace: Any, suffix: str = "") -> datetime.datetime | None:
    """When the shot was recorded, by the instrument's clock; or with the suffix _UTC, as some instruments add."""
    date, time = text(trace, "ACQUISITION_DATE" + suffix), text(trace, "ACQUISITION_TIME" + suffix)
    if not (date and time):
        return None
    try:
        return _date(date) + _time_of_day(time)
    except (ValueError, OverflowError):
        notice(f"SEG-2's date '{date} {time}' is not understood, so the traces have none", "SEG-2's date")
        return None


def _words(trace: Any, keyword: str) -> str:
    value = text(trace, keyword)
    return value and re.sub(r"[\W_]+", " ", value)


def receiver_letter(trace: Any) -> str:
    """The component that RECEIVER names, as in SV_HORIZONTAL_GEOPHONE; or ''."""
    words = _words(trace, "RECEIVER")
    return words and next((letter for letter, names in _LETTERS.items() if re.search(rf"\b({names})\b", words)), "")


def trid(trace: Any) -> int | None:
    """The code of a dead or an auxiliary trace."""
    words = _words(trace, "TRACE_TYPE")
    return next((code for names, code in _TRIDS.items() if re.match(names, words)), None) if words else None


def is_auxiliary(trace: Any) -> bool:
    return trid(trace) not in (None, _TRIDS["DEAD"])


def shot(trace: Any) -> tuple[float, ...]:
    """What tells this trace's shot from others, besides its time: its number and its place."""
    keywords = ("SHOT_SEQUENCE_NUMBER", "SOURCE_STATION_NUMBER", "SOURCE_LOCATION")
    return tuple(value for keyword in keywords for value in numbers(trace, keyword))
