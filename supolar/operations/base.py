"""What every operation is: made from its options, it takes a gather and gives a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from supolar.messages import DataError, notice
from supolar.methods.spectral import periods
from supolar.methods.stretches import Each
from supolar.native import Array
from supolar.operations import margins
from supolar.parameters.options import Options, Param
from supolar.record import Record
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers

Columns = Mapping[str, Array]

BY_NUMBER = "it looks stations up by their numbers, which each part would count from 1"


def rows_of(table: Columns, rows: Array) -> dict[str, Array]:
    return {name: values[rows] for name, values in table.items()}


def joined(tables: Sequence[Columns]) -> dict[str, Array]:
    """The rows of tables that have the same columns, or none."""
    tables = list(filter(None, tables))
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]} if tables else {}


class Result(Record):
    stations: Array | None = None  # (station, 3, sample), in place of the gather's data; a fourth is pressure
    sections: Sequence[Array] = ()  # each (station, sample): new traces
    table: Columns = MappingProxyType({})
    rows: Array | None = None  # the station, from 0, of each row of the table; if None, there is a row for each
    details: Sequence[Any] = ()  # what the operation's own later steps need, as for a figure
    mixing: Array | None = None  # (station, 3, 3): the rotation that made the stations, if one did; NaN if unknown

    def owners(self) -> Array:
        return np.arange(len(next(iter(self.table.values()), ()))) if self.rows is None else self.rows

    def part(self, start: int, stop: int) -> Result:
        """That of some of the stations. There must be a detail for each, or none."""
        rows = self.owners()
        kept = (rows >= start) & (rows < stop)
        stations = None if self.stations is None else self.stations[start:stop]
        sections = [section[start:stop] for section in self.sections]
        table, mixing = rows_of(self.table, kept), None if self.mixing is None else self.mixing[start:stop]
        return Result(stations, sections, table, rows[kept] - start, self.details[start:stop], mixing)

    @classmethod
    def joined(cls, parts: Mapping[int, Result]) -> Result:
        """The results of runs of stations, by the first station of each."""
        if list(parts) in ([], [0]):
            return parts.get(0, cls())
        stations = [part.stations for part in parts.values() if part.stations is not None]
        return cls(
            np.concatenate(stations) if stations else None,
            [np.concatenate(each) for each in zip(*(part.sections for part in parts.values()), strict=True)],
            joined([part.table for part in parts.values()]),
            np.concatenate([part.owners() + first for first, part in parts.items()]),
            [detail for part in parts.values() for detail in part.details],
        )


class Reach(Record):
    """Where a stream may be cut without changing a program's output."""

    ensemble: str | None = None  # only where this key changes; if None, between any stations
    never: str = ""  # nowhere, for this reason


class Operation:
    """A call may come from any thread. `tabulate` and `finish` come in the stream's order, one at a time."""

    PARAMS: ClassVar[Sequence[Param]] = ()
    SHARED: ClassVar[Mapping[str, Sequence[Param]]] = {}  # groups that other operations have too, by title

    # What it is to be given.
    needs = "zxy"  # the components that coded stations must have, unless order= says
    others = ""  # further components, as p for pressure; p? if it can do without
    neighbours = 0  # how many stations on each side, within ensemble=, a station's result depends on
    whole = False  # it needs whole ensembles
    chosen: Sequence[range] | None = None  # the numbers of the stations that it takes, if not all
    windows: Any = None  # its Windows, if it measures in one window of each station
    light = False  # it makes few arrays and only reads the gather's, so blocks may be larger and are not copied
    usual = 0  # if it takes only the first few, as for a figure, how many

    # What it gives.
    rotated: bool | None = None  # whether its stations' components count as rotated; None leaves their codes
    letters = ""  # what the channels of z, x and y are to be called, if that changes
    sections = 1  # how many of those
    marked = True  # they are attributes

    def __init__(self, options: Options) -> None:
        self.options = options

    @staticmethod
    def prepare(options: Options) -> None:
        """Set the defaults that depend on other parameters, and refuse what cannot go together."""

    def adopt(self, order: str) -> None:
        """Begin again as if order= had named the two components that the data have."""
        self.options.default("order", order)
        self.prepare(self.options)
        self.__init__(self.options)  # type: ignore[misc]

    def margin(self, dt: float) -> tuple[int, int]:
        """For a record that comes in pieces: how many samples before and after a sample its result depends on,
        and the multiple of samples from the record's start at which a stretch must begin, as frames do."""
        if not (self.windows or self.whole):
            return 0, 1
        return margins.sliding(dt, self.options.get("wl")) + margins.FAR, 1

    def at_once(self, dt: float) -> int | None:
        """How many pieces of a long record there is room to work on at a time, if few: a transform is large."""
        if self.options.get("freqs"):
            return 2 if self.margin(dt)[0] <= margins.FAR else 1
        return 2 if periods.AUTO in self.options.values(("wl", "frame")).values() else None

    @property
    def needs_record(self) -> bool:
        """Whether one measurement of a record, as of its noise or its level, changes all of its samples."""
        return False

    @property
    def is_local(self) -> bool:
        """Whether it gives only traces, whose samples depend on nothing beyond the margin that `surveyed` gives."""
        return False

    def surveyed(self, gather: Stations, each: Each) -> tuple[Stations, int, int]:
        """Long traces with what must be measured on all of them; and the margin and grid that a stretch then needs."""
        return gather, *self.margin(gather.dt)

    def __call__(self, gather: Stations) -> Result:
        raise NotImplementedError

    def look(self, headers: Headers) -> None:
        """See the next stations' headers, in the stream's order, before any call on them."""

    def apply(self, gather: Stations) -> Result:
        """The call, on one time axis if it compares stations sample by sample."""
        if self.windows or not (self.whole or self.neighbours) or not np.ptp(gather.t0):
            return self(gather)
        from supolar.methods.timeaxis import CommonAxis

        axis = CommonAxis(gather)
        if axis.size > 4 * gather.ns:
            odd = gather.numbers[np.argmax(np.abs(gather.t0 - gather.t0[0]))]
            fault = f"station {odd} has no time in common with its neighbours"
            if gather.has_headers:
                raise DataError(f"{fault}; check delrt, or choose another ensemble=")
            notice(f"{fault}, so they are taken to start together")
            return self(gather)
        found = self(axis.of(gather))
        stations = None if found.stations is None else axis.back(found.stations)
        return found._replace(stations=stations, sections=[axis.back(each, self.marked) for each in found.sections])

    def tabulate(self, table: Columns) -> Columns:
        """Given the next rows with their stations' keys, those to write now."""
        return table

    def finish(self, whole: bool) -> Columns:
        """The last checks, and any rows held back. `whole` is False if the stream is only a part of a file."""
        return {}

    def figure(self, details: Sequence[Any]) -> Any:
        raise NotImplementedError

    def reach(self) -> Reach:
        if not (self.neighbours or self.whole):
            return Reach()
        lack = "it has no ensemble=" if self.whole else "its neighbours have no ensemble="
        return Reach(self.options.ensemble) if self.options.ensemble else Reach(never=lack)
