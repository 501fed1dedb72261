"""Records from ObsPy as SU traces, and traces back to miniSEED."""

from __future__ import annotations

import datetime
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from supolar.io.records.assembly import UNKNOWN, Record
from supolar.io.traces import timing
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import blank
from supolar.io.traces.format import Format
from supolar.io.traces.layout import trace_codes
from supolar.messages import DataError, notice

_EPOCH = datetime.datetime(1970, 1, 1)
_ID_KEYS = [f"id{k}" for k in range(12)]
_TIME_KEYS = ("year", "day", "hour", "minute", "sec", "msec", "usec")
_ARC_SECONDS, _UTC = 2, 4


def _numbers(text: Any) -> list[float]:
    try:
        return [float(word) for word in str(text).split()]
    except ValueError:
        return []


def _own_start(trace: Any) -> tuple[float, int]:
    """The time of a trace's first sample on its file's own axis; and how far ObsPy's start time is early."""
    if "sac" in trace.stats:
        return float(timing.decimal(np.array([trace.stats.sac.get("b", 0)]))[0]), 0
    delay = [*_numbers(trace.stats.get("seg2", {}).get("DELAY", "")), 0.0][0]
    return delay, round(delay * 1e9)


def _geometry(trace: Any, coords: Sequence[str] | None) -> tuple[dict[str, float], bool]:
    """Positions in metres or degrees, and whether they are degrees."""
    stats = trace.stats
    if "sac" in stats:
        east, north = coords or ("stlo", "stla")
        names = {"gx": east, "gy": north, "gelev": "stel", "sx": "evlo", "sy": "evla", "selev": "evel"}
        found = {key: float(str(stats.sac[name])) for key, name in names.items() if name in stats.sac}
        if coords and not {"gx", "gy"} <= set(found):
            raise DataError(f"{trace.id} has no SAC header {east} and {north}; check coords=")
        found["gelev"] = found.get("gelev", 0) - float(stats.sac.get("stdp", 0))
        degrees = not coords and all(
            abs(found.get(k, 0)) <= (90 if k[1] == "y" else 360) for k in ("gx", "gy", "sx", "sy")
        )
        return found | {"offset": 1000 * float(stats.sac.get("dist", 0))}, degrees and "gx" in found
    if "seg2" in stats:
        found = dict(zip(("gx", "gy", "gelev"), _numbers(stats.seg2.get("RECEIVER_LOCATION", "")), strict=False))
        found |= dict(zip(("sx", "sy", "selev"), _numbers(stats.seg2.get("SOURCE_LOCATION", "")), strict=False))
        if "sx" in found and "gx" in found:
            along = found["gx"] - found["sx"]
            found["offset"] = np.copysign(np.hypot(along, found.get("gy", 0) - found.get("sy", 0)), along)
        return found, False
    headers = stats.get("rg16", {}).get("trace_headers", {})
    names = {"gx": "receiver_point_final_x", "gy": "receiver_point_final_y"}
    names |= {"sx": "shot_point_final_x", "sy": "shot_point_final_y"}
    return {key: float(headers[name]) for key, name in names.items() if name in headers}, False


def _set_geometry(out: Traces, found: dict[str, float], degrees: bool) -> None:
    found = {key: value for key, value in found.items() if np.isfinite(value)}
    for scalar, keys, unit in (
        ("scalco", ("sx", "sy", "gx", "gy"), 3600 if degrees else 1),
        ("scalel", ("gelev", "selev"), 1),
    ):
        values = np.array([found.get(key, 0) * unit for key in keys])
        if values.any():
            factor = next((f for f in (100, 10) if np.abs(values).max() * f < 2**31 - 1), 1)
            out.set(scalar, -factor if factor > 1 else 1)
            for key, value in zip(keys, values, strict=True):
                out.set(key, value * factor)
    out.set("counit", _ARC_SECONDS if degrees else int("gx" in found))
    out.set("offset", found.get("offset", 0))


