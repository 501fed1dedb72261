"""Give each piece of a long record enough of the others that the cuts do not show."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from supolar.engine.records.identity import KeyCache, RecordKey
from supolar.engine.records.joining import Joiner, LongRecord, Placed, links
from supolar.engine.records.pieces import PaddedPiece, Part, in_pieces, trace_rows
from supolar.frozen import Frozen
from supolar.io.traces.block import Traces
from supolar.messages import DataError, notice, tally
from supolar.methods.offsets import without_offsets
from supolar.native import Array
from supolar.operations.contract import Ensemble, Limits, Margin, Needs, Neighbours, WholeRecord, Window
from supolar.stations.batch import Batch
from supolar.stations.gather import SET_ASIDE
from supolar.stations.headers import Headers

_OPENING = 65535  # the first samples of a record, from which its constant offsets are found
_AROUND_A_WINDOW = 1 << 14  # samples on each side from which those of a window are found
_FEWEST = 3  # samples of a window that make it worth taking
_LATE = 0.2  # s by which another record may begin after a piece that is still to come


class Request(Frozen):
    """The samples that each piece is to be given."""

    margin: Margin = Margin()
    window: Callable[[Headers], Limits] | None = None  # pieces that it misses are passed over
    # Which windows are taken whole, with the piece in which they begin: "none", "closed" ones, or "all".
    # Any other is shared: each piece takes its own part of it.
    taken_whole: str = "none"
    noise: Callable[[Headers], Limits] | None = None  # a second window, which goes with the first
    whole_record: bool = False  # the pieces are wanted as one trace
    record_offsets: bool = False  # constant offsets are set aside, and must be the same in every piece
    window_offsets: bool = False  # they will be found around the window, so it needs a wide margin
    side_by_side: bool = False  # a piece is compared with those of other records

    @classmethod
    def of(cls, needs: Needs, demean: bool) -> Request:
        time, side_by_side = needs.time, isinstance(needs.stations, (Neighbours, Ensemble))
        if isinstance(time, Window):
            return cls(time.margin, time.limits, "closed", time.noise, window_offsets=demean, side_by_side=side_by_side)
        if isinstance(time, WholeRecord):
            return cls(whole_record=True, record_offsets=demean)
        return cls(time, record_offsets=demean, side_by_side=side_by_side)


class _Samples(NamedTuple):
    """Some of a record's samples: the first, and the one after the last. Either may be infinite."""

    start: float
    stop: float


def _offsets_of(opening: Sequence[Batch]) -> Array:
    """The constant offset of each component of a record that begins with these pieces."""
    samples = np.hstack([piece.samples(trace_rows(piece), False) for piece in opening])[:, :_OPENING]
    size = len(opening[0].components)  # the motion is judged together, and each further component alone
    rest = np.vstack([without_offsets(rows[None])[0][0] for rows in (samples[:size], *samples[size:, None])])
    removed = samples.astype(np.float64) - rest
    offsets = np.median(removed, axis=1) if removed.any() else np.zeros(len(removed))
    if offsets.any():
        tally(SET_ASIDE)
    return offsets


def _joined(
    span: slice, stands_for: Sequence[Part], lenders: Sequence[Part], offsets: Array | None, rank: int = 0
) -> PaddedPiece:
    piece, start = stands_for[0].piece, stands_for[0].start
    shape = piece.traces.shape._replace(ns=span.stop - span.start)
    return PaddedPiece(
        Traces(shape, piece.traces.raw[:, : shape.header], piece.traces.t0 - start * shape.dt, piece.traces.numbers),
        piece.index,
        piece.components,
        piece.dead,
        piece.first,
        further=piece.further,
        place_in_record=span.start + start,
        stands_for=stands_for,
        lenders=lenders,
        rank=rank,
        offsets=offsets,
    )


def _partners(parts: Sequence[Part]) -> list[Part]:
    """The same parts as the second source gave them."""
    return [Part(part.piece.partner, part.start) for part in parts if part.piece.partner]


class _Stations(LongRecord[Batch]):
    """A record whose pieces are stations."""

    key: RecordKey
    offsets: Array | None = None  # of each component
    partner_offsets: Array | None = None  # and of those from a second source

    def nearest_samples(self, limits: Limits) -> _Samples:
        first, last = (float(np.rint((t - self.t0) / self.dt)) for t in limits)
        return _Samples(first, last + 1)

    def find_offsets(self) -> None:
        opening = [piece for _, piece in self.overlapping(0, _OPENING)]
        self.offsets = _offsets_of(opening)
        if partners := [piece.partner for piece in opening if piece.partner]:
            self.partner_offsets = _offsets_of(partners)

    def padded(self, span: slice, stands_for: list[tuple[Placed, Batch]], rank: int) -> PaddedPiece:
        """These samples of the record, under the headers of the first piece that they stand for."""
        own = [Part(each, at.start - span.start) for at, each in stands_for]
        lenders = [Part(each, at.start - span.start) for at, each in self.overlapping(span.start, span.stop)]
        found = _joined(span, own, lenders, self.offsets, rank)
        if not own[0].piece.partner:
            return found
        return found._replace(partner=_joined(span, _partners(own), _partners(lenders), self.partner_offsets))


