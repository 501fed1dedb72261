"""One polarisation for one window of each station, and the motion in that window."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from supolar.messages import DataError, UsageError
from supolar.methods.polarisation import hodogram
from supolar.methods.polarisation.estimators import METHODS, Estimator
from supolar.operations import answerable, estimation, figures
from supolar.operations.base import Operation, Result
from supolar.operations.windows import WINDOW, Windows, ends
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.plot.characters import Motion
from supolar.stations.gather import Stations

TEXT_FORMATS = ("table", "xy", "text")
PAGE = 1_400_000  # samples, which make a file of just under 8 MB
_LABEL = 50  # a station's name and keys take as much room as this many
_REPEATED = ("order", "zpos", "demean", "gamma", "plane")  # in the command that a page shows
_OF_THE_ESTIMATOR = ("noise", "nnoise", "nsta", "ensemble")


class Hodogram(Operation):
    PARAMS = (
        figures.STATION,
        Param(
            "format",
            kinds.choice((*TEXT_FORMATS, "html", *figures.FORMATS)),
            None,
            "png, pdf, svg, html, table, xy or text; default: by the suffix of out=, else png",
        ),
        Param("method", kinds.choice(hodogram.METHODS), "cov", "the estimator: " + ", ".join(hodogram.METHODS)),
        estimation.gamma("0.5")._replace(only=None),
        estimation.PLANE,
        *(
            param._replace(only={"noise": GIVEN} if param.name == "nnoise" else None)
            for param in estimation.ESTIMATOR
            if param.name in _OF_THE_ESTIMATOR
        ),
        figures.TITLE.within({"format": (*figures.FORMATS, "html")}),
    )
    SHARED: ClassVar = {"Window": WINDOW}

    @staticmethod
    def prepare(options: Options) -> None:
        estimation.default_plane(options)
        if options.format in figures.FORMATS and sum(map(len, options.station or ())) > 48:
            raise UsageError("a figure holds at most 48 stations; choose fewer, or use format=html or format=table")

    def __init__(self, options: Options) -> None:
        self.options, self.windows, self.how = (
            options,
            Windows(options),
            Estimator(**options.values(("method", "gamma", "plane", "noise", "nnoise", "nsta"))),
        )
        self.neighbours = self.how.reach
        if not self.neighbours:
            options.refuse("ensemble", "without nsta= or nnoise=")
        if options.format == "xy":
            options.refuse("noise nsta", "on the points themselves")
        self.light = options.format == "table"
        self.chosen, self.usual = options.station, 6 * (options.format in figures.FORMATS)

    def __call__(self, gather: Stations) -> Result:
        spans, picks = self.windows.spans(gather)
        if self.options.format == "xy":
            rows = np.repeat(np.arange(len(gather)), [span.stop - span.start for span in spans])
            samples = np.concatenate([np.arange(span.start, span.stop) for span in spans])
            points = {name: gather[name][rows, samples] for name in gather.components}
            return Result(table={"t": gather.times()[rows, samples]} | points, rows=rows)
        fitted = hodogram.Fit(gather, spans, self.how)
        answerable.check(("azimuth", "dip", "baz"), gather.components, self.how)
        fit, errors = fitted.attributes(), fitted.errors()
        if self.options.format == "table":
            return Result(table=fit | (ends(gather, spans) if gather.dt or gather.has_headers else {}) | errors | picks)
        fit |= errors
        labels, centred, motions = gather.labels(self.options.key), METHODS[self.how.method].demean, []
        for i, times in enumerate(gather.times()):
            numbers = {name: float(values[i]) for name, values in fit.items()}
            motions.append(
                Motion(labels[i], gather.data[i].copy(), times.copy(), spans[i], gather.slots, numbers, centred)
            )
        return Result(details=motions)

    def figure(self, details: Sequence[Motion]) -> Any:
        from supolar.plot.hodogram import hodograms

        return hodograms(details, self.options.title)


class Interactive(Hodogram):
    """The stations themselves, for a page that measures them as its reader moves the window."""

    def __init__(self, options: Options) -> None:
        if name := min(options.insisted & set(_OF_THE_ESTIMATOR), default=None):
            raise UsageError(f"a page measures one station's window alone, so {name}= needs format=table or a figure")
        super().__init__(options)
        self._held, self._counting = 0, threading.Lock()

    def _count(self, gather: Stations) -> None:
        each = len(gather.slots) * gather.ns + _LABEL
        with self._counting:
            self._held += len(gather) * each
        if each > PAGE:
            raise DataError(
                f"a page holds {PAGE:,} samples, and one station has more; cut it with supolcat tmin= tmax="
            )
        if self._held > PAGE:
            raise DataError(
                f"a page holds {PAGE:,} samples, or {PAGE // each} such stations; choose them with station="
            )

    def __call__(self, gather: Stations) -> Result:
        from supolar.plot.page import Station

        self._count(gather)
        spans, labels = self.windows.spans(gather)[0], gather.labels(self.options.key)
        if gather.ns < 3:
            raise DataError(f"a hodogram needs 3 samples, and the traces have {gather.ns}")
        named = ("station", *(self.options.key if gather.has_headers else ()))
        keys = [
            dict(zip(named, row, strict=True))
            for row in zip(*(gather.headers.key(k).tolist() for k in named), strict=True)
        ]
        rows = zip(labels, keys, gather.data[:, gather.slots], gather.t0.tolist(), spans, strict=True)
        dt = gather.interval()
        return Result(
            details=[Station(name, own, data, gather.slots, t0, dt, span) for name, own, data, t0, span in rows]
        )

    def figure(self, details: Sequence[Any]) -> Any:
        from supolar.plot.page import Page

        how = {name: getattr(self.how, name) for name in ("method", "gamma", "plane")}
        same = self.options.values([name for name in _REPEATED if name in self.options.given])
        more = "".join(f"{name}={int(value) if isinstance(value, bool) else value} " for name, value in same.items())
        return Page(details, self.options.title, how | {"methods": hodogram.METHODS, "more": more})
