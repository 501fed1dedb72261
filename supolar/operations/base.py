"""What every operation is: made from its options, it takes a gather and gives a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple

import numpy as np

from supolar.native import Array
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations

Columns = Mapping[str, Array]

BY_NUMBER = "it looks stations up by their numbers, which each part would count from 1"


def rows_of(table: Columns, rows: Array) -> dict[str, Array]:
    return {name: values[rows] for name, values in table.items()}


def joined(tables: Sequence[Columns]) -> dict[str, Array]:
    """The rows of tables that have the same columns, or none."""
    tables = list(filter(None, tables))
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]} if tables else {}


class Result(NamedTuple):
    stations: Array | None = None  # (station, 3, sample), in place of the gather's data
    sections: Sequence[Array] = ()  # each (station, sample): new traces
    table: Columns = MappingProxyType({})
    rows: Array | None = None  # the station, from 0, of each row of the table; if None, there is a row for each
    details: Sequence[Any] = ()  # what the operation's own later steps need, as for a figure

    def owners(self) -> Array:
        return np.arange(len(next(iter(self.table.values()), ()))) if self.rows is None else self.rows

    def part(self, start: int, stop: int) -> Result:
        """That of some of the stations."""
        rows = self.owners()
        kept = (rows >= start) & (rows < stop)
        stations = None if self.stations is None else self.stations[start:stop]
        sections = [section[start:stop] for section in self.sections]
        return Result(stations, sections, rows_of(self.table, kept), rows[kept] - start)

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


class Reach(NamedTuple):
    """Where a stream may be cut without changing a program's output."""

    ensemble: str | None = None  # only where this key changes; if None, between any stations
    never: str = ""  # nowhere, for this reason


class Operation:
    """A call may come from any thread. `tabulate` and `finish` come in the stream's order, one at a time."""

    PARAMS: ClassVar[Sequence[Param]] = ()
    SHARED: ClassVar[Mapping[str, Sequence[Param]]] = {}  # groups that other operations have too, by title

    # What it is to be given.
    needs = "zxy"  # the components that coded stations must have, unless order= says
    others = ""  # further components, as p for pressure
    neighbours = 0  # how many stations on each side, within ensemble=, a station's result depends on
    whole = False  # it needs whole ensembles
    chosen: Sequence[range] | None = None  # the numbers of the stations that it takes, if not all
    usual = 0  # if it takes only the first few, as for a figure, how many

    # What it gives.
    rotated: bool | None = None  # whether its stations' components count as rotated; None leaves their codes
    sections = 1  # how many of those
    marked = True  # they are attributes

    def __init__(self, options: Options) -> None:
        self.options = options

    @staticmethod
    def prepare(options: Options) -> None:
        """Set the defaults that depend on other parameters, and refuse what cannot go together."""

    def __call__(self, gather: Stations) -> Result:
        raise NotImplementedError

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