def _set_time(out: Traces, nanoseconds: int) -> None:
    when = _EPOCH + datetime.timedelta(microseconds=(nanoseconds + 500) // 1000)
    values = (when.year, when.timetuple().tm_yday, when.hour, when.minute, when.second, *divmod(when.microsecond, 1000))
    for key, value in zip(_TIME_KEYS, values, strict=True):
        out.set(key, value)
    out.set("timbas", _UTC)


def to_traces(records: Sequence[Record], form: Format, coords: Sequence[str] | None) -> Iterator[Traces]:
    """fldr counts the start times, and tracf and cdp the sensors; stations come in that order.

    year to usec give the moment at which the trace's own time axis is 0.
    """
    origins: dict[int, int] = {}  # by trace: where its first sample lies, for the pieces that follow a gap
    starts = sorted({min(s.start for s in record.channels.values()) // 10**8 for record in records})
    fldr = {start: number for number, start in enumerate(starts, 1)}

    def place(record: Record) -> tuple[int, int]:
        return fldr[min(s.start for s in record.channels.values()) // 10**8], record.sensor

    count = 0
    for record in sorted(records, key=place):
        lead = next(iter(record.channels.values()))
        own, early = _own_start(lead.trace)
        own_axis = "sac" in lead.trace.stats or "seg2" in lead.trace.stats or "rg16" in lead.trace.stats
        origin = lead.trace.stats.starttime.ns if own_axis else origins.setdefault(record.sensor, lead.start)
        t0 = float(timing.decimal(np.array([own + (lead.start - origin) / 1e9]))[0])
        out = blank(form, len(record.channels), len(lead.samples), lead.step / 1e9, t0)
        with np.errstate(over="ignore"):
            out.put(np.array([segment.samples for segment in record.channels.values()], np.float32))
        out.set("tracl", count + 1 + np.arange(len(out)))
        count += len(out)
        out.set("fldr", place(record)[0])
        out.set("tracf", record.sensor)
        out.set("cdp", record.sensor * (UNKNOWN not in record.channels))
        rotated = any(s.trace.stats.channel[-1:] in ("R", "T") for s in record.channels.values())
        out.set("trid", [1 if c == UNKNOWN else list(trace_codes("zxy"[c]))[rotated] for c in record.channels])
        _set_time(out, lead.start + early - round(t0 * 1e9))
        _set_geometry(out, *_geometry(lead.trace, coords))
        names = b"".join(s.trace.id.encode("ascii", "replace")[:24].ljust(24, b"\0") for s in record.channels.values())
        for key, pairs in zip(_ID_KEYS, np.frombuffer(names, ">i2").reshape(-1, 12).T, strict=True):
            out.set(key, pairs * np.array([bool(s.trace.id.strip(".")) for s in record.channels.values()]))
        yield out


def _name(traces: Traces, row: int, letter: str) -> list[str]:
    if traces.shape.format.kind == "su":
        stored = np.array([traces.get(key)[row] for key in _ID_KEYS], ">i2").tobytes().rstrip(b"\0").decode("latin-1")
        if stored.count(".") == 3 and stored.isascii() and stored.isprintable():
            *place, channel = stored.split(".")
            return [*place, channel[:-1] + letter if letter in "RT" or channel[-1:] in "RT" else channel]
    return ["", str(traces.get("tracf")[row] or traces.get("cdp")[row] or ""), "", "XH" + letter]


def to_miniseed(traces: Traces, stations: Sequence[int]) -> bytes:
    """`stations` numbers the traces' stations, to name those that have no name."""
    from obspy import Stream, Trace, UTCDateTime

    if not traces.shape.dt:
        raise DataError("miniSEED needs a sample interval; give dt=")
    letters = {
        code: letter
        for c, row in zip("zxy", ("ZZZ", "1R1", "2T2"), strict=True)
        for code, letter in zip(trace_codes(c), row, strict=True)
    }
    rate = 1 / traces.shape.dt
    rate = round(rate) if abs(rate - round(rate)) < 2e-7 * rate else rate
    stream = Stream()
    for row, samples in enumerate(traces.samples()):
        year, day, hour, minute, sec, msec, usec = (int(traces.get(key)[row]) for key in _TIME_KEYS)
        year = 1970 if not 0 < year < 2200 else year + (2000 if year < 50 else 1900 if year < 100 else 0)
        seconds = (max(day, 1) - 1) * 86400 + hour * 3600 + minute * 60 + sec
        fraction = msec / 1e3 + usec / 1e6 if 0 <= msec < 1000 and 0 <= usec < 1000 else 0
        network, station, location, channel = _name(traces, row, letters.get(int(traces.get("trid")[row]), "U"))
        if len(station) > 5:
            notice(f"miniSEED has five characters for a station, so {station} becomes {station[-5:]}", "long name")
        names = {
            "network": network,
            "station": station[-5:] or str(stations[row]),
            "location": location,
            "channel": channel,
        }
        start = UTCDateTime(year, 1, 1) + seconds + (fraction + float(traces.t0[row]))
        stream += Trace(np.array(samples, np.float32), names | {"starttime": start, "sampling_rate": rate})
    buffer = io.BytesIO()
    stream.write(buffer, format="MSEED", encoding="FLOAT32")
    return buffer.getvalue()
