"""Run an operation over a stream: read, group, apply, write."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from supolar.flow import choice, seams, stretches
from supolar.flow.outputs import Output, Rows, Stations, Unchanged
from supolar.flow.pieces import Extended, Turns, cropped
from supolar.flow.streams import Input
from supolar.flow.threads import in_order
from supolar.messages import about, notice
from supolar.operations.base import Operation, Result
from supolar.stations.batch import Batch
from supolar.stations.headers import Headers
from supolar.stations.neighbours import Context, ensembles, whole_ensembles, with_neighbours

_LONG = 1 << 15  # samples
Done = list[tuple[Batch, Result]]


def _chosen(operation: Operation, batch: Batch) -> Iterator[Batch]:
    """The runs of a batch's stations that the operation takes."""
    wanted = operation.chosen
    if operation.usual and not wanted:
        piece = isinstance(batch, Extended)
        wanted = None if piece else [range(1, operation.usual + 1)]
        if (batch.rank if isinstance(batch, Extended) else batch.first + len(batch) - 1) > operation.usual:
            notice(f"drawing the first {operation.usual} stations; station= chooses others")
            if piece:
                return iter(())
    return choice.chosen(batch, wanted) if wanted else filter(len, [batch])


def _alone(source: Input, operation: Operation, batch: Batch) -> Done:
    parts = {}
    for part in _chosen(operation, batch):
        gather = source.gather([part], None, operation.light)
        if isinstance(part, Extended) and operation.is_local:
            gather = gather._replace(own=part.own)
        parts[part.first - batch.first] = stretches.apply(operation, gather, source.threads)
    return [(batch, Result.joined(parts))]


def _among_neighbours(source: Input, operation: Operation, context: Context) -> Done:
    """The operation sees the batch's neighbours too, one ensemble at a time."""
    batch, parts, runs = context.batch, dict[int, Result](), list(_chosen(operation, context.batch))
    for pieces in ensembles([*context.before, batch, *context.after] if runs else [], source.options.ensemble):
        first, size = pieces[0].first, sum(map(len, pieces))
        spans = [(max(run.first - first, 0), min(run.first + len(run) - first, size)) for run in runs]
        if spans := [(start, stop) for start, stop in spans if start < stop]:
            found = operation.apply(source.gather(pieces, batch))
            parts |= {first + start - batch.first: found.part(start, stop) for start, stop in spans}
    return [(batch, Result.joined(parts))]


def _looked_at(batches: Iterator[Batch], operation: Operation) -> Iterator[Batch]:
    for batch in batches:
        if len(batch):
            operation.look(Headers([batch]))
        yield batch


def _as_a_whole(source: Input, operation: Operation, held: list[Batch]) -> Done:
    found = Result()
    for pieces in ensembles(held, None):
        with about(f"stations {pieces[0].first} to {pieces[-1].numbers[-1]}"):
            found = operation.apply(source.gather(pieces))
    if len(held) == 1:
        return [(held[0], found)]
    ends = itertools.pairwise([0, *itertools.accumulate(map(len, held))])
    return [(batch, found.part(a, b) if b > a else Result()) for batch, (a, b) in zip(held, ends, strict=True)]


def _batches(source: Input, second: Input | None) -> Iterator[Batch]:
    o, key = source.options, source.options.get("srckey")
    if not (second or key):
        return source.batches()
    from supolar.stations import pairs

    both = (
        pairs.by_stream(source.batches(), second.batches())
        if second
        else pairs.by_key(source.batches(), key, o.sources)
    )
    return pairs.paired(both, [name for name in o.key if name not in ("fldr", key)], o.hold)


def _joins(operation: Operation, outputs: Sequence[Output]) -> bool:
    """Whether records are needed whole, as when a window sets how whole traces are changed."""
    changes = any(isinstance(output, Stations) and not isinstance(output, Unchanged) for output in outputs)
    return changes if operation.windows else operation.needs_record


def _seamless(batches: Iterator[Batch], operation: Operation, joined: bool) -> Iterator[Batch]:
    windows, o = operation.windows, operation.options
    if not (windows or operation.margin(1.0)[0] or joined or o.demean):
        return batches
    if windows:
        needs = seams.Needs(operation.margin, windows.limits, "closed", joined, also=windows.quiet)
    else:
        needs = seams.Needs(operation.margin, joined=joined, level=bool(o.demean))
    return seams.extended(batches, needs, o.hold)


def _with_threads(batches: Iterator[Batch], operation: Operation, threads: int) -> tuple[Iterator[Batch], int]:
    """The same stream, and the threads that its first stations leave room for."""
    if not operation.at_once(1.0):
        return batches, threads
    first = list(itertools.islice(batches, 1))
    if first and (dt := first[0].traces.shape.dt) and (first[0].traces.shape.ns > _LONG or seams.in_pieces(first[0])):
        threads = min(threads, operation.at_once(dt) or threads)
    return itertools.chain(first, batches), threads


def run(operation: Operation, *outputs: Output, source: Input | None = None, second: Input | None = None) -> None:
    """`source` is stdin unless it is given. `second` holds the same stations from another seismic source."""
    o = operation.options
    source = source or Input(o, needs=operation.needs, others=operation.others)
    may_stop = source.is_file and not any(isinstance(output, Unchanged) for output in outputs)
    jobs: Iterator[Any]
    apply: Callable[[Input, Operation, Any], Done]
    turns = Turns()

    def work(job: Any) -> list[tuple[range, list[Any]]]:
        found = (cropped(*done, bool(operation.windows)) for done in apply(source, operation, job))
        return [
            (range(batch.first, batch.first + len(batch)), [output.prepare(batch, result) for output in outputs])
            for batch, result in itertools.chain.from_iterable(found)
        ]

    def write(parts: Iterable[list[Any]]) -> None:
        for prepared in parts:
            for output, part in zip(outputs, prepared, strict=True):
                output.write(part)

    def emit(done: list[tuple[range, list[Any]]]) -> None:
        write(turns.due(done) if joined else (prepared for _, prepared in done))

    with contextlib.ExitStack() as stack:
        for output in outputs:
            output.open(stack, source, operation)
        if all(isinstance(output, Rows) for output in outputs) and operation.windows:
            source.resize(5 if operation.light else 3)  # little is done to each station, so a block's own cost counts
        elif operation.light:
            source.resize(2)
        jobs = _batches(source, second)
        if source.rules.order and not o.order:
            operation.adopt(source.rules.order)
        jobs, threads = _with_threads(jobs, operation, source.threads)
        paired = bool(second or o.get("srckey"))
        joined = _joins(operation, outputs) and not paired
        jobs = jobs if paired else _seamless(jobs, operation, joined)
        jobs, apply = (
            choice.until_last(_looked_at(jobs, operation), operation.chosen, may_stop and not operation.neighbours),
            _alone,
        )
        if operation.whole:
            jobs, apply = whole_ensembles(jobs, o.ensemble, o.hold), _as_a_whole
        elif operation.neighbours:
            jobs, apply = with_neighbours(jobs, operation.neighbours), _among_neighbours
        in_order(jobs, work, emit, threads)
        write(turns.rest())
        rest = operation.finish(not source.reader.is_part)
        for output in outputs:
            output.finish(rest)
