from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, outputs, streams
from supolar.operations.attributes import Attributes
from supolar.operations.base import Reach
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param


def run(options: Options) -> None:
    options.at_most_one("file out")
    paths = [f"{options.file}.{name}" for name in options.attr] if options.file else [options.out]
    loop.run(Attributes(options), outputs.Sections(*paths))


PROGRAM = Program(
    summary="polarisation attributes at every sample",
    usage="supolattr <stations >attributes [attr=lin method=cov wl=0.05 ...]",
    about="""
        Writes, for each station, one trace for each name in attr=, in that order. l1 >= l2 >= l3 are the
        eigenvalues of the covariance in a window centred on the sample, and the axis is the principal one,
        pointing up. Where a window holds no motion, attributes are 0.

        angle is measured in plane=, from the horizontal towards up. The complex components are x + iy
        unless plane= is given.
        """,
    params=(*Attributes.PARAMS, Param("file", kinds.FILE, None, "BASE: write BASE.lin and so on, in place of stdout")),
    shared={**Attributes.SHARED, **streams.READS_AND_WRITES},
    holds="It streams.",
    keys="Each trace has the header of its station's z, or first, component, with trid=1 and mark set to the "
    "attribute's place in attr=, from 1. In SEG-Y, mark is at bytes 209-210 and bytes 205-208 are cleared.",
    example="supolsynth model=vsp | supolattr attr=lin,dip,azimuth wl=0.03 >attributes.su",
    run=run,
    prepare=Attributes.prepare,
    reach=lambda options: Reach(never="it writes files") if options.file else Attributes(options).reach(),
)
