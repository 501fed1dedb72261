"""A long record travels in pieces. Here each is given enough of the others that the cuts do not show."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from supolar.flow.pieces import Extended, trace_rows
from supolar.io.traces import labels
from supolar.io.traces.block import Traces
from supolar.messages import DataError, notice, tally
from supolar.methods.offsets import without_offsets
from supolar.native import Array
from supolar.record import Record
from supolar.stations.batch import Batch
from supolar.stations.gather import SET_ASIDE
from supolar.stations.headers import Headers

_LEVEL_FROM = 65535  # the first samples of a record, from which its offsets are found
_LEAST = 3  # samples of a window that make it worth taking
_OF_A_PIECE = ("tracl", "fldr", "ns", "delrt", "f1", "ungpow", "shortpad")  # keys that change along a record


class Needs(Record):
    margin: Callable[[float], tuple[int, int]]  # given dt: samples on each side, and what the start is a multiple of
    window: Callable[[Headers], tuple[float, float]] | None = None  # pieces that it misses are passed over
    once: str = ""  # which windows are taken whole, with the piece in which they begin: "closed" ones, or "any"
    joined: bool = False  # the pieces are wanted as one trace
    level: bool = False  # constant offsets are to be set aside, and must be the same in every piece
    also: Callable[[Headers], tuple[float, float] | None] | None = None  # further times that go with a window


def in_pieces(batch: Batch) -> bool:
    return bool(labels.flagged(batch.traces, labels.PIECE).any())


def sensors(batch: Batch) -> list[tuple[Any, ...]]:
    """Those of `Headers`; but each attribute of a sensor is a record of its own."""
    return [(*key, mark) for key, mark in zip(Headers([batch]).sensors, batch.key("mark").tolist(), strict=True)]


class _Run:
    """The pieces of one record that are still needed, by their first samples."""

    def __init__(self, first: Batch, key: tuple[Any, ...], start: float) -> None:
        self.key = key
        self.t0, self.start, self.dt = float(first.t0[0]), start, first.traces.shape.dt
        self.pieces: deque[tuple[int, Batch]] = deque()
        self.size, self.open = 0, True
        self.levels: Array | None = None  # of each component

    def continues(self, piece: Batch) -> bool:
        follows = self.open and piece.traces.shape.dt == self.dt
        return follows and abs(piece.t0[0] - self.t0 - self.size * self.dt) <= self.dt / 2

    def add(self, piece: Batch, followed: bool) -> int:
        self.pieces.append((at := self.size, piece))
        self.size, self.open = at + piece.traces.shape.ns, followed
        return at

    def find_levels(self) -> None:
        first = [piece for at, piece in self.pieces if at < _LEVEL_FROM]
        samples = np.hstack([piece.samples(trace_rows(piece), False) for piece in first])[:, :_LEVEL_FROM]
        size = len(first[0].components)
        rest = np.vstack([without_offsets(rows[None])[0][0] for rows in (samples[:size], *samples[size:, None])])
        taken = samples.astype(np.float64) - rest
        self.levels = np.median(taken, axis=1) if taken.any() else np.zeros(len(taken))
        if self.levels.any():
            tally(SET_ASIDE)

    def extended(self, lo: int, hi: int, cores: Sequence[tuple[int, Batch]], rank: int) -> Extended:
        (first, piece), given = cores[0], cores[0][1].traces
        shape, t0 = given.shape._replace(ns=hi - lo), given.t0 + (lo - first) * self.dt
        return Extended(
            Traces(shape, given.raw[:, : shape.header], t0, given.numbers),
            piece.index,
            piece.components,
            piece.dead,
            piece.first,
            further=piece.further,
            cores=[(core, at - lo) for at, core in cores],
            sources=[(other, at - lo) for at, other in self.pieces if lo < at + other.traces.shape.ns and at < hi],
            rank=rank,
            levels=self.levels,
        )


class _Stitcher:
    def __init__(self, needs: Needs, hold: float) -> None:
        self.needs, self.hold, self.rank = needs, hold * 2**20, 0
        self.runs: dict[tuple[object, ...], _Run] = {}
        self.queue: deque[tuple[Batch, _Run | None, int]] = deque()
        self.bytes, self.latest = 0, -math.inf
        self.taken: dict[tuple[object, ...], bool] = {}  # by sensor: whether a piece had the window
        self.span, self.window = (math.inf, -math.inf), (0.0, 0.0)
        self._known: dict[bytes, tuple[Any, ...]] = {}

    def _sensors(self, batch: Batch) -> list[tuple[Any, ...]]:
        """Names and dates are slow to read, so they are remembered by their bytes."""
        headers = batch.traces.raw[batch.leaders, : batch.traces.shape.header]
        for name in _OF_A_PIECE:
            headers[:, batch.traces.shape.format.layout.field(name).bytes] = 0
        rows = [row.tobytes() for row in headers]
        if not all(row in self._known for row in rows):
            self._known.update(zip(rows, sensors(batch), strict=True))
        return [self._known[row] for row in rows]

    def add(self, batch: Batch) -> None:
        self.bytes += batch.traces.raw.size
        if not (len(batch) and batch.traces.shape.dt and in_pieces(batch)):
            self.queue.append((batch, None, 0))
            return
        follows, followed = map(Headers([batch]).flagged, (labels.FOLLOWS, labels.FOLLOWED))
        for k, key in enumerate(self._sensors(batch)):
            piece = batch[k : k + 1].alone(None if k else batch)
            run = self.runs.get(key)
            self.latest = float(key[1] / 1e6 + piece.t0[0])
            if not (run and follows[k] and run.continues(piece)):
                if run:
                    run.open = False
                if follows[k]:
                    tally("{} pieces of long records lack the piece before them, and were taken without it")
                run = self.runs[key] = _Run(piece, key, self.latest)
            self.queue.append((piece, run, run.add(piece, bool(followed[k]))))

    def _wanted(self, piece: Batch, run: _Run, at: int) -> tuple[float, float] | None:
        """The first sample of the run that is needed for this piece, and the one after the last."""
        needs, stop = self.needs, at + piece.traces.shape.ns
        if needs.joined:
            return 0, math.inf
        if not needs.window:
            return at, stop
        self.window = needs.window(Headers([piece]))
        self.span = min(self.span[0], run.t0), max(self.span[1], run.t0 + (stop - 1) * run.dt)
        first, last = (float(np.rint((t - run.t0) / run.dt)) for t in self.window)
        least = min(_LEAST, last - first + 1)
        if not (needs.once == "any" or (needs.once and math.isfinite(last - first))):
            return (at, stop) if min(last + 1, stop) - max(first, at) >= (least if needs.once else 1) else None
        enough = min(last + 1, math.inf if run.open else run.size) - max(first, 0) >= least
        return (max(first, 0), last + 1) if at <= max(first, 0) < stop and enough else None

    def _also(self, piece: Batch, run: _Run) -> tuple[float, float]:
        """The same for the further times; (inf, -inf) if there are none in this run."""
        if times := self.needs.also and self.needs.also(Headers([piece])):
            first, last = (float(np.rint((t - run.t0) / run.dt)) for t in times)
            if last >= 0:
                return max(first, 0), last + 1
        return math.inf, -math.inf

    def _needed(self, piece: Batch, run: _Run, at: int) -> tuple[float, float] | None:
        wanted, also = self._wanted(piece, run, at), self._also(piece, run)
        return wanted and (min(wanted[0], also[0]), max(wanted[1], also[1]))

    def _is_waiting(self, run: _Run, until: float) -> bool:
        """Pieces come in the order of time, or sensor by sensor; so one that is overdue will not come."""
        if run.open and run.size < until:
            if self.bytes > self.hold:
                notice("a long record is broken where hold= is reached, and may show a seam there; raise it")
            elif self.latest <= run.start + (run.size + 1) * run.dt + 0.2:
                return True
            run.open = False
        return False

    def drain(self) -> Iterator[Batch]:
        while self.queue:
            piece, run, at = self.queue[0]
            found: Batch | None = piece
            if run and self.needs.joined and at:
                found = None
            elif run:
                (margin, grid), wanted = self.needs.margin(run.dt), self._needed(piece, run, at)
                unlevelled = self.needs.level and run.levels is None
                if wanted and self._is_waiting(run, max(wanted[1] + margin, _LEVEL_FROM * unlevelled)):
                    return
                if unlevelled:
                    run.find_levels()
                found = self._release(piece, run, at, self._needed(piece, run, at), margin, grid)
            self.queue.popleft()
            self.bytes -= piece.traces.raw.size
            if found is not None:
                yield found

    def _kept_from(self, piece: Batch, run: _Run, done: float) -> float:
        """`done`; or the start of the further times, if they lie before it and their window is still to come."""
        if (first := self._also(piece, run)[0]) >= done or self.window[1] < run.t0 + done * run.dt:
            return done
        if sum(each.traces.raw.size for one in self.runs.values() for _, each in one.pieces) > self.hold:
            raise DataError("noise= lies too far before the window for the record between to be held; raise hold=")
        return first

    def _release(
        self, piece: Batch, run: _Run, at: int, wanted: tuple[float, float] | None, margin: int, grid: int
    ) -> Extended:
        self.taken[run.key] = self.taken.get(run.key, False) or bool(wanted)
        if wanted:
            self.rank += 1
            lo = max(int(wanted[0] - margin) // grid * grid, run.pieces[0][0])
            cores = list(run.pieces) if self.needs.joined else [(at, piece)]
            found = run.extended(lo, int(min(wanted[1] + margin, run.size)), cores, self.rank)
        else:
            found = Extended(
                piece.traces, piece.index[:0], piece.components, piece.dead, piece.first, cores=[(piece, 0)]
            )
        done = math.inf if self.needs.joined else at + piece.traces.shape.ns
        if run.open or done < run.size:
            done = self._kept_from(piece, run, done) - (margin + grid)
        while run.pieces and run.pieces[0][0] + run.pieces[0][1].traces.shape.ns <= done:
            run.pieces.popleft()
        return found

    def close(self) -> Iterator[Batch]:
        for run in self.runs.values():
            run.open = False
        return self.drain()


def extended(batches: Iterable[Batch], needs: Needs, hold: float) -> Iterator[Batch]:
    """The same stream, with its pieces as Extended batches. Whatever is no piece passes as it is."""
    stitcher = _Stitcher(needs, hold)
    try:
        for batch in batches:
            stitcher.add(batch)
            yield from stitcher.drain()
    except DataError:
        yield from stitcher.close()
        raise
    yield from stitcher.close()
    if stitcher.taken and not stitcher.rank:
        (lo, hi), (start, end) = stitcher.window, stitcher.span
        window = " ".join(f"{word} {t:.9g} s" for word, t in (("from", lo), ("to", hi)) if math.isfinite(t))
        raise DataError(
            f"the window {window} lies in a gap or outside the records, which run from {start:.9g} to {end:.9g} s"
        )
    if missed := [str(key[0]) for key, taken in stitcher.taken.items() if not taken]:
        notice(f"{len(missed)} records have no samples in the window, and are left out: {', '.join(missed[:4])}")
