from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, outputs, streams
from supolar.operations.location import Location, given_events
from supolar.parameters.options import Options


def run(options: Options) -> None:
    if not options.t:
        return loop.run(Location(options), outputs.Table(options.out))
    options.refuse(" ".join(param.name for group in streams.READS.values() for param in group), "with t=")
    outputs.write_table(options.out, given_events(options))


PROGRAM = Program(
    summary="locate off-line reflectors",
    usage="supolloc <stack >table v=2000 [angles=LO,HI ...]\nsupolloc >table t=SECONDS angles=A,B,... v=2000",
    about="""
        An event at two-way time t that arrives at the angle a in the zy plane lies at y = -D cos a and depth D sin a,
        where D = v t/2 (Zheng 1995). In layers the ray is traced down by Snell's law. Angles above 90 give positive y.

        With t=, nothing is read, and there is a row for each time with each angle: t, angle, y, depth. Otherwise an
        event is a maximum of the envelope of z and y in a zero-offset section, and its row has station, its keys, t,
        angle, lin, amplitude, y and depth. The flanks of a diffraction come late and so are put too far out: migrate
        first, or read the row at the apex.
        """,
    params=(*Location.PARAMS, streams.OUT),
    shared=streams.READS,
    holds="It streams, and holds the table until the end.",
    keys="",
    example="supolloc t=0.43 angles=105,115 v=2000\n"
    "supolsynth model=dome noise=0.1 | supolstack vnmo=2000 | supolloc v=2000 angles=100,120",
    run=run,
)
