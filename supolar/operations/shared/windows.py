"""One time window for each station: fixed, or after a pick."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from supolar.messages import DataError, UsageError, about, tally
from supolar.methods.gather import ends_of, length
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations.contract import NO_WINDOW, Limits, Margin, Picker, WholeRecord, Window
from supolar.operations.shared import margins
from supolar.operations.shared.lengths import LENGTH, SAMPLES_JUDGED, DefaultLengthCheck
from supolar.operations.shared.lookup import TABLEKEY
from supolar.parameters import kinds, times
from supolar.parameters.param import GIVEN, Param
from supolar.parameters.settings import Settings
from supolar.parameters.times import Moment, Time
from supolar.stations.gather import HeadedGather
from supolar.stations.headers import Headers

if TYPE_CHECKING:
    from supolar.methods.orientation.firstbreaks import Picks

_FEWEST = 3  # samples in a window


class WindowSettings(Settings, title="Window"):
    tmin = Param(
        times.TIME, None, "start of the window, in s or UTC; default the trace's. With a pick: after it, default 0"
    )
    tmax = Param(times.TIME, None, "its end. With a pick: after it, default tmin + wl")
    pickkey = Param(kinds.KEY, None, "header key that holds a pick; or SAC's a, o, t0 to t9")
    pickunit = Param(
        kinds.DURATION, None, "seconds in its unit; default 0.001, or 1 for a float key", {"pickkey": GIVEN}
    )
    picks = Param(
        kinds.each(kinds.FILE).of("s"),
        None,
        "table of picks, in s or UTC, in a column named pick, first_break, time or t. Header keys or a column id, "
        "as STA or NET.STA, find the rows; a column window_length stands for wl=",
    )
    pickphase = Param(
        kinds.Kind(lambda name: str(name).strip(), "the name of a phase"),
        None,
        "take only the rows that have this in a column phase",
        {"picks": GIVEN},
    )
    tablekey = TABLEKEY
    autopick = Param(kinds.FLAG, "0", "1 picks the first break")
    after = Param(times.TIME, None, "time before which no first break is picked", {"autopick": (True,)})
    wl = Param(LENGTH, "0.05", "length in s of the window after a pick; auto follows the arrival's period")


class Windows:
    """Finds each station's window."""

    def __init__(self, settings: WindowSettings, cycles: float = periods.WINDOW) -> None:
        """`cycles` is the number of periods in a window of wl=auto."""
        settings.at_most_one("pickkey picks autopick")
        settings.at_most_one("tmax wl")
        self._settings, self._cycles = settings, cycles
        self._wl = None if isinstance(settings.wl, str) else settings.wl  # None for wl=auto
        self.picked = bool(settings.pickkey or settings.picks is not None or settings.autopick)

        if not isinstance(settings.picks, str):
            settings.refuse("tablekey pickphase", "without a table")

        self.tmin, self.tmax = settings.tmin, settings.tmax
        if self.picked or (settings.given("wl") and settings.tmin is not None):
            self.tmin = settings.tmin or 0.0
            if settings.tmax is None and self._wl:
                self.tmax = self.tmin + self._wl
        else:
            settings.refuse("wl", "without tmin= or a pick")
        times.check_order(self.tmin, self.tmax)
        if self.picked and (isinstance(self.tmin, Moment) or isinstance(self.tmax, Moment)):
            raise UsageError("with a pick, tmin= and tmax= are seconds after it, and no dates")
        self._picker = self._picker_of(settings)
        has_lengths = bool(self._picker and self._picker.has_lengths)
        self._length_check = DefaultLengthCheck(
            settings, used=self.picked and settings.tmax is None and not has_lengths
        )

    def _picker_of(self, settings: WindowSettings) -> Picker | None:
        if not (settings.pickkey or isinstance(settings.picks, str)):
            return None
        from supolar.operations.shared import picks

        if isinstance(settings.picks, str):
            start, lengths = self._after_a_pick[0], not settings.given("wl tmax")
            return picks.in_table(settings.picks, settings.tablekey, settings.pickphase, start, lengths)
        return picks.InKey(str(settings.pickkey), settings.pickunit)

    def whole_record(self) -> WholeRecord:
        """What an operation needs that changes all of a record by what it measures in the window."""
        return WholeRecord(self._picker)

    def need(self, margin: Margin, noise: Sequence[Time] | None = None) -> Window:
        """What an operation needs that measures within this margin of the window. Finding the window may need more.

        `noise` holds the limits of a second window, if it measures one.
        """

        def samples(dt: float) -> int:
            if self._wl is None:
                finding = periods.MARGIN + margins.FAR
            elif self._settings.autopick or self._length_check.applies:
                finding = margins.sliding(self._wl, more=max(margins.FAR, SAMPLES_JUDGED)).count(dt)
            else:
                finding = 1  # a limit may round to the next sample
            return max(margin.count(dt), finding)

        second = (lambda headers: seconds(headers, noise[0], noise[1])) if noise else None
        return Window(self.limits, Margin(samples=samples), second, self._picker)

    @property
    def _after_a_pick(self) -> Limits:
        """The window's limits as seconds after a pick. With wl=auto, both are its start."""
        assert isinstance(self.tmin, float)
        return self.tmin, self.tmax if isinstance(self.tmax, float) else self.tmin

    def stated_picks(self, headers: Headers) -> Array | None:
        """Those that a key, a table or the caller gives, in s."""
        picks = self._settings.picks
        if self._picker:
            return headers.picked["pick"]
        if isinstance(picks, np.ndarray):
            return picks[headers.key("station") - 1] if picks.ndim else headers.seconds(float(picks))
        return None

    def limits(self, headers: Headers) -> Limits:
        """A single station's window in s, or the span of all its windows, as far as is known without the samples."""
        if self._settings.autopick:
            return seconds(headers, self._settings.after, None)
        start, end = seconds(headers, self.tmin, self.tmin if self._wl is None else self.tmax)
        if not self._picker:
            picks = self.stated_picks(headers)
            return (start, end) if picks is None else (picks[0] + start, picks[0] + end)
        _, picks, lengths = self._picker.of(headers)
        if not len(picks):
            return NO_WINDOW
        return picks.min() + start, (picks + (end if lengths is None else start + lengths)).max()

    def _breaks(self, gather: HeadedGather, wl: float) -> Picks:
        from supolar.methods.orientation.firstbreaks import first_breaks

        after = self._settings.after
        if not isinstance(after, Moment):
            return first_breaks(gather, wl, after, gather.own_spans)
        shift = gather.headers.seconds(after)  # a date is another time on each station's axis
        found = first_breaks(gather._replace(t0=gather.t0 - shift), wl, 0.0, gather.own_spans)
        return found._replace(time=found.time + shift)

    def _following_lengths(self, gather: HeadedGather, local: Array, starts: Array) -> Array:
        """In s, for windows that begin at these times. The period is taken in the middle of each."""
        rows, first = np.arange(len(gather)), (starts - gather.t0) / gather.interval()
        period = np.zeros(len(gather))
        for _ in range(3):
            period = local[rows, np.clip(np.rint(first + 0.6 * period), 0, gather.ns - 1).astype(int)]
        return np.maximum(self._cycles * period, 5) * gather.dt

    def _following_breaks(self, gather: HeadedGather, local: Array) -> Picks:
        """Pick with the period of the strongest motion, and again with that of what was picked."""
        from supolar.methods.orientation.firstbreaks import Picks

        energy = length(gather.data)
        found = Picks(gather.t0 + gather.interval() * energy.argmax(axis=1), np.zeros(len(gather), np.float32))
        for _ in range(2):
            octaves = np.rint(2 * np.log2(self._following_lengths(gather, local, found.time) / gather.dt)) / 2
            for octave in np.unique(octaves):
                for kept, new in zip(found, self._breaks(gather, 2**octave * gather.dt), strict=True):
                    kept[octaves == octave] = new[octaves == octave]
        return found

    def _first_breaks(self, gather: HeadedGather, local: Array | None) -> Picks:
        if local is None:
            start, end = self._after_a_pick
            found = self._breaks(gather, end - start)
        else:
            found = self._following_breaks(gather, local)
        unsure = int(((found.confidence < 0.5) & gather.data.any(axis=(1, 2))).sum())
        tally(
            "{} stations have no clear first break, and their windows may hold only noise; see after= and wl=", unsure
        )
        return found

    def _own_limits(self, gather: HeadedGather, picks: Array | None, local: Array | None) -> Array:
        """(station, 2): each one's first and last time, after its pick or by the `local` periods of wl=auto."""
        if local is not None:
            starts = gather.headers.seconds(self.tmin or 0.0) + (0 if picks is None else picks)
            return np.column_stack([starts, starts + self._following_lengths(gather, local, starts)])
        assert picks is not None
        start, end = self._after_a_pick
        lengths = gather.headers.picked.get("length")
        return np.column_stack([picks + start, picks + end if lengths is None else picks + start + lengths])

    def _stated_spans(self, gather: HeadedGather) -> list[slice]:
        """Those from tmin= to tmax=."""
        all_alike = not np.ptp(gather.t0) and Moment not in (type(self.tmin), type(self.tmax))
        spans = [_span(gather, i, self.tmin, self.tmax) for i in range(1 if all_alike else len(gather))]
        spans *= len(gather) // len(spans)
        if None in (self.tmin, self.tmax):  # of an open window, each piece of a record takes its own part
            (firsts, stops), own = ends_of(spans), gather.own_spans
            spans = list(map(slice, np.maximum(firsts, own[:, 0]).tolist(), np.minimum(stops, own[:, 1]).tolist()))
        return spans

    def spans(self, gather: HeadedGather) -> tuple[list[slice], dict[str, Array]]:
        """Each station's window; and the columns that end a table, if the first breaks were picked."""
        local = periods.local(gather) if self._wl is None else None
        breaks = self._first_breaks(gather, local) if self._settings.autopick else None
        picks = breaks.time if breaks else self.stated_picks(gather.headers)
        if self._length_check.applies and self._wl and self._wl < gather.interval():
            raise DataError(f"the default wl={self._wl:g} s holds fewer than 3 samples; raise it, or give wl=auto")

        if local is None and picks is None:
            spans = self._stated_spans(gather)
        else:
            spans = _spans(gather, self._own_limits(gather, picks, local))
        self._length_check(gather, spans)
        return spans, {"pick": breaks.time, "confidence": breaks.confidence} if breaks else {}


