"""A piece of a long record with the samples that it borrows, and the way back from a result to the pieces."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from supolar.native import Array
from supolar.operations.base import Result, rows_of
from supolar.stations.batch import Batch


def trace_rows(piece: Batch) -> Array:
    """Those of its components, the further ones last."""
    return np.concatenate([piece.index[0], *piece.further.values()])


class Extended(Batch):
    """One station with more samples than its own; or no station, for a piece that is passed over.

    Its traces are headers alone. The samples are put together by the thread that asks for them.
    """

    cores: Sequence[tuple[Batch, int]] = ()  # the pieces that it stands for, each with its first sample here
    sources: Sequence[tuple[Batch, int]] = ()  # likewise, those that it has samples from
    rank: int = 0  # its place among those that are not passed over, from 1
    levels: Array | None = None  # its record's offsets, if they are set aside

    @property
    def levelled(self) -> bool:
        return self.levels is not None

    @property
    def own(self) -> slice:
        """The samples that are not borrowed."""
        last, at = self.cores[-1]
        return slice(self.cores[0][1], at + last.traces.shape.ns)

    def samples(self, rows: Array, count: bool = True, span: slice = slice(None), shared: bool = False) -> Array:
        ns, own = self.traces.shape.ns, {at for _, at in self.cores}
        found, places = np.empty((len(rows), ns), np.float32), [*map(trace_rows(self).tolist().index, rows.tolist())]
        for piece, at in self.sources:
            a, b = max(at, 0), min(at + piece.traces.shape.ns, ns)
            found[:, a:b] = piece.samples(trace_rows(piece)[places], count and at in own, slice(a - at, b - at), True)
        if self.levels is not None and (levels := self.levels[places]).any():
            np.subtract(found, levels[:, None], out=found, where=found.any(axis=0), casting="same_kind")
        return found[:, span]


def cropped(batch: Batch, result: Result, windowed: bool) -> list[tuple[Batch, Result]]:
    """The result for each of the pieces that a batch stands for. The first has the rows of a window."""
    if not isinstance(batch, Extended):
        return [(batch, result)]
    found, ns = [], batch.traces.shape.ns
    for k, (piece, at) in enumerate(batch.cores):
        own = slice(at, at + piece.traces.shape.ns)
        whole = own.start >= 0 and own.stop <= ns
        part = Result(
            result.stations[..., own] if whole and result.stations is not None else None,
            [section[..., own] for section in result.sections if whole],
        )
        if not k:
            part = part._replace(table=result.table, rows=result.rows, details=result.details)
        if "t" in part.table and not windowed:  # events, each of which belongs to one piece
            sample = np.rint((part.table["t"] - piece.t0[0]) / piece.traces.shape.dt)
            kept = (sample >= 0) & (sample < piece.traces.shape.ns)
            part = part._replace(table=rows_of(part.table, kept), rows=part.owners()[kept])
        found.append((piece, part))
    return found


class Turns:
    """Records that are taken whole give their pieces record by record. This puts them back in the stream's order."""

    def __init__(self) -> None:
        self._waiting: list[tuple[range, Any]] = []
        self._next = 1

    def due(self, done: Iterable[tuple[range, Any]]) -> Iterator[Any]:
        """Given more results, each with its stations' numbers, those whose turn has come."""
        waiting = deque(sorted([*self._waiting, *done], key=lambda each: each[0].start))
        while waiting and waiting[0][0].start <= self._next:
            numbers, result = waiting.popleft()
            self._next = max(self._next, numbers.stop)
            yield result
        self._waiting = list(waiting)

    def rest(self) -> list[Any]:
        return [result for _, result in self._waiting]
