"""Records as SU traces."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from supolar.io.records import metadata
from supolar.io.records.assembly import Record
from supolar.io.records.channels import PRESSURE, RATES, UNKNOWN
from supolar.io.records.formats import seg2
from supolar.io.traces import labels, lengths, spare, timing
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import blank
from supolar.io.traces.format import Format
from supolar.io.traces.layout import trace_codes
from supolar.messages import notice
from supolar.native import Array

_ARC_SECONDS = 2
_TENTH = 10**8  # of a second, in nanoseconds: records that start within the same one share their fldr
_AT_ONCE = 1 << 18  # samples of each component, for which headers are made together
_OF_THE_SENSOR = ("gx", "gy", "gelev")
_FURTHER = {PRESSURE: "p", **dict(zip(RATES, "uvw", strict=True))}  # their letters in headers/codes.txt


def _for_traces(records: Sequence[Record], values: Sequence[Any]) -> Array:
    """A value of each record, for each of its traces."""
    return np.repeat(values, [len(record.channels) for record in records])


def _geometry(record: Record, coords: Sequence[str] | None) -> tuple[dict[str, float], bool]:
    """As metadata.geometry, from the first channel that states where the sensor is."""
    for segment in record.channels.values():
        found, degrees = metadata.geometry(segment.parts[0], coords)
        if "gx" in found:
            break
    else:
        found, degrees = metadata.geometry(record.lead.parts[0], coords)
    if record.cutout:
        found, degrees = {key: found[key] for key in _OF_THE_SENSOR if degrees and key in found}, True
        found |= record.cutout.source
    return found, degrees


def _set_geometry(out: Traces, records: Sequence[Record], coords: Sequence[str] | None) -> None:
    places, in_degrees = zip(*(_geometry(record, coords) for record in records), strict=True)
    labels.set_flag(out, labels.FEET, _for_traces(records, [metadata.in_feet(each.lead.trace) for each in records]))
    if not (any(places) or any(in_degrees)):
        return
    degrees = _for_traces(records, in_degrees)

    def values(key: str) -> Array:
        return _for_traces(records, [place.get(key, 0) for place in places])

    def is_stated(key: str) -> Array:
        return _for_traces(records, [key in place for place in places])

    for name, keys in lengths.SCALED.items():
        unit = np.where(degrees & (name == "scalco"), 3600, 1)
        lengths.store(out, name, {key: values(key) * unit for key in keys})
    out.set("counit", np.where(degrees, _ARC_SECONDS, is_stated("gx")))
    out.set("offset", values("offset"))
    labels.set_flag(out, labels.NO_SOURCE, is_stated("gx") & ~(degrees | is_stated("sx") | is_stated("sy")))


def _picks(record: Record, known: dict[int, dict[str, int]]) -> dict[str, float]:
    """In s. A pick on any component is the station's. `known` has those of the parts that a record's pieces share."""
    found: dict[str, int] = {}
    for segment in record.channels.values():
        if id(segment.parts) not in known:
            each = [metadata.picks(part.trace) for part in reversed(segment.parts)]
            known[id(segment.parts)] = {name: time for picks in each for name, time in picks.items()}
        found = known[id(segment.parts)] | found
    if record.cutout:
        found |= record.cutout.picks
    return {name: (time - record.origin) / 1e9 for name, time in found.items()}


def _field_records(records: Sequence[Record], by_file: bool) -> list[int]:
    """Each record's fldr, which counts the start times, and the events or the shots of SEG-2 that share one.

    Cutouts have their event's number.
    With `by_file`, each SEG-2 file that has neither a date nor anything else to tell its shot by is a shot of its own.
    """
    shots: dict[tuple[Any, ...], int] = {}
    keys = []
    for record in records:
        trace = record.lead.trace
        shot: tuple[Any, ...] = seg2.shot(trace)
        if by_file and "seg2" in trace.stats and not (shot or trace.stats.starttime.ns):
            shot = (trace.stats.get("_file"),)
        keys.append((record.start // _TENTH, shots.setdefault((record.event, *shot), len(shots))))
    numbers = {key: number for number, key in enumerate(sorted(set(keys)), 1)}
    return [record.cutout.number if record.cutout else numbers[key] for record, key in zip(records, keys, strict=True)]


@functools.cache
def _trid(component: int, rotated: bool) -> int:
    if component < UNKNOWN:
        return list(trace_codes("zxy"[component]))[rotated]
    return 1 if component == UNKNOWN else min(trace_codes(_FURTHER[component]))


def _trids(record: Record) -> list[int]:
    return [seg2.trid(each.trace) or _trid(component, record.rotated) for component, each in record.channels.items()]


def _fit_for_segy(record: Record) -> Record:
    if timing.fits_segy(record.t0, record.step / 1e9):
        return record
    notice("SEG-Y cannot hold some start times; those traces begin at 0, and year to sec say when that is")
    return record._replace(origin=record.start)


def _label(out: Traces, records: Sequence[Record]) -> None:
    """Set the keys that say which sensor and which moment these records are of. They have the same flags."""
    out.set("ep", _for_traces(records, [each.cutout.number if each.cutout else 0 for each in records]))
    out.set("tracf", _for_traces(records, [each.sensor for each in records]))
    out.set("cdp", _for_traces(records, [0 if UNKNOWN in each.channels else each.sensor for each in records]))
    out.set("trid", [trid for each in records for trid in _trids(each)])
    labels.set_origin(out, _for_traces(records, [(each.origin + 500) // 1000 for each in records]))
    labels.set_names(out, [name for each in records for name in each.ids.values()])
    labels.set_flag(out, records[0].flags)
    nameless = np.array([not name for name in labels.names(out)])
    labels.set_flag(out, spare.SIGNED, labels.flagged(out, spare.SIGNED) & nameless)


def _fill(out: Traces, records: Sequence[Record], known_picks: dict[int, dict[str, int]]) -> None:
    """Give each record's traces their samples and picks."""
    samples, first = out.stored_samples, 0
    for record in records:
        rows = slice(first, first + len(record.channels))
        first = rows.stop
        for row, values in enumerate(record.data(), rows.start):
            samples[row, : len(values)] = values
        if picks := _picks(record, known_picks):
            labels.set_picks(out[rows], picks)


