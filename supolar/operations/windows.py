"""One time window for each station: fixed, or after a pick."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.messages import UsageError, about
from supolar.methods.picking import first_breaks
from supolar.native import Array
from supolar.operations.lookup import TABLEKEY, Lookup
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.gather import Stations

WINDOW = (
    Param("tmin", kinds.TIME, None, "start of the window in s; default the trace's. With a pick: after it, default 0"),
    Param("tmax", kinds.TIME, None, "its end. With a pick: after it, default tmin + wl"),
    Param("pickkey", kinds.KEY, None, "header key that holds a pick"),
    Param(
        "pickunit", kinds.DURATION, None, "seconds in its unit; default 0.001, or 1 for a float key", {"pickkey": GIVEN}
    ),
    Param(
        "picks",
        kinds.each(kinds.FILE).of("s"),
        None,
        "table of picks in s, in a column named pick, first_break, time or t",
    ),
    TABLEKEY,
    Param("autopick", kinds.FLAG, "0", "1 picks the first break"),
    Param("after", kinds.TIME, None, "time before which no first break is picked", {"autopick": (True,)}),
    Param("wl", kinds.DURATION, "0.05", "length in s of the window after a pick"),
)
_PICK_COLUMNS = ("pick", "picks", "first_break", "fb", "time", "t")


class Windows:
    def __init__(self, options: Options, other_table: bool = False) -> None:
        o = self.options = options
        o.at_most_one("pickkey picks autopick")
        o.at_most_one("tmax wl")
        self.picked = bool(o.pickkey or o.picks is not None or o.autopick)
        self.table = Lookup(o.picks, _PICK_COLUMNS, o.tablekey, times=True) if isinstance(o.picks, str) else None
        if not (self.table or other_table):
            o.refuse("tablekey", "without a table")
        self.tmin, self.tmax = o.tmin, o.tmax
        if self.picked or ("wl" in o.given and o.tmin is not None):
            self.tmin = o.tmin or 0.0
            self.tmax = self.tmin + o.wl if o.tmax is None else o.tmax
        else:
            o.refuse("wl", "without tmin= or a pick")
        if self.tmin is not None and self.tmax is not None and self.tmin >= self.tmax:
            raise UsageError("tmin= must be before tmax=")

    def by_number(self) -> bool:
        return self.options.pickkey == "station" or bool(self.table and "station" in self.table.keys)

    def _picks(self, gather: Stations) -> Array | None:
        o = self.options
        if o.autopick:
            return first_breaks(gather, self.tmax - self.tmin, o.after)
        if o.pickkey:
            values = np.nan_to_num(gather.headers.key(o.pickkey))
            return values * (o.pickunit or (1 if values.dtype.kind == "f" else 0.001))
        return self.table(gather.headers) if self.table else None if o.picks is None else gather.each(o.picks)

    def spans(self, gather: Stations) -> list[slice]:
        picks, spans = self._picks(gather), []
        for i, number in enumerate(gather.numbers):
            with about(f"station {number}"):
                ends = (self.tmin, self.tmax) if picks is None else (picks[i] + self.tmin, picks[i] + self.tmax)
                spans.append(gather.span(i, *ends, least=3))
        return spans


def ends(gather: Stations, spans: Sequence[slice]) -> dict[str, Array]:
    """The columns that give each window's first and last time."""
    first, last = gather.t0 + gather.interval() * np.array([(span.start, span.stop - 1) for span in spans]).T
    return {"tmin": first, "tmax": last}
