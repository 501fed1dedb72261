from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, outputs, streams
from supolar.operations.rotation import Rotation
from supolar.parameters.options import Options


def run(options: Options) -> None:
    main = outputs.Table if options.format == "table" else outputs.Stations
    loop.run(Rotation(options), *outputs.report(options), main(options.out))


PROGRAM = Program(
    summary="rotate and orient components",
    usage="supolrot <stations >stations angle=DEGREES | table=FILE [inv=1]\n"
    "supolrot <stations >stations to=radial|ray xaz=DEGREES [inv=1]\n"
    "supolrot <stations >stations orient=1 [picks=FILE report=FILE ...]",
    about="""
        The new x lies angle degrees from the old x towards y. A tilt then turns z towards the new x. to=radial
        makes x point away from the source and y 90 degrees clockwise of it. to=ray also tilts z to point along
        the straight ray from the source, so that P is on z, SV on x and SH on y.

        orient=1 finds the angle that puts most of the first arrival's horizontal energy on x, and with to=ray
        the tilt too. Of the two opposite angles it takes the one for which x and z move as a P wave's do. With
        no window or pick given, it picks the first break itself.

        The table gives station, its keys, angle, any tilt and, for orient=1, quality and polarity, both from 0
        to 1. quality is 1 minus the energy left on y over that on x. polarity is the correlation of x with z,
        on which the 180 degrees rest. table= reads it back.
        """,
    params=(*Rotation.PARAMS, outputs.REPORT.within({"format": ("stations",)})),
    shared={**Rotation.SHARED, **streams.READS_AND_WRITES},
    holds="It streams.",
    keys="to= reads sx, sy, gx, gy, scalco and counit, and for the ray gelev, selev, sdepth and scalel. trid becomes "
    "15, 17, 16 for z, x, y, or 12, 14, 13 with inv=1. Every trace is written in input order.",
    example="supolsynth model=vsp noise=0.02 | supolrot orient=1 report=angles.csv >oriented.su",
    run=run,
    prepare=Rotation.prepare,
    reach=lambda options: outputs.no_table(options) or Rotation(options).reach(),
)
