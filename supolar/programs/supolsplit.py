from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, outputs, streams
from supolar.messages import UsageError
from supolar.operations import figures
from supolar.operations.base import Reach
from supolar.operations.splitting import TRACE_FORMATS, Split
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param


def prepare(o: Options) -> None:
    o.default("format", figures.or_table(o.out))
    o.at_most_one("src1 srckey")
    if bool(o.src1) != bool(o.src2):
        raise UsageError("src1= and src2= go together")
    Split.prepare(o)


def run(o: Options) -> None:
    operation = Split(o)
    source, second = streams.Input(o, o.src1, "xy"), streams.Input(o, o.src2, "xy") if o.src2 else None
    stations = outputs.Picked if o.src1 or o.srckey else outputs.Stations
    ways = {"table": outputs.Table, "split": stations, "unsplit": stations, "log": outputs.Sections}
    main = ways.get(o.format, outputs.Figure)(o.out)
    loop.run(operation, *outputs.report(o), main, source=source, second=second)


def reach(o: Options) -> Reach:
    if o.report or o.format not in TRACE_FORMATS or o.src1 or o.srckey:
        return Reach(never="it writes a table or a figure, or pairs stations")
    return Split(o).reach()


PROGRAM = Program(
    summary="shear-wave splitting",
    usage="supolsplit <stations >table tmin= tmax= [method=eigen maxlag= f=LO,HI ...]\n"
    "supolsplit <stations >stations format=split|unsplit ...\n"
    "supolsplit src1=FILE src2=FILE | <stations srckey=KEY [format=table|split|log ...]",
    about="""
        Measures, in a window that holds both waves, the fast direction (0 to 180, from x towards y) and the
        slow wave's delay. The table has station, its keys, fast, delay, fast_error and delay_error (each plus or
        minus, at 95 %), quality, null, source (the polarisation before splitting), tmin, tmax, noisy, snr, best_fast,
        best_delay and, with windows=, stability. quality runs from 1 for a good split to -1 for a good null. null=1
        says that a clear record shows no splitting; then delay is 0 and fast is the wave's own polarisation. noisy=1
        says that the record cannot show either. best_fast and best_delay are the best fit in every case.

        Four components are two sources, polarised along x and along y. Their stations are paired by key=, less fldr
        and srckey=, and Alford's rotation gives the table. There quality is 1 less the energy that the rotation
        leaves over that which it explains, and there is no source column.
        """,
    params=(
        *Split.PARAMS,
        Param("src1", kinds.FILE, None, "in place of srckey=: file of the source along x"),
        Param("src2", kinds.FILE, None, "file of the source along y"),
        outputs.REPORT.within({"format": TRACE_FORMATS + figures.FORMATS}),
        figures.DPI.within(figures.IN_A_FIGURE),
    ),
    shared={**Split.SHARED, **streams.READS_AND_WRITES},
    holds="It streams. With four components it holds stations until their partners come, up to hold= MB.",
    keys="format=split sets the trid of x and y to 17 and 16. Of four components it writes x and y alone, "
    "under the first source's headers. The log has trid=1 and mark=1, as an attribute has.",
    example="supolsynth model=split fast=30 delay=0.012 noise=0.02 band=5,80 | supolsplit tmin=0.2 tmax=0.32\n"
    "supolsynth model=split sources=2 | supolsplit srckey=ep format=split >principal.su",
    run=run,
    prepare=prepare,
    reach=reach,
)
