from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from supolar.cli.program import Program
from supolar.flow import figures, loop, streams
from supolar.io.files import open_output
from supolar.io.text.tables import CsvWriter
from supolar.io.traces.convert import converted
from supolar.messages import DataError, UsageError, notice
from supolar.methods.polarisation import hodogram
from supolar.methods.polarisation.estimators import METHODS, Estimator
from supolar.operations import estimation
from supolar.operations.windows import WINDOW, Windows
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.plot import characters
from supolar.plot.characters import Motion
from supolar.stations.batch import Batch

_TEXT_FORMATS = ("table", "xy", "text")
_USUAL, _MOST = 6, 48  # stations in a figure
_FIGURE = {"format": figures.FIGURE_FORMATS}
_TEE = {"tee": (True,)}


def prepare(options: Options) -> None:
    estimation.default_plane(options)
    if options.tee and options.out in (None, "-"):
        raise UsageError("tee=1 passes the traces to stdout, so the hodograms need out=FILE")
    if not options.format:
        on_terminal = not options.out and os.isatty(1)
        options.default(
            "format", "text" if on_terminal else figures.format_of(options.out, {"csv": "table", "txt": "text"})
        )
    if options.format not in _TEXT_FORMATS and sum(map(len, options.station or ())) > _MOST:
        raise UsageError(f"a figure holds at most {_MOST} stations; choose fewer, or use format=table")


class _Report:
    """Takes stations, and writes them in the format chosen."""

    def __init__(self, source: streams.Input, windows: Windows, file: BinaryIO) -> None:
        self.source, self.windows, self.file, self.options = source, windows, file, source.options
        self.table, self.how = CsvWriter(file), Estimator(**self.options.values(("method", "gamma", "plane")))
        self.motions: list[Motion] = []

    def _limited(self, batch: Batch) -> Iterator[Batch]:
        wanted = self.options.station
        if not wanted and self.options.format not in _TEXT_FORMATS:
            wanted = [range(1, _USUAL + 1)]
            if batch.first + len(batch) > _USUAL + 1:
                notice(f"drawing the first {_USUAL} stations; station= chooses others")
        return figures.chosen(batch, wanted)

    def add(self, whole: Batch) -> None:
        for batch in self._limited(whole):
            gather = self.source.gather([batch])
            spans, times, leading = (self.windows.spans(batch, gather), gather.times(), self.source.columns(batch))
            fit = hodogram.fit(gather, spans, self.how)
            if self.options.format == "table":
                ends = np.array([row[span][[0, -1]] for row, span in zip(times, spans, strict=True)])
                self.table.write(leading | fit | {"tmin": ends[:, 0], "tmax": ends[:, 1]})
                continue
            for i, span in enumerate(spans):
                keys = {name: values[i] for name, values in leading.items()}
                if self.options.format == "xy":
                    self.table.write(
                        keys | {"t": times[i, span]} | {"zxy"[c]: gather.data[i, c, span] for c in batch.components}
                    )
                    continue
                label = "  ".join(f"{name} {value}" for name, value in keys.items() if value)
                numbers = {name: float(values[i]) for name, values in fit.items()}
                centred = METHODS[self.how.method].demean
                motion = Motion(label, gather.data[i].copy(), times[i].copy(), span, batch.components, numbers, centred)
                if self.options.format == "text":
                    self.file.write(characters.hodogram(motion).encode())
                else:
                    self.motions.append(motion)

    def finish(self) -> None:
        if self.options.format not in _TEXT_FORMATS:
            if not self.motions:
                raise DataError("there is no complete station to draw")
            from supolar.plot.canvas import render
            from supolar.plot.hodogram import hodograms

            self.file.write(render(hodograms(self.motions, self.options.title), self.options.format, self.options.dpi))


def run(options: Options) -> None:
    windows, source = Windows(options), streams.Input(options)
    with contextlib.ExitStack() as stack:
        report = _Report(
            source, windows, stack.enter_context(open_output(options.out, options.format not in _TEXT_FORMATS))
        )
        ordered = stack.enter_context(loop.writing_in_order(source, None)) if options.tee else None
        for batch in figures.until_last(source.batches(), options, read_all=options.tee):
            report.add(batch)
            if ordered:
                ordered.write(converted(batch.traces, ordered.format), batch.skipped)
        report.finish()


PROGRAM = Program(
    summary="hodograms of a time window",
    usage="suhodo <stations >figure.png [station=1 tmin= tmax= ...]",
    about="""
        The figure shows each station's traces with the window marked, and its motion in the zx, zy and xy
        planes at equal scale, coloured by time, with the fitted axis dashed. z is drawn positive up. Without
        station=, it shows the first six.

        format=table gives station, its keys, lin, azimuth, dip, baz, angle, incidence, planarity, reliability,
        rms, ez, ex, ey, with method=complex ellip and sense, and the window as tmin and tmax. format=xy gives
        the points as t, z, x, y. format=text draws in characters, and is the default on a terminal.
        """,
    params=(
        figures.STATION,
        Param(
            "format",
            kinds.choice(_TEXT_FORMATS + figures.FIGURE_FORMATS),
            None,
            "png, pdf, svg, table, xy or text; default: by the suffix of out=, else png",
        ),
        streams.OUT,
        Param("tee", kinds.FLAG, "0", "1 passes the traces on to stdout; needs out="),
        Param("method", kinds.choice(hodogram.METHODS), "cov", "the estimator: " + ", ".join(hodogram.METHODS)),
        estimation.gamma("0.5")._replace(only=None),
        estimation.PLANE,
        figures.TITLE._replace(only=_FIGURE),
        figures.DPI._replace(only=_FIGURE),
        *(param._replace(only=_TEE) for param in streams.OUTPUT[:2]),
    ),
    shared={"Window": WINDOW, **streams.READS},
    holds="It streams, and keeps the stations that it draws.",
    keys="pickkey= is read. With tee=1, headers pass unchanged.",
    example="supolsynth model=fault | suhodo station=10 tmin=0.45 tmax=0.49 >hodogram.png",
    run=run,
    prepare=prepare,
)
