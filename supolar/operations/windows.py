"""One time window for each station: fixed, or after a pick."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from supolar.io.traces.labels import PICKS
from supolar.messages import DataError, UsageError, about, tally
from supolar.methods.gather import length
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations.lookup import TABLEKEY, Lookup
from supolar.operations.periods import LENGTH, Doubt
from supolar.parameters import kinds, times
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers

if TYPE_CHECKING:
    from supolar.methods.orientation.firstbreaks import Picks

WINDOW = (
    Param(
        "tmin",
        times.TIME,
        None,
        "start of the window, in s or UTC; default the trace's. With a pick: after it, default 0",
    ),
    Param("tmax", times.TIME, None, "its end. With a pick: after it, default tmin + wl"),
    Param("pickkey", kinds.KEY, None, "header key that holds a pick; or SAC's a, o, t0 to t9"),
    Param(
        "pickunit", kinds.DURATION, None, "seconds in its unit; default 0.001, or 1 for a float key", {"pickkey": GIVEN}
    ),
    Param(
        "picks",
        kinds.each(kinds.FILE).of("s"),
        None,
        "table of picks in s, in a column named pick, first_break, time or t; a column window_length stands for wl=",
    ),
    TABLEKEY,
    Param("autopick", kinds.FLAG, "0", "1 picks the first break"),
    Param("after", times.TIME, None, "time before which no first break is picked", {"autopick": (True,)}),
    Param("wl", LENGTH, "0.05", "length in s of the window after a pick; auto follows the arrival's period"),
)
_PICK_COLUMNS = ("pick", "picks", "first_break", "fb", "time", "t")
_LENGTH_COLUMNS = ("window_length",)


class Windows:
    def __init__(self, options: Options, other_table: bool = False, cycles: float = periods.WINDOW) -> None:
        """`cycles` is the number of periods in a window of wl=auto."""
        o = self.options = options
        self.auto, self.cycles = o.wl == periods.AUTO, cycles
        o.at_most_one("pickkey picks autopick")
        o.at_most_one("tmax wl")
        self.picked = bool(o.pickkey or o.picks is not None or o.autopick)
        self.table = Lookup(o.picks, _PICK_COLUMNS, o.tablekey, times=True) if isinstance(o.picks, str) else None
        self.lengths = None
        if self.table and self.table.rows.find(_LENGTH_COLUMNS) is not None and not o.given & {"wl", "tmax"}:
            self.lengths = Lookup(self.table.rows, _LENGTH_COLUMNS, self.table.keys, times=True)
        if not (self.table or other_table):
            o.refuse("tablekey", "without a table")
        self.tmin, self.tmax = o.tmin, o.tmax
        if self.picked or ("wl" in o.given and o.tmin is not None):
            self.tmin = o.tmin or 0.0
            self.tmax = self.tmin + o.wl if o.tmax is None and not self.auto else o.tmax
        else:
            o.refuse("wl", "without tmin= or a pick")
        self.doubt = Doubt(o, used=self.picked and o.tmax is None and not self.lengths)
        times.check_order(self.tmin, self.tmax)
        if self.picked and times.Moment in (type(self.tmin), type(self.tmax)):
            raise UsageError("with a pick, tmin= and tmax= are seconds after it, and no dates")

    def by_number(self) -> bool:
        return self.options.pickkey == "station" or bool(self.table and "station" in self.table.keys)

    def _picks(self, headers: Headers) -> Array | None:
        o = self.options
        if o.pickkey:
            values = headers.key(o.pickkey)
            if o.pickkey in PICKS and (unset := np.isnan(values)).any():
                raise DataError(f"station {headers.key('station')[unset][0]} has no SAC pick {o.pickkey}")
            return np.nan_to_num(values) * (o.pickunit or (1 if values.dtype.kind == "f" else 0.001))
        if self.table or o.picks is None:
            return self.table(headers) if self.table else None
        return o.picks[headers.key("station") - 1] if np.ndim(o.picks) else headers.seconds(o.picks)

    def limits(self, headers: Headers) -> tuple[float, float]:
        """A single station's window in s, as far as it is known without the samples."""
        if self.options.autopick:
            return seconds(headers, self.options.after, None)
        picks = self._picks(headers)
        lo, hi = seconds(headers, self.tmin, self.tmin if self.auto else self.tmax)
        hi = lo + self.lengths(headers)[0] if self.lengths else hi
        return (lo, hi) if picks is None else (picks[0] + lo, picks[0] + hi)

    def quiet(self, headers: Headers) -> tuple[float, float] | None:
        """The same for noise=, if that is measured too."""
        return seconds(headers, *noise) if (noise := self.options.get("noise")) else None

    def _breaks(self, gather: Stations, wl: float) -> Picks:
        from supolar.methods.orientation.firstbreaks import first_breaks

        after = self.options.after
        shift = gather.headers.seconds(after) if isinstance(after, times.Moment) else 0.0
        moved = gather._replace(t0=gather.t0 - shift)
        found = first_breaks(moved, wl, 0.0 if np.ndim(shift) else after, gather.own_spans)
        return found._replace(time=found.time + shift)

    def _lengths(self, gather: Stations, local: Array, starts: Array) -> Array:
        """In s, for windows that begin at these times. The period is taken in the middle of each."""
        rows, first = np.arange(len(gather)), (starts - gather.t0) / gather.interval()
        period = np.zeros(len(gather))
        for _ in range(3):
            period = local[rows, np.clip(np.rint(first + 0.6 * period), 0, gather.ns - 1).astype(int)]
        return np.maximum(self.cycles * period, 5) * gather.dt

    def _following_breaks(self, gather: Stations, local: Array) -> Picks:
        """Pick with the period of the strongest motion, and again with that of what was picked."""
        from supolar.methods.orientation.firstbreaks import Picks

        energy = length(gather.data)
        found = Picks(gather.t0 + gather.interval() * energy.argmax(axis=1), np.zeros(len(gather), np.float32))
        for _ in range(2):
            octaves = np.rint(2 * np.log2(self._lengths(gather, local, found.time) / gather.dt)) / 2
            for octave in np.unique(octaves):
                for kept, new in zip(found, self._breaks(gather, 2**octave * gather.dt), strict=True):
                    kept[octaves == octave] = new[octaves == octave]
        return found

    def _first_breaks(self, gather: Stations, local: Array | None) -> Picks:
        found = self._breaks(gather, self.tmax - self.tmin) if local is None else self._following_breaks(gather, local)
        unsure = int(((found.confidence < 0.5) & gather.data.any(axis=(1, 2))).sum())
        tally(
            "{} stations have no clear first break, and their windows may hold only noise; see after= and wl=", unsure
        )
        return found

    def spans(self, gather: Stations) -> tuple[list[slice], dict[str, Array]]:
        """Each station's window; and the columns that end a table, if the first breaks were picked."""
        local = periods.local(gather) if self.auto else None
        found = self._first_breaks(gather, local) if self.options.autopick else None
        picks, spans = found.time if found else self._picks(gather.headers), []
        limits: Any = [(self.tmin, self.tmax)] * len(gather)
        if local is not None:
            starts = gather.headers.seconds(self.tmin) + (0 if picks is None else picks)
            limits = np.column_stack([starts, starts + self._lengths(gather, local, starts)]).tolist()
        elif self.lengths:
            limits = np.column_stack([picks + self.tmin, picks + self.tmin + self.lengths(gather.headers)]).tolist()
        elif picks is not None:
            limits = [(pick + self.tmin, pick + self.tmax) for pick in picks]
        by_default = self.picked and not (self.lengths or self.options.given & {"wl", "tmax"})
        if by_default and self.options.wl < gather.interval():
            raise DataError(
                f"the default wl={self.options.wl:g} s holds fewer than 3 samples; raise it, or give wl=auto"
            )
        alike = local is None and picks is None and not np.ptp(gather.t0) and times.Moment not in map(type, limits[0])
        for i, number in enumerate(gather.numbers[: 1 if alike else None]):
            with about(f"station {number}"):
                spans.append(gather.span(i, limits[i][0], limits[i][1], least=3))
        spans *= len(gather) if alike else 1
        if not (self.picked or self.auto) and None in (self.tmin, self.tmax):  # each piece of a record has its own
            own = zip(spans, gather.own_spans.tolist(), strict=True)
            spans = [slice(max(span.start, first), min(span.stop, stop)) for span, (first, stop) in own]
        self.doubt(gather, spans)
        return spans, {"pick": found.time, "confidence": found.confidence} if found else {}


def seconds(
    headers: Headers, tmin: float | times.Moment | None, tmax: float | times.Moment | None
) -> tuple[float, float]:
    """Two limits on the first station's axis; one that is not given is infinite."""
    lo, hi = (side * np.inf if t is None else float(headers.seconds(t)[0]) for t, side in ((tmin, -1), (tmax, 1)))
    return lo, hi


def ends(gather: Stations, spans: Sequence[slice]) -> dict[str, Array]:
    """The columns that give each window's first and last time."""
    first, last = gather.t0 + gather.interval() * np.array([(span.start, span.stop - 1) for span in spans]).T
    return {"tmin": first, "tmax": last}
