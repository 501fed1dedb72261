"""Shear-wave splitting, from two components or from four."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from supolar.messages import UsageError, tally
from supolar.methods.splitting import alford, search, stable
from supolar.methods.splitting.two import Measurement, Splitting
from supolar.methods.windows import odd_length
from supolar.native import Array
from supolar.operations import figures, margins
from supolar.operations.base import BY_NUMBER, Columns, Operation, Reach, Result
from supolar.operations.windows import WINDOW, Windows, ends
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.gather import Stations

TRACE_FORMATS = ("split", "unsplit", "log")
_METHODS = {
    "eigen": "least l2 once the splitting is undone (Silver & Chan)",
    "xcorr": "greatest correlation of the fast with the slow wave",
    "complex": "the first plateau in the phase of x + iy, and its length (Li & Crampin)",
}
_FORMATS = {
    "table": "the measurements",
    "split": "stations with the fast wave on x and the slow wave on y; from four components, no z",
    "unsplit": "stations with the slow wave moved back to the fast one",
    "log": "four components: a trace of the fast direction at every sample; supolplot attr=azimuth draws it",
    "png": "or pdf, svg...: waveforms and hodograms before and after, and how well each trial fits",
}

_PERIODS = 2.5  # in a window of wl=auto: the wavelet, and room for its delayed copy


class Split(Operation):
    """With a second source, the gather has its horizontals as x2 and y2."""

    PARAMS = (
        Param("method", kinds.explained(_METHODS), "eigen", "the measurement"),
        Param("maxlag", kinds.DURATION, None, "longest delay tried, in s; default a quarter of the window"),
        Param("f", kinds.BAND, None, "LO,HI: band in Hz to measure in; default: up to where white noise takes over"),
        Param(
            "refine",
            kinds.FLAG,
            "1",
            "0 gives the plateau as it is read, not the nearest minimum of l2",
            {"method": ("complex",)},
        ),
        Param(
            "format",
            kinds.choice(("table", *TRACE_FORMATS, *figures.FORMATS))._replace(meanings=_FORMATS),
            None,
            "default table, or the figure that the suffix of out= names",
        ),
        Param(
            "windows", kinds.integer(1, 30), "1", "N tries N starts by N ends of the window, and gives the most stable"
        ),
        Param(
            "slide",
            kinds.DURATION,
            None,
            "how far in s those lie either side of its own; default a fifth of the window",
        ),
        Param("srckey", kinds.KEY, None, "header key that tells two sources apart, if they are in one stream"),
        Param(
            "sources", kinds.several(kinds.integer(), 2), "1,2", "its values for those along x and y", {"srckey": GIVEN}
        ),
        Param(
            "sl", kinds.NON_NEGATIVE.of("s"), "0", "length in s over which the log is smoothed", {"format": ("log",)}
        ),
        *(param.within(figures.IN_A_FIGURE) for param in (figures.STATION, figures.TITLE)),
    )
    SHARED: ClassVar = {"Window": WINDOW}

    needs = "xy"

    @staticmethod
    def prepare(o: Options) -> None:
        if o.given & {"second", "src2", "srckey"}:
            o.refuse("method refine", "on four components")
            if o.format == "unsplit":
                raise UsageError("four components have no format=unsplit; format=split gives their fast and slow waves")
            o.default("key", (*o.key, o.srckey) if o.srckey else o.key)
        elif o.format == "log":
            raise UsageError("format=log needs four components; give src1= and src2=, or srckey=")
        o.check_rising("f")
        if o.windows == 1:
            o.refuse("slide", "without windows=")
        if not set("xy") <= set(o.order or "xy"):
            raise UsageError(f"splitting is measured on x and y, and order={o.order} leaves one out")
        if o.format in figures.FORMATS and sum(map(len, o.station or ())) > 24:
            raise UsageError("a figure holds at most 24 stations; choose fewer")

    def __init__(self, o: Options) -> None:
        self.options, self.windows, self.how = o, Windows(o, cycles=_PERIODS), o.settings(Splitting)
        self.rotated = True if o.format == "split" else None
        self.chosen, self.usual = o.station, 3 * (o.format in figures.FORMATS)

    def margin(self, dt: float) -> tuple[int, int]:
        return margins.sliding(dt, self.options.wl, self.options.sl) + margins.FAR, 1

    def _measure(self, traces: Array, span: slice, dt: float) -> tuple[Measurement, slice]:
        o, how = self.options, self.how
        if o.windows == 1:
            return self._one(traces, span, dt, how), span
        how = how._replace(maxlag=how.maxlag or (span.stop - span.start - 1) * dt / 4)
        reach = round(o.slide / dt) if o.slide else (span.stop - span.start) // 5
        spans = stable.windows(span, traces.shape[-1], o.windows, reach)
        return stable.choose(lambda each: self._one(traces, each, dt, how), spans)

    @staticmethod
    def _one(traces: Array, span: slice, dt: float, how: Splitting) -> Measurement:
        return alford.measure(traces, span, dt, how) if len(traces) == 4 else how(traces, span, dt)

    def _traces(self, traces: Array, found: dict[str, float], dt: float) -> Array:
        """What format= asks for: the new x and y, or the log."""
        if self.options.format == "log":
            return alford.orientation_log(traces, found["fast"], odd_length(self.options.sl, dt))
        if self.options.format == "unsplit":
            unseen = found["null"] or found["fast_error"] == 90
            return traces if unseen else search.undone(traces, found["fast"], found["delay"] / dt)
        return alford.principal(traces, found["fast"]) if len(traces) == 4 else search.along(found["fast"]) @ traces

    def _remark(self, table: Columns, at_the_end: int) -> None:
        tally("{} delays lie at the end of the search; raise maxlag=", at_the_end)
        tally(
            "{} stations are too noisy to show whether the wave is split; f= and a closer window may help",
            int(table["noisy"].sum()),
        )
        if self.how.method == "complex":
            misread = int(((table["null"] == 0) & (table["quality"] <= 0)).sum())
            tally(
                "{} stations have a quality of 0 or less, so their plateau may be misread; method=eigen needs none",
                misread,
            )

    def __call__(self, gather: Stations) -> Result:
        form, dt = self.options.format, gather.interval()
        given, picks = self.windows.spans(gather._replace(data=gather.data * np.array([0, 1, 1], np.float32)[:, None]))
        gather.check_band(self.how.f)
        stations = np.stack(
            [gather[name] for name in ("x", "y", "x2", "y2")[: 4 if "x2" in gather.others else 2]], axis=1
        )
        rows, spans, new, details, at_the_end = [], [], [], [], 0
        for traces, window, times, label in zip(
            stations, given, gather.times(), gather.labels(self.options.key), strict=True
        ):
            measured, span = self._measure(traces, window, dt)
            rows.append(found := measured.numbers)
            spans.append(span)
            at_the_end += bool(found["delay"] > 0.98 * measured.lagged.delays[-1] and found["fast_error"] < 90)
            new += [self._traces(traces, found, dt)] if form in TRACE_FORMATS else []
            details += [(label, times[span].copy(), measured)] if form in figures.FORMATS else []
        found_all = {
            name: np.array([row[name] for row in rows], "i8" if name in ("null", "noisy") else "f4") for name in rows[0]
        }
        first = list(found_all)[: list(found_all).index("noisy")]
        table = {name: found_all[name] for name in first} | ends(gather, spans) | found_all | picks
        self._remark(table, at_the_end)
        if form not in ("split", "unsplit"):
            return Result(sections=[np.array(new, np.float32)] if new else (), table=table, details=details)
        return Result(np.concatenate([gather.data[:, :1], new], axis=1, dtype=np.float32), table=table)

    def figure(self, details: Sequence[Any]) -> Any:
        from supolar.plot.splitting import diagnoses

        return diagnoses(details, self.options.title)

    def reach(self) -> Reach:
        return Reach(never=BY_NUMBER) if self.windows.by_number() else Reach()
