from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from supolar.cli.program import Program, Reach
from supolar.flow import sources, streams
from supolar.flow.threads import in_order
from supolar.io.files import open_output
from supolar.io.traces.block import Traces, as_slice
from supolar.io.traces.convert import output_format, with_headers
from supolar.io.traces.format import Format
from supolar.io.traces.samples import NATIVE
from supolar.io.traces.writer import Writer
from supolar.messages import notice, tally
from supolar.native import Array
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.batch import Batch
from supolar.stations.grouping import LOOK_TRACES, look_ahead
from supolar.stations.rules import DEAD, UNCODED, Rules, standard_codes


def _part(text: str) -> tuple[int, int]:
    k, n = (kinds.COUNT.parse(number) for number in [*text.split("/", 1), ""][:2])
    if k > n:
        raise ValueError
    return k, n


def _key_pair(text: str) -> tuple[str, str]:
    source, _, target = text.partition(":")
    return kinds.KEY.parse(source), kinds.KEY.parse(target)


def _keys_show_stations(first: list[Traces], rules: Rules) -> bool:
    """Whether the keys of uncoded traces change after every third, and these are not attributes."""
    rows = [block[rules.classify(block) <= DEAD] for block in first]
    if not rows or any(block.get("mark").any() for block in rows):
        return False
    keys = np.concatenate([rules.key_values(block) for block in rows])[: LOOK_TRACES // 4]
    changes = (keys[1:] != keys[:-1]).any(axis=1)
    return len(keys) >= 6 and bool((changes == (np.arange(len(changes)) % 3 == 2)).all())


class _Copier:
    def __init__(self, lead: streams.Input, form: Format, coded: bool) -> None:
        self.options, self.rules, self.form, self.coded = lead.options, lead.rules, form, coded

    def traces(self, block: Traces, rows: slice | Array = slice(None)) -> tuple[Traces, Array]:
        """Converted traces, and the number of each one's station."""
        out, samples = with_headers(block, self.form, rows), block.samples(rows)
        out.put(samples)
        if samples.size and not np.isfinite(samples.max() - 0 * samples.min()):
            tally("{} samples are NaN or infinite, and were kept", int(np.count_nonzero(~np.isfinite(samples))))
        for source, target in self.options.copy or ():
            out.set(target, block.get(source)[rows])
        return out, out.numbers

    def stations(self, batch: Batch) -> tuple[Traces, Array]:
        others = batch.others()
        if len(others) and self.options.aux == "drop":
            wanted = (*batch.components, DEAD) + (() if self.coded else (UNCODED,))
            keep = np.isin(self.rules.classify(batch.traces[others]), wanted)
            tally("{} traces are no component and were left out; aux=keep keeps them", int((~keep).sum()))
            others = others[keep]
        size = len(batch.components)
        order = np.argsort(np.concatenate([np.repeat(batch.index.min(axis=1), size), others]), kind="stable")
        rows = np.concatenate([batch.index.ravel(), others])[order]
        slots = np.concatenate([np.tile(batch.components, len(batch)), np.full(len(others), -1)])[order].astype(int)
        out, _ = self.traces(batch.traces, as_slice(rows))
        trid = out.get("trid")
        kept = (slots < 0) | batch.dead[rows] | (trid == standard_codes(rotated=True)[slots])
        out.set("trid", np.where(kept, trid, standard_codes()[slots]))
        return out, np.concatenate([np.repeat(batch.numbers, size), np.zeros(len(others), int)])[order]


def _write(feed: sources.Feed) -> None:
    lead, options = feed.lead, feed.lead.options
    blocks: Iterator[Traces] = feed.blocks
    coded = grouped = False
    if options.group:
        coded, first, blocks = look_ahead(blocks, lead.rules)
        asked = lead.rules.order or lead.rules.blocks or lead.rules.compkey not in ("trid", None)
        grouped = bool(first or coded) and bool(coded or asked or _keys_show_stations(first, lead.rules))
    to_mseed = options.outfmt == "mseed"
    form = (
        output_format(lead.format, lead.format.kind, NATIVE)
        if to_mseed
        else streams.chosen_format(options, lead.format)
    )
    copier = _Copier(lead, form, coded)
    with open_output(options.out) as file:
        writer = Writer(file, form, same_count=feed.whole and not grouped)

        def emit(result: tuple[Traces, Array]) -> None:
            if not to_mseed:
                writer.write(result[0])
            elif len(result[0]):
                from supolar.io.records.bridge import to_miniseed

                file.write(to_miniseed(result[0], result[1].tolist()))

        if grouped:
            in_order(lead.group(blocks, coded, singles=not lead.rules.order), copier.stations, emit, lead.threads)
        else:
            in_order(blocks, copier.traces, emit, lead.threads)
        if not to_mseed:
            writer.finish(lead.reader.trailer)
    if not (lead.reader.count or lead.reader.is_part):
        notice("the file holds no traces")


def prepare(options: Options) -> None:
    if options.part:
        options.default("group", False)
        options.refuse("z x y", "with part=")
    elif not options.group:
        options.refuse("key compkey comps order blocks incomplete hold", "with group=0")


def run(options: Options) -> None:
    by_component = {"z", "x", "y"} & options.given
    feed = (
        sources.part(options) if options.part else sources.in_step(options) if by_component else sources.files(options)
    )
    if not options.info:
        return _write(feed)
    from supolar.flow.summary import summarise

    text, fault = summarise(feed)
    with open_output(options.out, binary=False) as file:
        file.write(text.encode())
    if fault:
        raise fault


def reach(options: Options) -> Reach:
    if options.files or options.given & {"z", "x", "y", "part", "info"} or options.outfmt == "mseed":
        return Reach(never="it does not pass one stream on")
    return Reach()


_WRITES = {"info": (False,)}
PROGRAM = Program(
    summary="bring files in, put components together, convert",
    usage="supolcat FILE... >stations [outfmt=su ...]\nsupolcat z=FILE x=FILE y=FILE >stations\n"
    "supolcat <traces info=1",
    about="""
        Reads SU, SEG-Y and, through ObsPy, miniSEED, SAC, SEG-2, RG16 and its other waveform formats; any may
        be gzipped. Writes stations interleaved z, x, y with trid set, the order that SU's own 3-C programs need.

        Data of one component are only converted. So are uncoded data, unless order= or blocks= is given or
        their keys change after every third trace.

        In ObsPy's formats the component is the channel code's last letter (Z; N, 1, R, X; E, 2, T, Y) or
        SEG-2's direction. Components are trimmed to their common span, and a gap begins a new station.
        """,
    params=(
        *(
            Param(name, kinds.FILE, None, f"file of the {name} component, read in step with the others")
            for name in "zxy"
        ),
        Param("info", kinds.FLAG, "0", "1 prints a summary: format, sampling, components, grouping and key ranges"),
        Param(
            "outfmt",
            kinds.choice(("su", "segy", "mseed")),
            None,
            "su, segy or mseed; default: the input's, or su",
            _WRITES,
        ),
        streams.OUTENDIAN._replace(only={"outfmt": (None, "su", "segy"), **_WRITES}),
        streams.OUT,
        Param("group", kinds.FLAG, "1", "0 copies the traces as they come; the default with part=", _WRITES),
        Param(
            "aux",
            kinds.choice(("drop", "keep")),
            "drop",
            "drop traces that are no component, with a count, or keep them",
            {"group": (True,), **_WRITES},
        ),
        Param(
            "copy",
            kinds.several(kinds.Kind(_key_pair, "FROM:TO")),
            None,
            "FROM:TO,...: copy keys of the input to keys of the output, as iline:ep",
            _WRITES,
        ),
        Param(
            "channels",
            kinds.several(kinds.Kind(str.upper, "a code"), 2, 3),
            None,
            "channel codes, or their last letters, for z,x,y",
        ),
        Param(
            "coords",
            kinds.several(kinds.KEY, 2),
            None,
            "SAC headers that hold easting and northing in m; default stlo,stla",
        ),
        Param("maxns", kinds.integer(2, 65535), "65535", "a longer record from ObsPy is cut into consecutive stations"),
        Param(
            "part",
            kinds.Kind(_part, "K/N, with K from 1 to N"),
            None,
            "K/N: only part K of N of one SU or SEG-Y file, cut between stations",
        ),
        Param("ensemble", kinds.KEY, None, "cut only where this key changes", {"part": GIVEN}),
    ),
    shared={"Stations": streams.GROUPING, "Input": streams.INPUT},
    holds="It streams SU and SEG-Y. Other formats are read whole.",
    keys="trid becomes 12, 14 or 13; rotated and dead traces keep theirs. From ObsPy's formats it writes fldr "
    "(the record), tracf and cdp (the sensor), year to sec, coordinates, elevations and offset.",
    example="supolsynth model=vsp outfmt=segy >vsp.sgy\nsupolcat vsp.sgy info=1\nsupolcat vsp.sgy outfmt=su >vsp.su",
    run=run,
    prepare=prepare,
    reach=reach,
    takes_files=True,
)
