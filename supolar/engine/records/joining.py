"""Joining pieces into the long records that they were cut from."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from supolar.io.traces import labels
from supolar.io.traces.block import Traces
from supolar.messages import tally

Content = TypeVar("Content")  # what is kept of a piece


Links = tuple[bool, bool]  # whether a piece follows another, and whether another follows it


def links(traces: Traces) -> list[Links]:
    follows, followed = labels.flagged(traces, np.array([[labels.FOLLOWS], [labels.FOLLOWED]])).tolist()
    return list(zip(follows, followed, strict=True))


class Placed(NamedTuple):
    """Where a piece lies in its record, in samples."""

    start: int
    stop: int


class LongRecord(Generic[Content]):
    """The pieces of one record that have come so far, less any that were dropped."""

    def __init__(self, key: Hashable, t0: float, dt: float) -> None:
        self.key, self.t0, self.dt = key, t0, dt
        self.pieces: deque[tuple[Placed, Content]] = deque()
        self.size = 0  # in samples
        self.open = True  # more pieces may come

    def overlapping(self, start: float, stop: float) -> Iterator[tuple[Placed, Content]]:
        """The pieces that hold any of these samples."""
        for place, content in self.pieces:
            if place.start >= stop:
                return
            if place.stop > start:
                yield place, content

    def drop_before(self, sample: float) -> None:
        while self.pieces and self.pieces[0][0].stop <= sample:
            self.pieces.popleft()


Kind = TypeVar("Kind", bound=LongRecord)  # type: ignore[type-arg]


class Joiner(Generic[Kind]):
    """Takes a stream's pieces in order. `begin` makes a new record from its key, start time and sample interval."""

    def __init__(self, begin: Callable[[Hashable, float, float], Kind]) -> None:
        self._begin = begin
        self.records: dict[Hashable, Kind] = {}  # the latest of each key

    def add(self, key: Hashable, header: Traces, linked: Links, content: object) -> tuple[Kind, Placed]:
        """Put a piece at the end of the record that it continues, or of a new one. `header` is its first trace."""
        t0, dt, record = float(header.t0[0]), header.shape.dt, self.records.get(key)
        follows, followed = linked
        on_time = record and record.dt == dt and abs(t0 - record.t0 - record.size * dt) <= dt / 2
        if not (record and record.open and follows and on_time):
            if record:
                record.open = False
            if follows:
                tally("{} pieces of long records lack the piece before them, and were taken without it")
            record = self.records[key] = self._begin(key, t0, dt)
        place = Placed(record.size, record.size + header.shape.ns)
        record.pieces.append((place, content))
        record.size, record.open = place.stop, followed
        return record, place

    def close(self) -> None:
        """No more pieces will come."""
        for record in self.records.values():
            record.open = False
