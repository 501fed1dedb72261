"""Run an operation over a stream: read, group, apply, write."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from supolar.engine import applying, choice
from supolar.engine.input import Input
from supolar.engine.records.pieces import PaddedPiece, StreamOrder, for_each_piece, in_pieces
from supolar.engine.threads import in_order
from supolar.engine.writers.base import Writer
from supolar.frozen import Frozen
from supolar.io.lookahead import Lookahead
from supolar.messages import DataError, about, notice
from supolar.operations.contract import Ensemble, Needs, Neighbours, Operation, Result, WholeRecord
from supolar.stations.batch import Batch
from supolar.stations.gather import HeadedGather
from supolar.stations.headers import Headers
from supolar.stations.neighbours import Context, ensembles, whole_ensembles, with_neighbours

_LONG = 1 << 15  # samples

Done = list[tuple[Batch, Result]]


class _Prepared(Frozen):
    """What each writer has made of some stations' result."""

    numbers: range
    parts: list[Any]


class _Worker:
    """Applies an operation to one task of the stream, on any thread. There is a method for each kind of task."""

    def __init__(self, operation: Operation[Any], needs: Needs, source: Input) -> None:
        self._operation, self._needs, self._source = operation, needs, source

    def _gather(self, batches: list[Batch], own: Batch | None = None, zero_copy: bool = False) -> HeadedGather:
        gather, first = self._source.gather(batches, own, zero_copy), batches[0]
        return gather.cropped(first.asked) if isinstance(first, PaddedPiece) and first.asked else gather

    def alone(self, batch: Batch) -> Done:
        parts, tuning = {}, self._needs.tuning
        for run in choice.taken(batch, self._needs):
            gather = self._gather([run], zero_copy=tuning.zero_copy)
            if tuning.survey and isinstance(run, PaddedPiece):
                gather = gather._replace(kept=run.own)
            parts[run.first - batch.first] = applying.applied(
                self._operation, self._needs, gather, self._source.threads
            )
        return [(batch, Result.joined(parts))]

    def among_neighbours(self, context: Context) -> Done:
        """The operation sees the batch's neighbours too, one ensemble at a time."""
        assert isinstance(self._needs.stations, Neighbours)
        batch, parts = context.batch, dict[int, Result]()
        runs = list(choice.taken(batch, self._needs))
        around = [*context.before, batch, *context.after] if runs else []
        for members in ensembles(around, self._needs.stations.ensemble):
            first, size = members[0].first, sum(map(len, members))
            spans = [(max(run.first - first, 0), min(run.first + len(run) - first, size)) for run in runs]
            if spans := [(start, stop) for start, stop in spans if start < stop]:
                found = applying.applied(self._operation, self._needs, self._gather(members, batch))
                parts |= {first + start - batch.first: found.part(start, stop) for start, stop in spans}
        return [(batch, Result.joined(parts))]

    def as_an_ensemble(self, held: list[Batch]) -> Done:
        found = Result()
        for members in ensembles(held, None):
            with about(f"stations {members[0].first} to {members[-1].numbers[-1]}"):
                found = applying.applied(self._operation, self._needs, self._gather(members))
        if len(held) == 1:
            return [(held[0], found)]
        ends = itertools.pairwise([0, *itertools.accumulate(map(len, held))])
        return [(batch, found.part(a, b) if b > a else Result()) for batch, (a, b) in zip(held, ends, strict=True)]


class _LoneStations:
    """Finds whether each station is an ensemble by itself, as where a VSP has one fldr for each level."""

    def __init__(self, needs: Needs) -> None:
        stations = needs.stations
        key = stations.key if isinstance(stations, Ensemble) else None
        self._key = stations.ensemble if isinstance(stations, Neighbours) else key
        self._count, self._last = 0, np.nan

    def look(self, batch: Batch) -> None:
        if self._key and len(batch):
            values = np.append(self._last, batch.key(self._key))
            self._count, self._last = self._count + len(batch), values[-1]
            if not np.diff(values).all() or in_pieces(batch):
                self._key = None

    @property
    def advice(self) -> str:
        if not self._key or self._count < 3:
            return ""
        return f"each station has its own {self._key}, and so no neighbours; for a VSP, give ensemble=none"


