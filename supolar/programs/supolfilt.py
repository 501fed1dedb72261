from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, outputs, streams
from supolar.operations.shape import ByShape

PROGRAM = Program(
    summary="keep or remove motion by its shape",
    usage="supolfilt <stations >stations [type=project method=cov wl=0.05 ...]",
    about="""
        The time-domain types keep linear motion, as method= finds it. tf selects cells of a short-time
        Fourier transform by their polarisation, and groundroll removes elliptical motion that way, even where
        it is much stronger than the signal.

        A range is LO,HI, with a taper just outside, or four corners as in SU's sufilter: 0 at the first and
        last, 1 between the other two. For groundroll the ranges say what is removed.
        """,
    params=ByShape.PARAMS,
    shared={**ByShape.SHARED, **streams.READS_AND_WRITES},
    holds="It streams.",
    keys="Every trace is written in input order with its header unchanged.",
    example="supolsynth model=groundroll | supolfilt type=groundroll >clean.su",
    run=lambda options: loop.run(ByShape(options), outputs.Stations(options.out)),
    prepare=ByShape.prepare,
    reach=lambda options: ByShape(options).reach(),
)
