"""Recordings in ObsPy's formats as a stream of SU traces, and the parameters that say how."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from supolar.engine.input import Input
from supolar.io.source import Source
from supolar.io.traces.convert import output_format
from supolar.io.traces.format import Overrides
from supolar.io.traces.samples import NATIVE
from supolar.io.traces.seekable import ChunkReader
from supolar.messages import DataError, UsageError, notice
from supolar.operations.copying.settings import CopySettings
from supolar.parameters import times
from supolar.stations.rules import COMPONENTS, Rules

if TYPE_CHECKING:
    from supolar.io.records.assembly import Record


def _assembled(settings: CopySettings, traces: Sequence[tuple[Any, int | None]], wanted: list[int]) -> list[Record]:
    from supolar.io.records import assembly, channels
    from supolar.io.records.inventory import Inventory
    from supolar.io.records.sensors import Choices

    singly, present = settings.channels == ("all",), {trace.stats.channel for trace, _ in traces}
    alone = present.pop() if len(present) == 1 and not (settings.channels or traces[0][1] is not None) else ""
    codes = (
        dict(zip(settings.channels, range(3) if settings.channels[2:] else wanted, strict=False))
        if settings.channels
        else None
    )
    if singly:
        settings.refuse("to order", "with channels=all")
    elif codes and len(codes) < len(wanted):
        raise UsageError("two codes in channels= need two components; give order=zy or the like")
    if settings.prefilt and sorted(set(settings.prefilt)) != list(settings.prefilt):
        raise UsageError("prefilt= needs four rising frequencies")
    if settings.response:
        settings.refuse("scale", "with response=")
    choices = Choices(
        codes=codes,
        wanted=range(3) if settings.to or settings.inventory else wanted,
        singly=singly or (channels.is_no_component(alone) and traces[0][0].stats.get("_format") != "RG16"),
        pressure=settings.aux == "keep" or channels.is_pressure(alone),
        rotation=settings.rotation,
        zne=bool(settings.to or settings.inventory),
        inventory=Inventory(settings.inventory) if settings.inventory else None,
        scale=settings.scale,
        keep_first=settings.overlap == "first",
        report_gaps=not settings.events,  # those that matter make a station short, and that is counted
        responses=bool(settings.response),
    )
    found = assembly.records(traces, choices)
    if not found:
        listed = ", ".join(sorted({trace.stats.channel for trace, _ in traces}))
        if not any(len(trace.data) and trace.data.dtype.kind in "iuf" for trace, _ in traces):
            raise DataError(f"there are no samples, only text or empty records (channels: {listed or 'none'})")
        what = f"in channels={','.join(settings.channels)}" if settings.channels else "a component"
        raise DataError(
            f"none of the channels ({listed}) is {what}; name z, x and y in channels=, or give channels=all"
        )
    return found


def _checked(settings: CopySettings, found: Sequence[Record], rules: Rules, wanted: list[int]) -> Rules:
    """The rules by which these records are grouped again, once they are traces."""
    from supolar.io.records.channels import UNKNOWN
    from supolar.io.records.formats import seg2

    found = [record for record in found if not seg2.is_auxiliary(record.lead.trace)]
    if any(UNKNOWN in record.channels for record in found):
        rules = rules._replace(keys=("fldr",))
    sets = {tuple(c for c in record.channels if c <= UNKNOWN) for record in found} - {()}
    present = sorted({c for one in sets for c in one})
    two = "".join(COMPONENTS[c] for c in present if c < UNKNOWN)
    if len(sets) == 1 and len(two) == 2 and not rules.order:
        notice(f"the data have two components, {two[0]} and {two[1]}")
        return rules._replace(order=two)
    for record in found if len(present) > 1 and settings.incomplete == "error" else ():
        missing = [COMPONENTS[c] for c in wanted if c not in record.channels]
        if missing and min(record.channels) <= UNKNOWN:
            raise DataError(
                f"{record.name} is incomplete, with no {' and '.join(missing)}; incomplete=skip goes on without it; "
                "channels=all takes each channel alone"
            )
    return rules


def _without_responses(settings: CopySettings, found: list[Record]) -> list[Record]:
    if not settings.response:
        return found
    from supolar.io.records.assembly import without_responses
    from supolar.io.records.responses import Removal
    from supolar.io.records.store import Store

    removal, store = Removal(settings.response, settings.prefilt), Store()
    return [without_responses(record, removal, store) for record in found]


def _cut_out(settings: CopySettings, found: list[Record]) -> list[Record]:
    """Each event of the catalogue at each sensor."""
    from supolar.io.records import catalogue
    from supolar.io.records.events import Arrivals, Cutter

    assert settings.events and isinstance(settings.tmin, float) and isinstance(settings.tmax, float)
    arrivals = Arrivals(settings.phase, settings.earth, settings.v) if settings.phase else None
    if arrivals and not arrivals.velocity:
        arrivals.check()
    cutter = Cutter(catalogue.read(settings.events), arrivals, settings.tmin, settings.tmax)
    with_room_for_a_taper = cutter.shortened(cutter.assigned(found), spare=0.5)
    found = cutter.shortened(_without_responses(settings, with_room_for_a_taper))
    if settings.given("tmin") and settings.given("tmax"):
        cutter.count_the_short(found)
    return found


def _on_axis(settings: CopySettings, found: list[Record]) -> list[Record]:
    from supolar.io.records import axis

    def limit(time: float | times.Moment | None) -> axis.Limit | None:
        if isinstance(time, times.Moment):
            return axis.Limit(time.ns, is_date=True)
        return None if time is None else axis.Limit(round(time * 1e9), is_date=False)

    begin, end = limit(settings.tmin), limit(settings.tmax)
    found = axis.placed(_without_responses(settings, found), settings.zero)
    found = axis.aligned(found) if settings.align else found
    found = axis.between(found, begin, end) if begin or end else found
    if settings.zero == "each" and all(each.is_date for each in (begin, end) if each):  # an event is what is left of it
        found = axis.placed(found, settings.zero)
    return found


def as_input(settings: CopySettings, traces: Sequence[tuple[Any, int | None]], order: str | None) -> Input:
    """ObsPy traces, each with its component or None. Their samples are converted as the stream is read."""
    from supolar.io.records import axis, su

    settings.refuse("key compkey comps endian ns sampfmt sampendian layout", "on formats other than SU and SEG-Y")
    if any(trace.stats.get("_format") != "TEXT" for trace, _ in traces):
        settings.refuse("dt", "on formats other than SU, SEG-Y and columns of text")
    order = order and order.replace("p", "")
    rules = Rules(order=order, blocks=settings.blocks, incomplete=settings.incomplete, hold=settings.hold)
    wanted = sorted(rules.components(True))
    found = _assembled(settings, traces, wanted)
    rules = _checked(settings, found, rules, wanted)
    form = (
        output_format(None, "su", NATIVE)
        if settings.outfmt in ("segy", "mseed")
        else settings.destination().format_for(None)
    )
    found = _cut_out(settings, found) if settings.events else _on_axis(settings, found)
    found = axis.pieces(found, settings.maxns, settings.pad)
    blocks = su.to_traces(found, form, settings.coords, settings.pad, settings.outfmt == "segy", not settings.blocks)
    source = Source(ChunkReader(block.raw.ravel().data for block in blocks))
    return Input(settings.reading(Overrides("su", form.order))._replace(rules=rules), source=source, in_memory=True)