class _Waiting(NamedTuple):
    """A piece in the queue."""

    piece: Batch
    record: _Stations
    place: Placed


def _passed_over(piece: Batch) -> PaddedPiece:
    return PaddedPiece(
        piece.traces, piece.index[:0], piece.components, piece.dead, piece.first, stands_for=[Part(piece, 0)]
    )


class _Padder:
    """Holds each piece back until the samples after it have come, and keeps the stream's order."""

    def __init__(self, request: Request, hold: float) -> None:
        self._request, self._hold = request, hold * 2**20
        self._joiner, self._keys = Joiner(_Stations), KeyCache()
        self._queue: deque[_Waiting | Batch] = deque()
        self._queued_bytes = 0
        self._latest = -math.inf  # when the last piece to come began, in s since 1970
        self._count = 0  # of the padded pieces given out
        # For messages about the window:
        self._had_window: dict[RecordKey, bool] = {}
        self._last_window: Limits = (0.0, 0.0)
        self._extent: Limits = (math.inf, -math.inf)  # of all records

    def add(self, batch: Batch) -> None:
        self._queued_bytes += batch.traces.raw.size
        if not (len(batch) and batch.traces.shape.dt and in_pieces(batch)):
            self._queue.append(batch)
            return
        linked = links(batch.traces)
        for k, key in enumerate(self._keys(batch)):
            piece = batch[k : k + 1].alone(None if k else batch)
            leader, start = int(piece.leaders[0]), float(key.origin / 1e6 + piece.t0[0])
            record, place = self._joiner.add(key, piece.traces[leader : leader + 1], linked[batch.leaders[k]], piece)
            if (
                self._request.side_by_side
                and record.open
                and not place.start
                and start < self._latest - place.stop * record.dt / 2
            ):
                notice(
                    "long records come one after another, so their pieces have no neighbours; "
                    "bring all the sensors in with one supolcat"
                )
            self._latest = start
            self._queue.append(_Waiting(piece, record, place))

    def _of_window(self, waiting: _Waiting, limits: Limits) -> _Samples | None:
        """The samples of a window that fall to this piece, if any do."""
        record, own, how = waiting.record, waiting.place, self._request.taken_whole
        window = record.nearest_samples(limits)
        length = window.stop - window.start
        fewest = min(_FEWEST, length)
        if how == "all" or (how == "closed" and math.isfinite(length)):
            start = max(window.start, 0)
            recorded = min(window.stop, math.inf if record.open else record.size) - start
            begins_here = own.start <= start < own.stop
            return _Samples(start, window.stop) if begins_here and recorded >= fewest else None
        overlap = min(window.stop, own.stop) - max(window.start, own.start)
        return _Samples(*own) if overlap >= (1 if how == "none" else fewest) else None

    def _of_noise(self, waiting: _Waiting) -> _Samples | None:
        """The samples of the second window, if there is one and it does not end before the record."""
        if not self._request.noise:
            return None
        noise = waiting.record.nearest_samples(self._request.noise(Headers([waiting.piece])))
        return _Samples(max(noise.start, 0), noise.stop) if noise.stop > 0 else None

    def _needed(self, waiting: _Waiting) -> _Samples | None:
        """The samples that a piece needs, without their margin; None if it is passed over."""
        record = waiting.record
        if self._request.whole_record:
            return _Samples(0, math.inf)
        if not self._request.window:
            return _Samples(*waiting.place)
        self._last_window = self._request.window(Headers([waiting.piece]))
        end = record.t0 + (waiting.place.stop - 1) * record.dt
        self._extent = min(self._extent[0], record.t0), max(self._extent[1], end)
        needed, noise = self._of_window(waiting, self._last_window), self._of_noise(waiting)
        if needed and noise:
            return _Samples(min(needed.start, noise.start), max(needed.stop, noise.stop))
        return needed

    def _must_wait(self, record: _Stations, until: float) -> bool:
        """Whether the samples up to this one may still come. If they are overdue, the record is closed.

        Pieces come in the order of time, or sensor by sensor; so one that a later piece has overtaken will not come.
        """
        if not record.open or record.size >= until:
            return False
        next_start = record.key.origin / 1e6 + record.t0 + record.size * record.dt
        if self._queued_bytes > self._hold:
            notice("a long record is broken where hold= is reached, and may show a seam there; raise it")
        elif self._latest <= next_start + record.dt + _LATE:
            return True
        record.open = False
        return False

    def _held_margin(self, dt: float) -> int:
        """The margin that was asked for; or a wider one, if offsets are to be found in it."""
        margin = self._request.margin.count(dt)
        return max(margin, _AROUND_A_WINDOW) if self._request.window_offsets else margin

    def _is_ready(self, waiting: _Waiting) -> bool:
        record, needed = waiting.record, self._needed(waiting)
        lacks_offsets = self._request.record_offsets and record.offsets is None
        if needed:
            until = max(needed.stop + self._held_margin(record.dt), _OPENING if lacks_offsets else 0)
            if self._must_wait(record, until):
                return False
        if lacks_offsets:
            record.find_offsets()
        return True

    def _with_margin(self, record: _Stations, needed: _Samples, margin: int) -> slice:
        step, first_held = self._request.margin.step(record.dt), record.pieces[0][0].start
        start = max(int(needed.start - margin) // step * step, first_held)
        return slice(start, int(min(needed.stop + margin, record.size)))

    def _padded(self, waiting: _Waiting) -> PaddedPiece:
        record, needed = waiting.record, self._needed(waiting)
        self._had_window[record.key] = self._had_window.get(record.key, False) or bool(needed)
        if not needed:
            return _passed_over(waiting.piece)
        self._count += 1
        held = self._with_margin(record, needed, self._held_margin(record.dt))
        stands_for = list(record.pieces) if self._request.whole_record else [(waiting.place, waiting.piece)]
        found = record.padded(held, stands_for, self._count)
        if not self._request.window_offsets:
            return found
        asked = self._with_margin(record, needed, self._request.margin.count(record.dt))
        return (
            found._replace(asked=slice(asked.start - held.start, asked.stop - held.start)) if asked != held else found
        )

    def _drop_what_is_done(self, waiting: _Waiting) -> None:
        """Forget the samples that no later piece of the record can need."""
        record = waiting.record
        done = math.inf if self._request.whole_record else waiting.place.stop
        if record.open or done < record.size:
            noise, window_to_come = self._of_noise(waiting), self._last_window[1] >= record.t0 + done * record.dt
            if noise and noise.start < done and window_to_come:
                self._check_room_for_noise()
                done = noise.start
            done -= self._held_margin(record.dt) + self._request.margin.step(record.dt)
        record.drop_before(done)

    def _check_room_for_noise(self) -> None:
        records = self._joiner.records.values()
        if sum(piece.traces.raw.size for record in records for _, piece in record.pieces) > self._hold:
            raise DataError("noise= lies too far before the window for the record between to be held; raise hold=")

    def drain(self) -> Iterator[Batch]:
        """All that can leave the front of the queue."""
        while self._queue:
            front = self._queue[0]
            if isinstance(front, Batch):
                size, leaving = front.traces.raw.size, [front]
            elif self._request.whole_record and front.place.start:
                size, leaving = front.piece.traces.raw.size, []  # it has left already, with its record's first piece
            elif self._is_ready(front):
                size, leaving = front.piece.traces.raw.size, [self._padded(front)]
                self._drop_what_is_done(front)
            else:
                return
            self._queue.popleft()
            self._queued_bytes -= size
            yield from leaving

    def close(self) -> Iterator[Batch]:
        self._joiner.close()
        return self.drain()

    def report_misses(self) -> None:
        """Say which records the window missed; it is an error if it missed all."""
        if self._had_window and not self._count:
            if not any(map(math.isfinite, self._last_window)):
                raise DataError("no record has the pick that was asked for; supolcat info=1 lists their picks")
            ends = zip(("from", "to"), self._last_window, strict=True)
            window = " ".join(f"{word} {t:.9g} s" for word, t in ends if math.isfinite(t))
            start, end = self._extent
            raise DataError(
                f"the window {window} lies in a gap or outside the records, which run from {start:.9g} to {end:.9g} s"
            )
        if missed := [key.name for key, had in self._had_window.items() if not had]:
            notice(f"{len(missed)} records have no samples in the window, and are left out: {', '.join(missed[:4])}")


def padded(batches: Iterable[Batch], request: Request, hold: float) -> Iterator[Batch]:
    """The same stream, with its pieces padded. Whatever is no piece passes as it is. `hold` is in MB."""
    if request == Request():
        yield from batches
        return
    padder = _Padder(request, hold)
    try:
        for batch in batches:
            padder.add(batch)
            yield from padder.drain()
    except DataError:
        yield from padder.close()
        raise
    yield from padder.close()
    padder.report_misses()