def _span(gather: HeadedGather, row: int, tmin: Time | None, tmax: Time | None) -> slice:
    try:
        return gather.span(row, tmin, tmax, least=_FEWEST)
    except DataError:
        with about(f"station {gather.numbers[row]}"):
            raise


def _spans(gather: HeadedGather, limits: Array) -> list[slice]:
    """Each station's samples between its own two times."""
    ends = gather.ends_between(np.where(np.isnan(limits), -np.inf, limits))
    for row in np.flatnonzero(ends[:, 1] - ends[:, 0] < _FEWEST).tolist():
        _span(gather, row, *limits[row].tolist())  # which says what is wrong
    return list(map(slice, *ends.T.tolist()))


def seconds(headers: Headers, tmin: Time | None, tmax: Time | None) -> Limits:
    """Two limits on the first station's axis; one that is not given is infinite."""
    start = -np.inf if tmin is None else float(headers.seconds(tmin)[0])
    end = np.inf if tmax is None else float(headers.seconds(tmax)[0])
    return start, end


def ends(gather: HeadedGather, spans: Sequence[slice]) -> dict[str, Array]:
    """The columns that give each window's first and last time."""
    first, last = gather.t0 + gather.interval() * (ends_of(spans) - [[0], [1]])
    return {"tmin": first, "tmax": last}
