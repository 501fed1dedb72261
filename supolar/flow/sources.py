"""The ways in which supolcat gets its traces: a stream, a part of a file, several files, or files in step."""

from __future__ import annotations

import io
import itertools
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from supolar.flow import streams
from supolar.flow.streams import Input, about
from supolar.io.files import open_input, protect
from supolar.io.source import Source, unzipped
from supolar.io.traces import detect
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import converted, output_format
from supolar.io.traces.format import Overrides
from supolar.io.traces.reader import PART_VARIABLE
from supolar.io.traces.samples import NATIVE
from supolar.io.traces.seekable import Pieces, TraceFile, byte_range
from supolar.messages import DataError, UsageError, notice, tally
from supolar.parameters.options import Options
from supolar.stations.cuts import Cutter
from supolar.stations.rules import AUX, COMPONENTS, Rules, standard_codes


class Feed(NamedTuple):
    lead: Input  # whose format and rules count
    blocks: Iterator[Traces]
    origin: str = ""  # the formats read, if not the lead's
    whole: bool = False  # the blocks are exactly the lead's file


def _open(options: Options, path: str | None) -> Source | list[Any]:
    """SU or SEG-Y as a source of bytes; anything else as ObsPy traces."""
    file = open_input(path)
    plain = Source(file)
    source = unzipped(plain)
    if not source.peek(1) or detect.guess(source, streams.overrides(options)).sure == detect.YES:
        return source
    from supolar.io.records import foreign

    if path and source is plain and os.path.isfile(path):
        traces = foreign.read_file(path, path)
    else:
        with foreign.spooled(source) as copy:
            traces = foreign.read_file(copy, path or "stdin")
            source = Source(open_input(copy))
    if (
        traces is None
        and detect.guess(source, streams.overrides(options)).sure == detect.NO
        and len(source.peek(240)) == 240
    ):
        raise DataError(
            f"{path or 'stdin'} is neither SU, SEG-Y nor a waveform format of ObsPy's (a pickle is never loaded); "
            "infmt=, endian= and ns= describe SU or SEG-Y whose headers do not"
        )
    if traces is None:
        return source
    file.close()
    return traces


def _from_obspy(options: Options, traces: list[tuple[Any, int | None]], order: str | None) -> Feed:
    from supolar.io.records import assembly, bridge

    options.refuse(
        "key compkey comps infmt endian ns dt sampfmt sampendian layout", "on formats other than SU and SEG-Y"
    )
    rules = Rules(order=order, blocks=options.blocks, incomplete=options.incomplete, hold=options.hold)
    wanted = sorted(rules.components(True))
    codes = (
        dict(zip(options.channels, range(3) if options.channels[2:] else wanted, strict=False))
        if options.channels
        else None
    )
    found = assembly.assemble(traces, codes, wanted)
    if not found:
        channels = ", ".join(sorted({trace.stats.channel for trace, _ in traces}))
        what = f"in channels={','.join(options.channels)}" if options.channels else "a component; give channels=Z,X,Y"
        raise DataError(f"none of the channels ({channels}) is {what}")
    present = {c for record in found for c in record.channels}
    if assembly.UNKNOWN in present:
        rules = rules._replace(keys=("fldr",))
    for record in found if len(present) > 1 and options.incomplete == "error" else ():
        if missing := [COMPONENTS[c] for c in wanted if c not in record.channels]:
            two = "".join(COMPONENTS[c] for c in sorted(present - {assembly.UNKNOWN}))
            advice = f"for two components give order={two}" if len(two) == 2 else "incomplete=skip goes on without it"
            raise DataError(f"{record.name} is incomplete, with no {' and '.join(missing)}; {advice}")
    pieces = [piece for record in found for piece in assembly.cut(record, options.maxns)]
    form = (
        output_format(None, "su", NATIVE)
        if options.outfmt in ("segy", "mseed")
        else streams.chosen_format(options, None)
    )
    stream = b"".join(block.raw.tobytes() for block in bridge.to_traces(pieces, form, options.coords))
    lead = Input(options, source=Source(io.BytesIO(stream)), given=Overrides("su", form.order))
    lead.rules = rules
    return Feed(lead, lead.traces(), ", ".join(sorted({trace.stats._format for trace, _ in traces})))


def _all_foreign(first: list[Any], options: Options, paths: Sequence[str | None]) -> list[list[Any]]:
    found = [first]
    for path in paths[1:]:
        if isinstance(opened := _open(options, path), Source):
            raise DataError(f"{path} is SU or SEG-Y and {paths[0]} is not; convert them one at a time first")
        found.append(opened)
    return found


def _renumbered(blocks: Iterator[Traces]) -> Iterator[Traces]:
    count = 0
    for block in blocks:
        block.numbers = np.arange(count + 1, count + 1 + len(block))
        count += len(block)
        yield block


