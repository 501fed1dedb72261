"""One polarisation for one window of each station, and the motion in that window."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from supolar.messages import UsageError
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
_OF_THE_ESTIMATOR = ("noise", "nnoise", "nsta", "ensemble")


class Hodogram(Operation):
    PARAMS = (
        figures.STATION,
        Param(
            "format",
            kinds.choice(TEXT_FORMATS + figures.FORMATS),
            None,
            "png, pdf, svg, table, xy or text; default: by the suffix of out=, else png",
        ),
        Param("method", kinds.choice(hodogram.METHODS), "cov", "the estimator: " + ", ".join(hodogram.METHODS)),
        estimation.gamma("0.5")._replace(only=None),
        estimation.PLANE,
        *(
            param._replace(only={"noise": GIVEN} if param.name == "nnoise" else None)
            for param in estimation.ESTIMATOR
            if param.name in _OF_THE_ESTIMATOR
        ),
        figures.TITLE.within(figures.IN_A_FIGURE),
    )
    SHARED: ClassVar = {"Window": WINDOW}

    @staticmethod
    def prepare(options: Options) -> None:
        estimation.default_plane(options)
        if options.format not in TEXT_FORMATS and sum(map(len, options.station or ())) > 48:
            raise UsageError("a figure holds at most 48 stations; choose fewer, or use format=table")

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
        self.chosen, self.usual = options.station, 0 if options.format in TEXT_FORMATS else 6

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
