from __future__ import annotations

import contextlib

from supolar.cli.program import Program, Reach
from supolar.flow import loop, streams
from supolar.flow.threads import in_order
from supolar.io.traces.block import Traces
from supolar.messages import UsageError
from supolar.methods.gather import Gather
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.native import Array
from supolar.operations import estimation
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.neighbours import Context, with_neighbours


def prepare(options: Options) -> None:
    in_complex = set(options.attr) & set(attributes.COMPLEX_COMPONENTS)
    if in_complex and "plane" not in options.given and ("angle" in options.attr or options.method == "dls"):
        raise UsageError(f"{min(in_complex)} defaults to plane=xy and the rest to plane=zy; give plane=")
    estimation.default_plane(options, "xy" if in_complex else "zy")
    options.at_most_one("file out")


def estimator(options: Options) -> Estimator:
    how = estimation.estimator(options, bool({"angle", *attributes.COMPLEX_COMPONENTS} & set(options.attr)))
    attributes.check(options.attr, how)
    return how


def run(options: Options) -> None:
    names, how = options.attr, estimator(options)
    source = streams.Input(options)
    paths = [f"{options.file}.{name}" for name in names] if options.file else [options.out]

    def method(gather: Gather) -> list[Array]:
        polarisation = Polarisation(gather, how)
        return [attributes.compute(polarisation, name) for name in names]

    def work(context: Context) -> list[Traces]:
        batch, form = context.batch, writers[0].format
        sections = loop.apply(source, context, method) if len(batch) else []
        if options.file and sections:
            return [loop.scalars(batch, form, [section], mark)[0] for mark, section in enumerate(sections, 1)]
        return loop.scalars(batch, form, sections, 1)

    def emit(blocks: list[Traces]) -> None:
        for writer, traces in zip(writers, blocks, strict=False):
            writer.write(traces)

    if len(names) > 3:  # keep a block's output about as large as a block of input
        source.resize(3 / len(names))
    with contextlib.ExitStack() as stack:
        writers = [stack.enter_context(loop.writing(source, path)) for path in paths]
        in_order(with_neighbours(source.batches(), attributes.reach(names, how)), work, emit, source.threads)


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
    params=(
        Param(
            "attr", kinds.several(kinds.KEY._replace(expected="an attribute's name")), "lin", "the attributes to write"
        ),
        Param("file", kinds.FILE, None, "BASE: write BASE.lin and so on, in place of stdout"),
        estimation.gamma("0.5"),
    ),
    shared={"Estimator": estimation.ESTIMATOR, **streams.READS_AND_WRITES},
    lists={
        "attr": {
            name: attribute.help + (f"; {attribute.unit}" if attribute.unit else "")
            for name, attribute in attributes.ATTRIBUTES.items()
        }
    }
    | estimation.METHOD_LIST,
    holds="It streams.",
    keys="Each trace has the header of its station's z, or first, component, with trid=1 and mark set to the "
    "attribute's place in attr=, from 1. In SEG-Y, mark is at bytes 209-210 and bytes 205-208 are cleared.",
    example="supolsynth model=vsp | supolattr attr=lin,dip,azimuth wl=0.03 >attributes.su",
    run=run,
    prepare=prepare,
    reach=lambda options: Reach(never="it writes files") if options.file else estimation.reach(options),
)
