"""The read, group, apply, write loop."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from supolar.flow.streams import Input, chosen_format
from supolar.flow.threads import in_order
from supolar.io.files import open_output
from supolar.io.text.tables import CsvWriter
from supolar.io.traces.block import Traces, as_slice
from supolar.io.traces.convert import with_headers
from supolar.io.traces.format import Format
from supolar.io.traces.writer import InOrder, Writer
from supolar.messages import DataError, UsageError, tally
from supolar.methods.gather import Gather
from supolar.native import Array
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.batch import Batch
from supolar.stations.neighbours import Context, ensembles, with_neighbours
from supolar.stations.rules import standard_codes

REPORT = Param("report", kinds.FILE, None, "file for the table, beside the main output")

Job = TypeVar("Job")
Filtered = list[tuple[Traces, Sequence[int]]]  # blocks to write, each with the trace numbers skipped


def apply(source: Input, context: Context, method: Callable[[Gather], list[Array]]) -> list[Array]:
    """A method's arrays for a batch. It sees the batch's neighbours too, one ensemble at a time."""
    batch, options = context.batch, source.options
    if not context.reach:
        return method(source.gather([batch]))
    own, found = range(batch.first, batch.first + len(batch)), []
    for pieces in ensembles([*context.before, batch, *context.after], options.ensemble):
        first, end = pieces[0].first, pieces[-1].first + len(pieces[-1])
        if first < own.stop and end > own.start:
            results = method(source.gather(pieces, options.xkey if getattr(options, "slow", None) else None, own))
            found.append([result[max(own.start - first, 0) : own.stop - first] for result in results])
    return [np.concatenate(parts) for parts in zip(*found, strict=True)]


def replaced(source: Input, batch: Batch, data: Array | None, form: Format) -> Traces:
    """All of a batch's traces, with `data`, which this may alter, in place of its stations' samples."""
    out = with_headers(batch.traces, form)
    if data is not None:
        data = source.upright(data)
        data = data if len(batch.components) == 3 else data[:, batch.components]
        out.put(data.reshape(-1, data.shape[-1]), as_slice(batch.index.ravel()))
    if batch.index.size < len(out):
        others = batch.others()
        out.put(batch.traces.samples(others), others)
    return out


def recoded(source: Input, batch: Batch, data: Array, form: Format, rotated: bool = True) -> Traces:
    """As `replaced`, with the trid of rotated components, or of plain ones. A dead trace that stays 0 stays dead."""
    out = replaced(source, batch, data, form)
    trid, dead = out.get("trid"), batch.dead[batch.index]
    if dead.any():
        dead &= ~data[:, batch.components].any(axis=-1)
    trid[batch.index] = np.where(dead, trid[batch.index], standard_codes(rotated)[list(batch.components)])
    out.set("trid", trid)
    return out


def scalars(batch: Batch, form: Format, sections: Sequence[Array], mark: int = 0) -> list[Traces]:
    """For each station a trace of each section, under its first component's header; marked from `mark`, if not 0."""
    if mark < 2:
        tally("{} traces belong to no station and were left out", len(batch.traces) - batch.index.size)
    if not len(batch):
        return []
    count = len(sections)
    out = with_headers(batch.traces, form, np.repeat(batch.leaders, count))
    for place, section in enumerate(sections):
        out.put(section, slice(place, None, count))
    out.set("trid", 1)
    if mark:
        out.set("mark", np.tile(np.arange(count) + mark, len(batch)))
        if form.kind == "segy":
            out.set("tdcm", 0)
    return [out]


def reporting(stack: contextlib.ExitStack, options: Options) -> CsvWriter | None:
    """The table that format=table or report= asks for."""
    if options.format != "table" and not options.report:
        return None
    if options.report == "-":
        raise UsageError("report= needs a file's name; format=table writes the table to stdout")
    return CsvWriter(stack.enter_context(open_output(options.report or options.out, binary=False)))


@contextlib.contextmanager
def writing(source: Input, path: str | None, same_count: bool = False) -> Iterator[Writer]:
    with open_output(path) as file:
        writer = Writer(file, chosen_format(source.options, source.format), same_count)
        yield writer
        writer.finish(source.reader.trailer)


@contextlib.contextmanager
def writing_in_order(source: Input, path: str | None) -> Iterator[InOrder]:
    """For programs that write every trace. After a fault in the data, the complete stations are still written."""
    with writing(source, path, source.rules.incomplete != "skip") as writer:
        ordered = InOrder(writer)
        try:
            yield ordered
        except DataError:
            ordered.flush()
            raise


def output(stack: contextlib.ExitStack, source: Input, wanted: bool, in_input_order: bool) -> Writer | InOrder | None:
    """Where a program that may write only a table writes its traces."""
    if not wanted:
        return None
    if in_input_order:
        return stack.enter_context(writing_in_order(source, source.options.out))
    return stack.enter_context(writing(source, source.options.out))


def write_in_input_order(source: Input, jobs: Iterable[Job], work: Callable[[Job, Format], Filtered]) -> None:
    with writing_in_order(source, source.options.out) as ordered:

        def emit(blocks: Filtered) -> None:
            for traces, skipped in blocks:
                ordered.write(traces, skipped)

        in_order(jobs, lambda job: work(job, ordered.format), emit, source.threads)


def filter_stations(source: Input, method: Callable[[Gather], Array], reach: int = 0) -> None:
    """Write every trace in input order, the stations' samples replaced by the method's."""

    def work(context: Context, form: Format) -> Filtered:
        batch = context.batch
        data = apply(source, context, lambda gather: [method(gather)])[0] if len(batch) else None
        return [(replaced(source, batch, data, form), batch.skipped)]

    write_in_input_order(source, with_neighbours(source.batches(), reach), work)