def _watched(batches: Iterable[Batch], needs: Needs, lone: _LoneStations) -> Iterator[Batch]:
    for batch in batches:
        lone.look(batch)
        if needs.all_watchers and len(batch):
            headers = Headers([batch])
            for watcher in needs.all_watchers:
                watcher.look(headers)
        yield batch


def _threads(batches: Iterator[Batch], needs: Needs, threads: int) -> tuple[Iterator[Batch], int]:
    """The same stream, and the threads that its first stations leave room for."""
    if not needs.tuning.most_threads:
        return batches, threads
    ahead = Lookahead(batches)
    for first in itertools.islice(ahead, 1):
        shape = first.traces.shape
        if shape.dt and (shape.ns > _LONG or in_pieces(first)):
            threads = min(threads, needs.tuning.most_threads(shape.dt))
    return ahead.replay(), threads


def _padded(batches: Iterator[Batch], needs: Needs, source: Input) -> Iterator[Batch]:
    """The same stream, with any pieces of long records padded. Most have none, and need not load what does that."""
    for batch in batches:
        if in_pieces(batch):
            from supolar.engine.records import padding

            request = padding.Request.of(needs, source.reading.demean)
            yield from padding.padded(itertools.chain([batch], batches), request, source.rules.hold)
            return
        yield batch


def _tasks(
    batches: Iterator[Batch], needs: Needs, worker: _Worker, source: Input, may_stop: bool, lone: _LoneStations
) -> tuple[Iterator[Any], Callable[[Any], Done]]:
    """The stream as tasks that hold all that the operation needs, and the method that does one."""
    stations = needs.stations
    batches = _padded(batches, needs, source)
    batches = choice.until_last(
        _watched(batches, needs, lone), needs.chosen, may_stop and not isinstance(stations, Neighbours)
    )
    if isinstance(stations, Ensemble):
        return whole_ensembles(batches, stations.key, source.rules.hold), worker.as_an_ensemble
    if isinstance(stations, Neighbours):
        return with_neighbours(batches, stations.count), worker.among_neighbours
    return batches, worker.alone


def run(operation: Operation[Any], source: Input, *writers: Writer) -> None:
    """Apply the operation to the stations of `source`, and give each result to every writer."""
    needs = operation.needs()
    lone = _LoneStations(needs)
    # Records that are taken whole give their pieces record by record, which may not be the stream's order.
    reordering = StreamOrder[list[Any]]() if isinstance(needs.time, WholeRecord) else None

    def work(task: Any) -> list[_Prepared]:
        return [
            _Prepared(range(piece.first, piece.first + len(piece)), [each.prepare(piece, own) for each in writers])
            for batch, result in do(task)
            for piece, own in for_each_piece(batch, result)
        ]

    def write(ready: Iterable[list[Any]]) -> None:
        for parts in ready:
            for writer, part in zip(writers, parts, strict=True):
                writer.write(part)

    def emit(done: list[_Prepared]) -> None:
        if reordering:
            write(reordering.due([(each.numbers, each.parts) for each in done]))
        else:
            write(each.parts for each in done)

    with contextlib.ExitStack() as stack:
        for writer in writers:
            writer.open(stack, source)
        source.resize(needs.tuning.block_factor or (3 if needs.tuning.zero_copy else 1))
        batches, threads = _threads(source.batches(), needs, source.threads)
        may_stop = source.is_file and not any(writer.passes_input_on for writer in writers)
        tasks, do = _tasks(batches, needs, _Worker(operation, needs, source), source, may_stop, lone)
        try:
            in_order(tasks, work, emit, threads)
        except DataError as error:
            raise DataError(f"{error}; {lone.advice}") if lone.advice else error from None
        if lone.advice:
            notice(lone.advice)
        if reordering:
            write(reordering.rest())
        for watcher in needs.all_watchers:
            watcher.finish(not source.reader.is_part)
        for writer in writers:
            writer.finish()
