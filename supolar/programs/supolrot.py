from __future__ import annotations

from supolar.cli.program import Program
from supolar.operations.orientation.rotation import rotating
from supolar.operations.orientation.turning import RotationSettings
from supolar.operations.shared import reports

PROGRAM = Program(
    summary="rotate and orient components",
    usage="supolrot <stations >stations angle=DEGREES | table=FILE [inv=1]\n"
    "supolrot <stations >stations to=radial|ray|zne xaz=DEGREES | table=FILE [inv=1]\n"
    "supolrot <stations >stations orient=1 [well=keys picks=FILE report=FILE ...]",
    about="""
        angle= turns x by that many degrees towards y. tilt= then turns z towards the new x. Pressure is never turned.

        to= names the axes that you want. With to=radial, x points away from the source, and y is 90 degrees clockwise
        of x. to=ray also tilts z along the straight ray from the source, so that P is on z, SV on x and SH on y.
        to=zne gives up, north and east, and needs no coordinates.

        For to=, the program must know how each sensor lies. Give xaz=, the azimuth of the recorded x. Or give table=,
        with supolorient's table. If supolorient could not orient a sensor, its stations are coded dead.

        orient=1 measures the angle from the first arrival. It turns x until that has most of the arrival's horizontal
        energy. Two opposite angles do this, and it takes the one for which x and z move together as in a P wave. With
        to=ray it measures the tilt too. If you give no window or pick, it picks the first break itself.

        well= says that z points up a deviated well. To read xaz there, imagine the tool stood upright: xaz is the
        well's azimuth, plus x's angle clockwise from the high side of the hole. orient=1 then needs the coordinates.

        The table has each station's number, keys, angle and any tilt. orient=1 adds two checks that run from 0 to 1,
        and should be near 1. quality is 1 minus the ratio of the energy on y to that on x. polarity is the correlation
        of x with z; if it is low, the angle may be 180 degrees out. With to=zne, well= or supolorient's table, the
        columns xaz, tilt, tiltaz and the nine cosines replace angle and tilt. table= reads either kind of table back.
        """,
    settings=RotationSettings,
    holds="It streams. With well=keys it holds an ensemble, of up to hold= MB.",
    keys="to= reads sx, sy, gx, gy, scalco and counit, and for the ray gelev, selev, sdepth and scalel. trid becomes "
    "15, 17, 16 for z, x, y, or 12, 14, 13 with inv=1 or to=zne, which also renames channels Z, N, E. "
    " Every trace is written in input order.",
    example="supolsynth model=vsp noise=0.02 | supolrot orient=1 report=angles.csv >oriented.su",
    job=lambda settings: reports.with_stations(rotating(settings), settings, settings.format, settings.report),
)
