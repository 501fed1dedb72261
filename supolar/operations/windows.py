"""One time window for each station: fixed, or after a pick."""

from __future__ import annotations

import numpy as np

from supolar.flow.streams import about
from supolar.messages import UsageError
from supolar.methods.gather import Gather
from supolar.methods.picking import first_breaks
from supolar.native import Array
from supolar.operations.lookup import TABLEKEY, Lookup
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.batch import Batch

WINDOW = (
    Param(
        "tmin", kinds.NUMBER, None, "start of the window in s; default the trace's. With a pick: after it, default 0"
    ),
    Param("tmax", kinds.NUMBER, None, "its end. With a pick: after it, default tmin + wl"),
    Param("pickkey", kinds.KEY, None, "header key that holds a pick"),
    Param(
        "pickunit", kinds.POSITIVE, None, "seconds in its unit; default 0.001, or 1 for a float key", {"pickkey": GIVEN}
    ),
    Param("picks", kinds.FILE, None, "table of picks in s, in a column named pick, first_break, time or t"),
    TABLEKEY,
    Param("autopick", kinds.FLAG, "0", "1 picks the first break"),
    Param("after", kinds.NUMBER, None, "time before which no first break is picked", {"autopick": (True,)}),
    Param("wl", kinds.POSITIVE, "0.05", "length in s of the window after a pick"),
)
_PICK_COLUMNS = ("pick", "picks", "first_break", "fb", "time", "t")


class Windows:
    BY_NUMBER = "it looks stations up by their numbers, which each part would count from 1"

    def __init__(self, options: Options, other_table: bool = False) -> None:
        o = self.options = options
        o.at_most_one("pickkey picks autopick")
        o.at_most_one("tmax wl")
        self.picked = bool(o.pickkey or o.picks or o.autopick)
        self.table = Lookup(o.picks, _PICK_COLUMNS, o.tablekey, times=True) if o.picks else None
        if not (o.picks or other_table):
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

    def spans(self, batch: Batch, gather: Gather) -> list[slice]:
        o, picks = self.options, self.table(batch) if self.table else None
        if o.pickkey:
            values = np.nan_to_num(batch.key(o.pickkey))
            picks = values * (o.pickunit or (1 if values.dtype.kind == "f" else 0.001))
        return self.of_gather(gather, picks, batch.first)

    def of_gather(self, gather: Gather, picks: Array | None = None, first: int = 1) -> list[slice]:
        if self.options.autopick:
            picks = first_breaks(gather, self.tmax - self.tmin, self.options.after)
        spans = []
        for i in range(len(gather.data)):
            with about(f"station {first + i}"):
                ends = (self.tmin, self.tmax) if picks is None else (picks[i] + self.tmin, picks[i] + self.tmax)
                spans.append(gather.span(i, *ends, least=3))
        return spans
