"""A piece of a long record with the samples that it borrows, and the way back from a result to the pieces."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from supolar.frozen import Frozen
from supolar.io.traces import labels
from supolar.native import Array
from supolar.operations.contract import Result
from supolar.stations.batch import Batch

Item = TypeVar("Item")


def in_pieces(batch: Batch) -> bool:
    """Whether any of its stations is a piece of a long record."""
    return bool(labels.flagged(batch.traces, labels.PIECE).any())


def trace_rows(piece: Batch) -> Array:
    """Those of its components, the further ones last."""
    return np.concatenate([piece.index[0], *piece.further.values()]) if piece.further else piece.index[0]


class Part(Frozen):
    """A piece as it was read, and where it lies among the samples of a padded piece."""

    piece: Batch
    start: int  # negative if it begins before them

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.piece.traces.shape.ns)


class PaddedPiece(Batch):
    """One station with more samples than its own; or no station, for a piece that is passed over.

    Its traces are headers alone. The samples are put together by the thread that asks for them.
    """

    stands_for: Sequence[Part] = ()  # one piece; or all of a record that is taken whole
    lenders: Sequence[Part] = ()  # the pieces that it has samples from, those that it stands for among them
    rank: int = 0  # its place among the padded pieces that are not passed over, from 1
    offsets: Array | None = None  # its record's constant offsets, if they are set aside
    asked: slice | None = None  # the samples that the operation asked for, if it holds more in order to find offsets

    @property
    def offsets_removed(self) -> bool:
        return self.offsets is not None

    @property
    def own(self) -> slice:
        return slice(self.stands_for[0].start, self.stands_for[-1].span.stop)

    def samples(self, rows: Array, count: bool = True, span: slice = slice(None), zero_copy: bool = False) -> Array:
        ns, own = self.traces.shape.ns, self.own
        found = np.empty((len(rows), ns), np.float32)
        components = list(map(trace_rows(self).tolist().index, rows.tolist()))
        for part in self.lenders:
            first, stop = max(part.start, 0), min(part.span.stop, ns)
            counted = count and own.start <= part.start < own.stop  # a borrowed sample is counted by its owner
            lent = slice(first - part.start, stop - part.start)
            found[:, first:stop] = part.piece.samples(trace_rows(part.piece)[components], counted, lent, True)
        if self.offsets is not None and (offsets := self.offsets[components]).any():
            np.subtract(found, offsets[:, None], out=found, where=found.any(axis=0), casting="same_kind")
        return found[:, span]


def for_each_piece(batch: Batch, result: Result) -> Iterator[tuple[Batch, Result]]:
    """Each piece that a batch stands for, with its own samples of the result. The first has the rows and details."""
    if not isinstance(batch, PaddedPiece):
        yield batch, result
        return
    for k, part in enumerate(batch.stands_for):
        own = result if k == 0 else result._replace(table={}, rows=None, details=())
        if batch.asked or part.start < 0 or part.span.stop > batch.traces.shape.ns:  # only a window of it was taken
            yield part.piece, own._replace(stations=None, traces=())
        else:
            stations = None if result.stations is None else result.stations[..., part.span]
            yield part.piece, own._replace(stations=stations, traces=[each[..., part.span] for each in result.traces])


class StreamOrder(Generic[Item]):
    """Puts items, each of which has some stations' numbers, back in the order of those."""

    def __init__(self) -> None:
        self._waiting: list[tuple[range, Item]] = []
        self._next = 1

    def due(self, items: Sequence[tuple[range, Item]]) -> Iterator[Item]:
        """Take more items, and give those whose turn has come. No number below the first one's is still to come."""
        if items:
            self._next = max(self._next, items[0][0].start)
        waiting = deque(sorted([*self._waiting, *items], key=lambda each: each[0].start))
        while waiting and waiting[0][0].start <= self._next:
            numbers, item = waiting.popleft()
            self._next = max(self._next, numbers.stop)
            yield item
        self._waiting = list(waiting)

    def rest(self) -> list[Item]:
        return [item for _, item in self._waiting]