def _kind(record: Record, least: int) -> tuple[int, float, int]:
    """What records must share for their traces to be made together. Those have at `least` so many samples."""
    return max(record.size, least), record.step, record.flags


def to_traces(
    records: Sequence[Record],
    form: Format,
    coords: Sequence[str] | None,
    pad: bool = False,
    for_segy: bool = False,
    shots_by_file: bool = True,
) -> Iterator[Traces]:
    """fldr counts the start times or shots, and tracf and cdp the sensors; stations come in that order.

    year to usec give the moment at which the trace's own time axis is 0.
    """
    count, least = 0, max(record.size for record in records) if pad else 0
    known_picks: dict[int, dict[str, int]] = {}
    numbered = zip(_field_records(records, shots_by_file), records, strict=True)
    in_order = sorted(numbered, key=lambda pair: (pair[0], pair[1].sensor))
    for (ns, step, _), run in itertools.groupby(in_order, lambda pair: _kind(pair[1], least)):
        while some := list(itertools.islice(run, max(_AT_ONCE // ns, 1))):
            alike = [_fit_for_segy(record) if for_segy else record for _, record in some]
            t0 = _for_traces(alike, [record.t0 for record in alike])
            out = blank(form, len(t0), ns, step / 1e9, t0)
            out.set("tracl", count + 1 + np.arange(len(out)))
            out.set("fldr", _for_traces(alike, [fldr for fldr, _ in some]))
            count += len(out)
            _label(out, alike)
            _set_geometry(out, alike, coords)
            _fill(out, alike, known_picks)
            yield out
