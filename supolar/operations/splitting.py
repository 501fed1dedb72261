"""Shear-wave splitting, from two components or from four."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from supolar.messages import UsageError, tally
from supolar.methods.splitting import alford, two
from supolar.methods.splitting.two import Splitting
from supolar.methods.windows import odd_length
from supolar.operations import figures
from supolar.operations.base import BY_NUMBER, Operation, Reach, Result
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
    "png": "or pdf, svg...: waveforms and hodograms before and after, and the error surface",
}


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
            if o.format not in ("table", "split", "log"):
                raise UsageError("four components give format=table, split or log; supolplot draws the last two")
            o.default("key", (*o.key, o.srckey) if o.srckey else o.key)
        elif o.format == "log":
            raise UsageError("format=log needs four components; give src1= and src2=, or srckey=")
        o.check_rising("f")
        if not set("xy") <= set(o.order or "xy"):
            raise UsageError(f"splitting is measured on x and y, and order={o.order} leaves one out")
        if o.format in figures.FORMATS and sum(map(len, o.station or ())) > 24:
            raise UsageError("a figure holds at most 24 stations; choose fewer")

    def __init__(self, o: Options) -> None:
        self.options, self.windows, self.how = o, Windows(o), o.settings(Splitting)
        self.rotated = True if o.format == "split" else None
        self.chosen, self.usual = o.station, 3 * (o.format in figures.FORMATS)

    def _of_two(self, gather: Stations, spans: Sequence[slice]) -> tuple[list[dict[str, float]], Result]:
        form, data, rows, details = self.options.format, gather.data.copy(), [], []
        for station, span, times, label in zip(
            data, spans, gather.times(), gather.labels(self.options.key), strict=True
        ):
            measured = self.how(station[1:], span, gather.dt)
            rows.append(found := measured.numbers)
            if form == "split":
                station[1:] = two.along(found["fast"]) @ station[1:]
            elif form == "unsplit" and not found["null"]:
                station[1:] = two.undone(station[1:], found["fast"], found["delay"] / gather.dt)
            elif form in figures.FORMATS:
                details.append((label, times[span].copy(), measured))
        return rows, Result(data, details=details)

    def _of_four(self, gather: Stations, spans: Sequence[slice]) -> tuple[list[dict[str, float]], Result]:
        four = np.stack([gather[name] for name in ("x", "y", "x2", "y2")], axis=1)
        rows = [alford.measure(each, span, gather.dt, self.how) for each, span in zip(four, spans, strict=True)]
        turned = zip(four, (row["fast"] for row in rows), strict=True)
        if self.options.format == "log":
            n = odd_length(self.options.sl, gather.dt)
            return rows, Result(sections=[np.array([alford.orientation_log(*each, n) for each in turned], np.float32)])
        data = gather.data.copy()
        data[:, 1:] = [alford.principal(*each) for each in turned]
        return rows, Result(data)

    def __call__(self, gather: Stations) -> Result:
        spans = self.windows.spans(gather._replace(data=gather.data * np.array([0, 1, 1], np.float32)[:, None]))
        gather.check_band(self.how.f)
        rows, result = (self._of_four if "x2" in gather.others else self._of_two)(gather, spans)
        table = {name: np.array([row[name] for row in rows], "i8" if name == "null" else "f4") for name in rows[0]}
        table |= ends(gather, spans)
        longest = self.how.maxlag or (table["tmax"] - table["tmin"]) / 4
        tally("{} delays lie at the end of the search; raise maxlag=", int((table["delay"] > 0.98 * longest).sum()))
        if self.how.method == "complex":
            misread = int(((table["null"] == 0) & (table["quality"] <= 0)).sum())
            tally(
                "{} stations have a quality of 0 or less, so their plateau may be misread; method=eigen needs none",
                misread,
            )
        return result._replace(table=table)

    def figure(self, details: Sequence[Any]) -> Any:
        from supolar.plot.splitting import Diagnosis, diagnoses

        return diagnoses([Diagnosis.of(*detail) for detail in details], self.options.title)

    def reach(self) -> Reach:
        return Reach(never=BY_NUMBER) if self.windows.by_number() else Reach()
