from __future__ import annotations

from supolar.cli.program import Program
from supolar.engine.job import Job
from supolar.engine.writers.screen import FigureDestination
from supolar.engine.writers.stations import InputWriter
from supolar.engine.writers.tables import TableWriter
from supolar.operations.polarisation.hodogram import HodogramFigure, HodogramPoints, HodogramSettings, HodogramTable
from supolar.operations.polarisation.hodogram_page import PAGE, HodogramPage
from supolar.operations.shared import streams
from supolar.plot import characters


def job(settings: HodogramSettings) -> Job:
    passed_on = [InputWriter(settings.destination()._replace(target=None))] if settings.tee else []
    if settings.format in ("table", "xy"):
        rows = HodogramTable(settings) if settings.format == "table" else HodogramPoints(settings)
        return streams.job(rows, TableWriter(rows, settings.out), *passed_on)
    from supolar.engine.writers.figures import FigureWriter, TextWriter

    if settings.format == "text":
        return streams.job(HodogramFigure(settings), TextWriter(settings.out, characters.hodogram), *passed_on)
    drawing = HodogramPage(settings) if settings.format == "html" else HodogramFigure(settings)
    figure = FigureWriter(drawing, FigureDestination(settings.out, settings.format, settings.dpi))
    return streams.job(drawing, figure, *passed_on)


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

        format=table gives a row for each station. After its number and keys come the attributes lin, azimuth, dip,
        baz, angle, incidence, planarity, reliability, rms, ez, ex and ey, as supolattr defines them. method=complex
        adds ellip and sense. tmin and tmax are the window.

        azimuth_error, dip_error, baz_error, angle_error and incidence_error hold 95 % of the time. minor_azimuth and
        minor_dip give the ellipse's minor axis. snr is the window's rms over that of the record before it. autopick=1
        adds pick and confidence, and rates of rotation add shbaz to psvfit.

        format=xy gives the points as t, z, x, y. format=text draws in characters, and is the default on a terminal
        that has no display.
        """,
    settings=HodogramSettings,
    holds="It streams, and keeps the stations that it draws.",
    keys="pickkey= is read. With tee=1, headers pass unchanged.",
    example="supolsynth model=fault | suhodo station=10 tmin=0.45 tmax=0.49 >hodogram.png",
    job=job,
)
