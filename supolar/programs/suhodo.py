from __future__ import annotations

import os

from supolar.cli.program import Program
from supolar.flow import loop, outputs, screen, streams
from supolar.messages import UsageError
from supolar.operations import figures
from supolar.operations.hodogram import PAGE, Hodogram, Interactive
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.plot import characters

_SUFFIXES = {"csv": "table", "txt": "text", "html": "html", "htm": "html"}


def prepare(options: Options) -> None:
    if options.tee and options.out in (None, "-"):
        raise UsageError("tee=1 passes the traces to stdout, so the hodograms need out=FILE")
    if not options.format:
        on_terminal = not options.out and os.isatty(1) and not screen.wanted(options.out)
        options.default("format", "text" if on_terminal else figures.format_of(options.out, _SUFFIXES))
    Hodogram.prepare(options)


def run(options: Options) -> None:
    report: outputs.Output = outputs.Figure(options.out)
    if options.format == "text":
        report = outputs.Text(options.out, characters.hodogram)
    elif options.format in ("table", "xy"):
        report = outputs.Table(options.out)
    operation = Interactive(options) if options.format == "html" else Hodogram(options)
    loop.run(operation, report, *([outputs.Unchanged(None)] if options.tee else []))


PROGRAM = Program(
    summary="hodograms of a time window",
    usage="suhodo <stations >figure.png [station=1 tmin= tmax= ...]\nsuhodo <stations >page.html format=html",
    about=f"""
        The figure shows each station's traces with the window marked, and its motion in the zx, zy and xy planes at
        equal scale, coloured by time and with arrows. The fitted axis is dashed, inside its ellipse. z is drawn
        positive up. Without station=, it shows the first six. With a display and nothing redirected, it opens on
        screen.

        format=html writes one page, which any browser opens offline. Drag its window and watch the motion and the
        numbers change; then save every station's window as a table for picks=. It holds up to {PAGE:,} samples,
        or 8 MB; choose from more with station=.

        format=table gives station, its keys, lin, azimuth, dip, baz, angle, incidence, planarity, reliability, rms,
        ez, ex, ey, with method=complex ellip and sense, the window as tmin and tmax, each angle's error at 95 % as
        azimuth_error, dip_error, baz_error, angle_error and incidence_error, and the direction of the ellipse's minor
        axis as minor_azimuth and minor_dip. autopick=1 adds pick and confidence. format=xy gives the points as t, z,
        x, y. format=text draws in characters, and is the default on a terminal that has no display.
        """,
    params=(
        *Hodogram.PARAMS,
        figures.DPI.within(figures.IN_A_FIGURE),
        streams.OUT,
        Param("tee", kinds.FLAG, "0", "1 passes the traces on to stdout; needs out="),
        *(param.within({"tee": (True,)}) for param in streams.OUTPUT[:2]),
    ),
    shared={**Hodogram.SHARED, **streams.READS},
    holds="It streams, and keeps the stations that it draws.",
    keys="pickkey= is read. With tee=1, headers pass unchanged.",
    example="supolsynth model=fault | suhodo station=10 tmin=0.45 tmax=0.49 >hodogram.png",
    run=run,
    prepare=prepare,
)