def files(options: Options) -> Feed:
    """Stdin, or the files named, one after another."""
    empty = {path for path in options.files if os.path.isfile(path) and not os.path.getsize(path)}
    paths: list[str | None] = [*options.files] or [None]
    if empty < set(paths):  # if all are empty, the reader refuses the first
        paths = [path for path in paths if path not in empty]
        for path in sorted(empty):
            notice(f"{path} is empty")
    first = _open(options, paths[0])
    if not isinstance(first, Source):
        traces = itertools.chain.from_iterable(_all_foreign(first, options, paths))
        return _from_obspy(options, [(trace, None) for trace in traces], options.order)
    options.refuse("channels coords maxns", "on SU and SEG-Y")
    lead = Input(options, paths[0], source=first)
    if len(paths) == 1:
        return Feed(lead, lead.traces(), whole=True)
    form = output_format(lead.format, lead.format.kind, lead.format.order)

    def blocks() -> Iterator[Traces]:
        for k, path in enumerate(paths):
            for block in (Input(options, path) if k else lead).traces():
                yield converted(block, form)

    return Feed(lead, _renumbered(blocks()))


def _matching(lead: Input, inputs: Sequence[Input], parts: Sequence[Traces]) -> int:
    """For how many traces these blocks agree in keys and sampling. None is an error."""
    first, keys, count = parts[0], lead.rules.key_values(parts[0]), len(parts[0])
    for source, part in zip(inputs[1:], parts[1:], strict=True):
        other = lead.rules.key_values(part)
        odd = (other != keys).any(axis=1) | (part.t0 != first.t0) | (part.shape[1:3] != first.shape[1:3])
        if odd[0]:
            a, b = (
                f"{lead.rules.name(tuple(k[0]))} ns={t.shape.ns} dt={t.shape.dt:g} delrt={1000 * t.t0[0]:g}"
                for k, t in ((keys, first), (other, part))
            )
            raise DataError(
                f"trace {part.numbers[0]} of {source.path} ({b}) does not match that of {lead.path} ({a}); "
                "sort the files alike, or give key="
            )
        count = min(count, int(np.argmax(odd))) if odd.any() else count
    return count


def _interleave(inputs: Sequence[Input], slots: Sequence[int]) -> Iterator[Traces]:
    lead, size = inputs[0], len(inputs)
    rules, form = lead.rules, output_format(lead.format, lead.format.kind, lead.format.order)

    def components(source: Input) -> Iterator[Traces]:
        for block in source.traces():
            keep = rules.classify(block) != AUX
            tally("{} traces are no component and were left out", len(block) - int(keep.sum()))
            if keep.any():
                yield block if keep.all() else block[keep]

    feeds = [components(source) for source in inputs]
    waiting: list[Traces | None] = [None] * size
    while True:
        waiting = [block or next(feed, None) for block, feed in zip(waiting, feeds, strict=True)]
        parts = [block for block in waiting if block]
        if not parts:
            return
        if len(parts) < size:
            short = inputs[[bool(block) for block in waiting].index(False)]
            raise DataError(
                f"trace {parts[0].numbers[0]} has no partner: {short.path} ends after {short.reader.count} traces"
            )
        count = min(map(len, parts))
        count = _matching(lead, inputs, [part[:count] for part in parts])
        rows = [converted(part[:count], form) for part in parts]
        for out, slot in zip(rows, slots, strict=True):
            trid = out.get("trid")
            kept = rules.dead(out) | (trid == standard_codes(rotated=True)[slot])
            out.set("trid", np.where(kept, trid, standard_codes()[slot]))
        raw = np.stack([out.raw for out in rows], axis=1).reshape(count * size, -1)
        yield Traces(rows[0].shape, raw, np.repeat(rows[0].t0, size), np.zeros(len(raw), int))
        waiting = [part[count:] for part in parts]


def in_step(options: Options) -> Feed:
    """One file for each component."""
    order = "".join(name for name in COMPONENTS if name in options.given)
    paths, slots = [getattr(options, name) for name in order], [COMPONENTS.index(name) for name in order]
    if len(order) < 2 or options.files:
        raise UsageError("give two or three of z=, x= and y=, and no other files")
    options.refuse("order blocks comps compkey channels", "with z=, x= and y=")
    for path in paths:
        protect(path)
    if len(set(map(os.path.realpath, paths))) < len(paths):
        notice("one file is given for two components, so they will be equal")
    first = _open(options, paths[0])
    if not isinstance(first, Source):
        found = zip(_all_foreign(first, options, paths), slots, strict=True)
        return _from_obspy(options, [(trace, slot) for traces, slot in found for trace in traces], order)
    inputs = [Input(options, path, source=None if k else first) for k, path in enumerate(paths)]
    lead = inputs[0]
    lead.rules = lead.rules._replace(order=order)
    for source in inputs:
        source.resize(1 / len(inputs))
    return Feed(lead, _renumbered(_interleave(inputs, slots)))


def part(options: Options) -> Feed:
    """Part K of N of a file."""
    k, parts = options.part
    if len(options.files) > 1:
        raise UsageError("part= cuts one file")
    path = options.files[0] if options.files else None
    file = open_input(path)
    with about(path):
        traces = TraceFile(file.fileno(), streams.overrides(options))
        cutter = Cutter(traces, streams.rules(options), [options.ensemble] if options.ensemble else [], parts)
        first, stop = cutter.cut(k - 1), cutter.cut(k)
    if first == stop:
        notice(f"part {k} of {parts} is empty: the file has too few places to cut")
    os.environ[PART_VARIABLE] = "1"
    chunks = itertools.chain.from_iterable(byte_range(file.fileno(), *span) for span in traces.ranges(first, stop))
    given = streams.overrides(options)._replace(kind=traces.format.kind, order=traces.format.order)
    lead = Input(options, path, source=Source(Pieces(chunks)), given=given)
    return Feed(lead, lead.traces())
