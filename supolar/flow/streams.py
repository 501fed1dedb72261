"""The parameters that describe streams, and the objects that they open."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator, Sequence

from supolar import native
from supolar.flow.threads import cores
from supolar.io.files import open_input
from supolar.io.source import Source
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import output_format
from supolar.io.traces.format import MAX_SAMPLES, Format, Overrides
from supolar.io.traces.layout import read_overlay
from supolar.io.traces.reader import BLOCK, Reader, open_source
from supolar.io.traces.samples import FORMATS, ORDERS
from supolar.messages import DataError, UsageError, about, meter, notice
from supolar.methods.gather import NO_PRESSURE
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations import presence
from supolar.stations.batch import Batch
from supolar.stations.gather import Stations
from supolar.stations.grouping import Grouper, look_ahead
from supolar.stations.rules import COMPONENTS, DEFAULT_KEYS, Rules

_SAMPLE_FORMATS = {form.name: code for code, form in FORMATS.items()} | {str(code): code for code in FORMATS}
_ORDER = kinds.mapped(ORDERS)
_PATIENCE = 2.0  # seconds before a progress bar is worth its import
SUFFIXES = {".su": "su", ".sgy": "segy", ".segy": "segy", ".mseed": "mseed"}

GROUPING = (
    Param(
        "key", kinds.KEYS, ",".join(DEFAULT_KEYS), "header keys that a station's traces share; none compares nothing"
    ),
    Param("compkey", kinds.KEY_OR_NONE, "trid", "header key that holds the component; none ignores codes"),
    Param(
        "comps",
        kinds.several(kinds.integer(), 2, 3),
        None,
        "its values for z,x,y; default 12,14,13 or 15,17,16 or 43,44,45",
    ),
    Param(
        "order", kinds.ORDER, None, "order of adjacent uncoded traces, default zxy; two letters choose two components"
    ),
    Param("blocks", kinds.KEY, None, "key of uncoded ensembles that hold all of one component, then all of the next"),
    Param(
        "incomplete",
        kinds.choice(("error", "skip", "pass")),
        "error",
        "an incomplete station is an error, or skip or pass it",
    ),
    Param(
        "hold", kinds.POSITIVE.of("MB"), "1024", "MB of traces that may wait for the rest of their station, or ensemble"
    ),
)
STATIONS = (
    *GROUPING,
    Param("zpos", kinds.choice(("up", "down")), "up", "which way positive z points in the data: up or down"),
    Param("demean", kinds.FLAG, "1", "0 keeps a constant offset, where a trace has one, in place of setting it aside"),
)
INPUT = (
    Param("infmt", kinds.choice(("su", "segy")), None, "su or segy; default: recognised from the content"),
    Param("endian", _ORDER, None, "byte order: big, little or native; default: recognised"),
    Param("ns", kinds.integer(1, MAX_SAMPLES), None, "samples per trace, in place of what the headers say"),
    Param("dt", kinds.number(1e-9, 1e8).of("s"), None, "sample interval in s, likewise"),
    Param(
        "sampfmt",
        kinds.mapped(_SAMPLE_FORMATS),
        None,
        "sample format, likewise: ibm, ieee, ieee64, int16 and so on, or SEG-Y's code",
    ),
    Param("sampendian", _ORDER, None, "byte order of the samples, if not that of the headers"),
    Param("layout", kinds.FILE, None, "table of further or moved trace header keys: NAME BYTE TYPE on each line"),
    Param("threads", kinds.integer(1, 256), None, "default: the cores that this process may use"),
    Param("verbose", kinds.FLAG, "0", "1 says what was detected"),
)
OUT = Param("out", kinds.FILE, None, "file to write in place of stdout; it appears whole or not at all")
OUTENDIAN = Param(
    "outendian",
    _ORDER,
    None,
    "native, big or little; default: the input's; on conversion big for SEG-Y, and SUPOLAR_ENDIAN or native for SU",
)
OUTPUT = (Param("outfmt", kinds.choice(("su", "segy")), None, "su or segy; default: the input's"), OUTENDIAN, OUT)

READS: dict[str, Sequence[Param]] = {"Stations": STATIONS, "Input": INPUT}
READS_AND_WRITES = READS | {"Output": OUTPUT}


def overrides(options: Options) -> Overrides:
    overlay = read_overlay(options.layout) if options.layout else None
    return Overrides(
        options.infmt, options.endian, options.ns, options.dt, options.sampfmt, options.sampendian, overlay
    )


def rules(options: Options, needs: str = COMPONENTS) -> Rules:
    o = options
    if "key" not in o.params:  # a program that takes traces as they come
        return Rules()
    found = Rules(o.key, o.compkey, o.comps, o.order, o.blocks, needs=needs, **o.values(("incomplete", "hold")))
    if "p" in (o.order or "") or len(o.comps or ()) > 3:
        found = found._replace(others="p")
    if not o.compkey:
        o.refuse("comps", "with compkey=none")
    if o.comps and len(set(o.comps)) < len(o.comps):
        raise UsageError("comps= needs a different value for each component")
    if o.comps and len(o.comps) < sum(c < 3 for c in found.components(True)):
        raise UsageError("two values in comps= need two components; give order=zy or the like")
    return found


def threads(options: Options) -> int:
    return options.threads or cores()


def chosen_format(options: Options, source: Format | None) -> Format:
    """The format to write, given the one read."""
    kind = options.outfmt or (source.kind if source else "su")
    named = SUFFIXES.get(os.path.splitext(options.out or "")[1].lower(), kind)
    if named != kind and not options.outfmt:
        notice(f"{options.out} is written as {kind}, whatever its name; outfmt= chooses the format")
    order = options.outendian or (source.order if source and source.kind == kind else ">" if kind == "segy" else None)
    if order is None:
        wish = os.environ.get("SUPOLAR_ENDIAN") or "native"
        order = Param("SUPOLAR_ENDIAN", _ORDER, None, "").parse(wish)
    return output_format(source, kind, order)


class Input:
    """Stdin, or a file, as traces or as stations."""

    def __init__(
        self,
        options: Options,
        path: str | None = None,
        needs: str = COMPONENTS,
        source: Source | None = None,
        given: Overrides | None = None,
        others: str = "",
        in_memory: bool = False,
    ) -> None:
        self.options, self.path = options, path
        self.rules, given = rules(options, needs), given or overrides(options)
        if others:
            self.rules = self.rules._replace(others=others.rstrip("?"), optional=others.endswith("?"))
        self.threads = threads(options)
        self.block = min(BLOCK, max(2 * BLOCK // self.threads, BLOCK // 8))  # so that memory does not grow with cores
        self.is_file = not in_memory and os.path.isfile(path or 0)
        self._progress = meter(os.path.getsize(path or 0) if self.is_file else None, patience=_PATIENCE)
        source = source or open_source(open_input(path))
        with about(path):
            self.reader = Reader(source, given, self.block)
        self.reader.on_block = self._progress.advance
        self.format = self.reader.format
        self.grouper: Grouper | None = None
        self.all_in_stations = False  # as far as the first traces show, each is a station's z, x or y

    def resize(self, factor: float) -> None:
        """Change the size of the blocks to come."""
        self.block = self.reader.block = int(self.block * factor)

    def say(self, text: str, topic: str = "") -> None:
        if self.options.verbose:
            notice(text, topic)

    def traces(self) -> Iterator[Traces]:
        with about(self.path), contextlib.closing(self._progress):
            for block in self.reader:
                if block.numbers[0] == 1:
                    sampling = f"ns={block.shape.ns} dt={block.shape.dt:.9g} s"
                    engine = f"{self.threads} threads, {native.describe()}"
                    self.say(f"{self.path or 'stdin'}: {self.format}; {sampling}; {engine}")
                yield block

    def group(self, blocks: Iterable[Traces], coded: bool, singles: bool = False) -> Iterator[Batch]:
        if not coded and self.rules.compkey not in ("trid", None):
            raise DataError(f"{self.rules.compkey} holds none of the usual component codes; give comps=Z,X,Y")
        grouper = self.grouper = Grouper(self.rules, coded, self.block, singles)
        self.say(f"stations are {grouper.describe()}")
        for batch in grouper.group(blocks):
            if batch.first == 1 and len(batch):
                self.all_in_stations = batch.index.size == len(batch.traces) and self.rules.incomplete == "error"
            if len(batch) and not (coded or self.rules.order or self.rules.blocks):
                notice("no trace has a component code; taking adjacent traces as z, x, y; order= says otherwise")
            yield batch
        self.say(f"{self.reader.count} traces, {grouper.stations} stations")
        relaxed = self.rules.incomplete != "error" and coded and grouper.seen
        if not (grouper.stations or self.reader.is_part or relaxed or grouper.passed_singles):
            advice = "; check compkey=, comps=, order= and blocks=" if self.reader.count else ""
            raise DataError(f"there is no station among the {self.reader.count} traces{advice}")

    def look(self, blocks: Iterator[Traces]) -> tuple[bool, list[Traces], Iterator[Traces]]:
        """As look_ahead. If the codes are those of two components, the rules become those of order= naming them."""
        coded, first, blocks = look_ahead(blocks, self.rules)
        if self.rules.others and "p" not in (self.rules.order or ""):
            blocks = self._with_pressure(blocks, coded)
        if coded and presence.in_question(self.rules):
            two, blocks = presence.look(blocks, self.rules)
            if two:
                notice(f"the data have two components, {two[0]} and {two[1]}")
                self.rules = self.rules._replace(order=two)
        return coded, first, blocks

    def _with_pressure(self, blocks: Iterator[Traces], coded: bool) -> Iterator[Traces]:
        """Pressure that is optional counts as a component only if most of the first stations have it."""
        counts, sure, blocks = presence.pressure(blocks, self.rules)
        if not coded or not counts[3] or (self.rules.optional and sure and 2 * counts[3] < counts[:3].max()):
            if coded and not self.rules.optional and not sure:
                return blocks
            if counts[3] and not coded and not self.rules.optional:
                raise DataError("only the pressure has a component code; supolcat aux=keep gives the rest theirs")
            if not self.rules.optional and counts.any():
                raise DataError(NO_PRESSURE)
            self.rules = self.rules._replace(others="", optional=False)
        elif sure and not counts[1:3].any() and not (self.rules.optional or self.rules.order):
            self.rules = self.rules._replace(needs="z")
        return blocks

    def batches(self) -> Iterator[Batch]:
        coded, _, blocks = self.look(self.traces())
        return self.group(blocks, coded)

    def gather(self, pieces: Sequence[Batch], own: Batch | None = None, shared: bool = False) -> Stations:
        gather = Stations.of(pieces, self.options.zpos, own, shared)
        done = all(getattr(piece, "levelled", False) for piece in pieces)  # as pieces of a long record are
        return gather.levelled() if self.options.demean and not done else gather
