"""The bins of a stack. Those that seem finished wait on disk, so that memory does not grow with the survey."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from supolar.frozen import Frozen
from supolar.io.spool import Spool
from supolar.methods.imaging.stack import RobustSum, Sum
from supolar.native import Array

_AT_FIRST = 8 << 20  # bytes of bins that stay in memory, until the input shows that more are in use at once


class BinKey(NamedTuple):
    value: float  # of stackkey=
    sector: int


class Bin:
    """The stations that share a key. Its stack starts when the earliest of them does."""

    def __init__(self, first: int, ns: int, dt: float, t0: float) -> None:
        self.first = first  # the number of its first station
        self.ns, self.dt = ns, dt
        self.origin = self.t0 = self.latest = t0  # the starts of its first, its earliest and its latest station
        self.sums: dict[str, Sum | RobustSum] = {}  # by the components that share a fold: zxy, or z, x and y; and p
        # Of the station that is nearest to its shot: its distance and signed offset, its headers, and its start.
        self.nearest = (np.inf, 0.0)
        self.headers: Array | None = None
        self.headers_t0 = t0
        self.midpoint, self.cdp = 0j, 0.0  # of that station too
        self.paths, self.distances, self.count = 0j, 0.0, 0  # sums over its stations, for a sector's mean path

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self.sums.values())


class _Stored(Frozen):
    offset: int
    size: int
    room: int  # the bytes at that offset that it may use again


class Bins:
    """Keeps the bins that were used last in memory.

    Input that is sorted by bin never comes back to the others. Whenever input does, room is made for one more.
    """

    def __init__(self, hold: float) -> None:
        """`hold` is the most that memory may hold, in MB."""
        self._most = hold * 2**20
        self._room = min(_AT_FIRST, self._most)
        self._in_memory: dict[BinKey, Bin] = {}  # the one that was used longest ago first
        self._sizes: dict[BinKey, int] = {}  # as they were last counted
        self._bytes, self._used = 0, set[BinKey]()
        self._stored: dict[BinKey, _Stored] = {}
        self._spool = Spool("the stack")

    def keys(self) -> list[BinKey]:
        return sorted({*self._in_memory, *self._stored})

    def peek(self, key: BinKey) -> Bin:
        """A bin, only to be read."""
        if key in self._in_memory:
            return self._in_memory[key]
        import pickle

        stored = self._stored[key]
        found: Bin = pickle.loads(self._spool.read(stored.offset, stored.size).data)  # only this process wrote it
        return found

    def use(self, key: BinKey, new: Callable[[], Bin]) -> Bin:
        """A bin to add to, which stays in memory until `make_room` is called."""
        found = self._in_memory.pop(key, None)
        if found is None and key in self._stored:
            found = self.peek(key)
            self._room = min(self._room + found.nbytes, self._most)
        self._in_memory[key] = found = found or new()
        self._used.add(key)
        return found

    def make_room(self) -> None:
        for key in self._used:
            size = self._in_memory[key].nbytes
            self._bytes += size - self._sizes.get(key, 0)
            self._sizes[key] = size
        self._used.clear()
        while self._bytes > self._room:
            self._store(next(iter(self._in_memory)))

    def _store(self, key: BinKey) -> None:
        import pickle

        raw, before = np.frombuffer(pickle.dumps(self._in_memory.pop(key)), np.uint8), self._stored.get(key)
        self._bytes -= self._sizes.pop(key)
        if before and len(raw) <= before.room:
            self._stored[key] = _Stored(self._spool.write(raw, before.offset), len(raw), before.room)
        else:
            self._stored[key] = _Stored(self._spool.write(raw), len(raw), len(raw))
