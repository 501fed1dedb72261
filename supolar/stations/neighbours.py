"""Stations together with their neighbours, or with their whole ensemble."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from supolar.messages import DataError
from supolar.record import Record
from supolar.stations.batch import Batch


class Context(Record):
    """A batch, and the stations just before and after it."""

    batch: Batch
    before: list[Batch]
    after: list[Batch]


def _nearest(batches: Iterable[Batch], reach: int, backwards: bool) -> list[Batch]:
    found = []
    for batch in batches:
        if reach > 0 and len(batch):
            found.append(batch[-reach:] if backwards else batch[:reach])
            reach -= len(found[-1])
    return found[::-1] if backwards else found


def with_neighbours(batches: Iterable[Batch], reach: int) -> Iterator[Context]:
    """Each batch with `reach` stations on each side, where the stream has them."""
    before: list[Batch] = []
    waiting: deque[Batch] = deque()

    def release(need: int) -> Iterator[Context]:
        nonlocal before
        while waiting and (not len(waiting[0]) or sum(map(len, waiting)) - len(waiting[0]) >= need):
            batch = waiting.popleft()
            yield Context(batch, before, _nearest(waiting, reach, False))
            before = _nearest([batch, *before[::-1]], reach, True)

    try:
        for batch in batches:
            waiting.append(batch)
            yield from release(reach)
    except DataError:
        yield from release(0)
        raise
    yield from release(0)


def _runs(batch: Batch, key: str | None) -> Iterator[tuple[float, Batch]]:
    values = batch.key(key) if key else np.zeros(len(batch))
    for a, b in itertools.pairwise([0, *(np.flatnonzero(np.diff(values)) + 1), len(batch)]):
        if b > a:
            yield values[a], batch[a:b]


def ensembles(batches: Iterable[Batch], key: str | None) -> Iterator[list[Batch]]:
    """Runs of consecutive stations with one value of `key`. They must share their sampling."""
    runs = itertools.chain.from_iterable(_runs(batch, key) for batch in batches)
    for _, group in itertools.groupby(runs, lambda run: run[0]):
        pieces = [piece for _, piece in group]
        for piece in pieces:
            if piece.traces.shape[1:3] != pieces[0].traces.shape[1:3]:
                raise DataError(
                    f"station {piece.first} differs in ns or dt from its neighbours; "
                    "give them one time axis, or choose another ensemble="
                )
        yield pieces


def whole_ensembles(batches: Iterable[Batch], key: str | None, limit: float) -> Iterator[list[Batch]]:
    """The batches of one ensemble at a time. Traces of no station go with an ensemble near them."""
    held: list[Batch] = []
    current, size = None, 0
    for batch in batches:
        runs = list(_runs(batch, key))
        if not runs:
            held.append(batch)
        for k, (value, piece) in enumerate(runs):
            if current is not None and value != current:
                yield held
                held, size = [], 0
            current = value
            held.append(piece.alone(batch if k == 0 else None))
            size += len(held[-1].traces) * held[-1].traces.shape.bytes
            if size > limit * 2**20:
                raise DataError(f"the ensemble of station {piece.first} is over hold={limit:g} MB; check ensemble=")
    if held:
        yield held
