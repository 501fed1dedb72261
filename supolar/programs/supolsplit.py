from __future__ import annotations

from supolar.cli.program import Program
from supolar.engine.cluster.tables import StationCounter
from supolar.engine.job import Cuts, Job
from supolar.engine.writers.base import Writer
from supolar.engine.writers.figures import FigureWriter
from supolar.engine.writers.screen import FigureDestination
from supolar.engine.writers.stations import PickedStationWriter, StationWriter
from supolar.engine.writers.tables import TableWriter
from supolar.engine.writers.traces import TraceWriter
from supolar.operations.contract import Alone, Ensemble, Operation
from supolar.operations.shared import figures, reports, streams
from supolar.operations.splitting.bins import BinFigure, BinTable
from supolar.operations.splitting.known import unsplitting
from supolar.operations.splitting.measuring import FastAndSlow, OrientationLog, SplitFigure, SplitTable
from supolar.operations.splitting.settings import SplitSettings
from supolar.operations.splitting.sources import opened_input
from supolar.operations.splitting.writing import BinFigureWriter, MapWriter


def _figure(settings: SplitSettings) -> tuple[Operation[SplitSettings], Writer]:
    destination = FigureDestination(settings.out, settings.format, settings.dpi)
    if not settings.stackkey:
        stations = SplitFigure(settings)
        return stations, FigureWriter(stations, destination)
    bins = BinFigure(settings)
    return bins, MapWriter(bins, destination) if settings.view == "map" else BinFigureWriter(bins, destination)


def _operation(settings: SplitSettings) -> tuple[Operation[SplitSettings], Writer]:
    """The one that format= asks for, with its writer."""
    if settings.format == "table":
        table = BinTable(settings) if settings.stackkey else SplitTable(settings)
        return table, TableWriter(table, settings.out)
    if settings.format == "log":
        return OrientationLog(settings), TraceWriter([settings.destination()])
    if settings.format in figures.FORMATS:
        return _figure(settings)
    stations = (PickedStationWriter if settings.four_components else StationWriter)(settings.destination())
    return FastAndSlow(settings) if settings.format == "split" else unsplitting(settings), stations


def job(settings: SplitSettings) -> Job:
    operation, main = _operation(settings)
    writers = [*reports.writers(operation, settings.report), main]
    if settings.format == "table":
        writers.append(StationCounter())
    found = streams.job(operation, *writers, source=lambda reading: opened_input(settings, reading))
    if settings.four_components:
        return found._replace(cuts=Cuts(never="it pairs stations"))
    if settings.format == "table":
        in_a_row = Ensemble(settings.stackkey) if settings.stackkey else Alone()
        return found._replace(cuts=Cuts.of(operation.needs()._replace(stations=in_a_row))._replace(table=True))
    return found


PROGRAM = Program(
    summary="shear-wave splitting",
    usage="supolsplit <stations >table tmin= tmax= [method=eigen maxlag= f=LO,HI ...]\n"
    "supolsplit <stations >table stackkey=cdp method=transverse tmin= tmax= [format=png view=gathers|map ...]\n"
    "supolsplit <stations >stations format=split|unsplit ...\n"
    "supolsplit <stations >stations format=unsplit fast= delay= | table=FILE [below=]\n"
    "supolsplit src1=FILE src2=FILE | <stations srckey=KEY [format=table|split|log ...]",
    about="""
        Measures shear-wave splitting in a window that holds both waves. The table has a row for each station. fast is
        the fast direction, 0 to 180 from x towards y, and delay is the slow wave's. fast_error and delay_error are
        plus or minus, at 95 %. source is the polarisation before splitting, and intensity the splitting intensity in
        s. tmin and tmax are the window, snr says how far the wave stands above the noise, and windows= adds stability.

        null=1 says that a clear record shows no splitting. Then delay is 0, and fast is the wave's own polarisation.
        noisy=1 says that the record cannot tell, and format=unsplit leaves such a station alone. If noise is not the
        only reason, flags gives it: dead_x, dead_y, no_radial, no_wave, cut, beyond, edge, off_radial or unstable.
        quality runs from 1 for a good split to -1 for a good null. best_fast and best_delay are the best fit in every
        case.

        With stackkey=, all stations that share that key get one fit and one row. count is the number of stations used,
        and east and north are the bin's place. There is no column source, and there are two more flags, few_azimuths
        and empty.

        fast is from north in three cases: with stackkey=, with method=transverse, and when you give it to
        format=unsplit. x is then taken to point north, or along the radial if it is coded as rotated.

        Four components are two sources, polarised along x and along y. Their stations are paired by key=, less fldr
        and srckey=, and Alford's rotation gives the table. There quality is 1 less the energy that the rotation
        leaves over that which it explains, and there is no source column.
        """,
    settings=SplitSettings,
    holds="It streams. With stackkey= it holds the windows of one bin, or up to 48 MB of bins if that is more; "
    "if the bins are mixed, of all, up to hold= MB. With four components it holds stations until their "
    "partners come, up to hold= MB.",
    keys="It reads sx, sy, gx and gy for the radial. "
    "format=split sets the trid of x and y to 17 and 16. Of four components it writes x and y alone, "
    "under the first source's headers. The log has trid=1 and mark=1, as an attribute has.",
    example="supolsynth model=split fast=30 delay=0.012 noise=0.02 band=5,80 | supolsplit tmin=0.2 tmax=0.32\n"
    "supolsynth model=split sources=2 | supolsplit srckey=ep format=split >principal.su",
    job=job,
)
