from __future__ import annotations

from supolar.cli.main import collect_seldom
from supolar.cli.program import Program
from supolar.engine.job import Cuts, Job
from supolar.io.files import open_output
from supolar.operations.copying import sources, writing
from supolar.operations.copying.settings import CopySettings


def run(settings: CopySettings) -> None:
    collect_seldom()
    if settings.part:
        feed = sources.part(settings)
    else:
        feed = sources.in_step(settings) if settings.given("z x y p") else sources.files(settings)
    if not settings.info:
        return writing.write(feed)
    from supolar.operations.copying.summary import summarise

    text, fault = summarise(feed)
    with open_output(settings.out, binary=False) as file:
        file.write(text.encode())
    if fault:
        raise fault


def job(settings: CopySettings) -> Job:
    one_stream = not (settings.files or settings.given("z x y p part info") or settings.outfmt == "mseed")
    return Job(lambda: run(settings), Cuts() if one_stream else Cuts(never="it does not pass one stream on"))


PROGRAM = Program(
    summary="bring files in, put components together, convert",
    usage="supolcat FILE... >stations [outfmt=su ...]\nsupolcat z=FILE x=FILE y=FILE [p=FILE] >stations\n"
    "supolcat <traces info=1",
    about="""
        Reads SU, SEG-Y, miniSEED 2 and 3, SAC, SEG-2, PASSCAL's SEG-Y, SESAME ASCII, columns of text, and ObsPy's
        other waveform formats; any may be gzipped. Writes stations interleaved z, x, y with trid set, the order
        that SU's own 3-C programs need.

        Data of one component are only converted. So are uncoded data, unless order= or blocks= is given or
        their keys change after every third trace.

        Pressure is kept with aux=keep if it has trid 11, a SEED code that ends in DH, or is marked as a hydrophone
        in SEG-2 or RG16. Otherwise name it with p=, or in order= or comps=.

        In recordings the component is the channel code's last letter (Z; N, 1, R, X; E, 2, T, Y), SEG-2's RECEIVER
        or direction, or a column's name. Stated gains are applied, components are brought to the same instants, and
        all stations share one time axis. A gap begins a new station. The samples stay on the sensor's axes unless
        to=zne or inventory= is given.

        SU's own programs need pad=1 for a long record, and sufilter needs maxns=65520 or less.
        """,
    settings=CopySettings,
    holds="It streams SU and SEG-Y. Other formats are read a file at a time, and wait in TMPDIR if they are large.",
    keys="trid becomes 12, 14 or 13; rotated and dead traces keep theirs. From ObsPy's formats it writes fldr "
    "(the start time's number), tracf and cdp (the sensor), year to sec, coordinates, elevations, offset and names.",
    example="supolsynth model=vsp outfmt=segy >vsp.sgy\nsupolcat vsp.sgy info=1\nsupolcat vsp.sgy outfmt=su >vsp.su",
    job=job,
    takes_files=True,
)
