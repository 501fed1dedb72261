"""Conditioning raw records: every trace alike, and a record that comes in pieces as the one trace that it was."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Hashable, Iterator

import numpy as np

from supolar.engine.input import Input
from supolar.engine.records.identity import KeyCache
from supolar.engine.records.joining import Joiner, LongRecord, Placed, links
from supolar.engine.threads import in_order
from supolar.engine.writers.base import Destination
from supolar.io.spool import Spool
from supolar.io.traces import labels, timing
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import with_headers
from supolar.io.traces.format import Format
from supolar.messages import DataError, UsageError
from supolar.methods.filters.conditioning import OPENING, Conditioning, Totals
from supolar.methods.gather import finite
from supolar.native import Array
from supolar.operations.shared.streams import InputSettings, OutputSettings
from supolar.parameters import kinds
from supolar.parameters.param import Param
from supolar.stations.batch import Batch

_Task = Callable[[], Traces]


class ConditioningSettings(InputSettings, OutputSettings):
    demean = Param(
        kinds.FLAG, None, "1 removes each trace's mean; by default an offset is only kept from making the ends ring"
    )
    detrend = Param(kinds.FLAG, "0", "1 removes its best straight line")
    taper = Param(kinds.DURATION, None, "length in s at each end over which it fades in and out, as a cosine")
    f = Param(
        kinds.several(kinds.NON_NEGATIVE.of("Hz"), 4),
        None,
        "corners in Hz of a zero-phase filter: 0 at the first and last, 1 between the other two",
    )
    resample = Param(
        kinds.number(1e-9, 1e8).of("s"), None, "the new sample interval in s; what would alias is removed first"
    )

    def complete(self) -> None:
        if not self.given(" ".join(Conditioning._fields)):
            raise UsageError("give a step, such as demean=1, detrend=1, taper=, f=A,B,C,D or resample=")
        self.make(Conditioning)


def _filled(headers: Traces, form: Format, samples: Array, how: Conditioning) -> Traces:
    """These samples under those headers."""
    ns, dt = samples.shape[-1], how.resample or headers.shape.dt
    if ns > 65535 and form.kind == "su":
        raise DataError(
            f"trace {headers.numbers[0]} would have {ns} samples, more than SU holds; "
            "cut it first with supolcat maxns=, or give outfmt=segy"
        )
    out = with_headers(headers, form, ns=ns)
    if dt != out.shape.dt:
        out.shape = out.shape._replace(dt=dt)
        timing.stamp_sampling(out)
    out.put(samples)
    return out


class _Channel(LongRecord[int]):
    """One channel's pieces, whose samples wait on disk. Each is known by its place there."""

    def __init__(self, how: Conditioning, spool: Spool, key: Hashable, t0: float, dt: float) -> None:
        super().__init__(key, t0, dt)
        self._how, self._spool = how, spool
        self.totals = Totals(0, np.zeros((1, 2)), np.zeros(1))

    def complete(self) -> None:
        """Measure what needs all of the record, now that it has ended."""
        self._how.check(self.size, self.dt)
        self.totals = self.totals._replace(offset=self._how.begin(self._samples(0, OPENING)).offset)

    def _samples(self, start: int, stop: int) -> Array:
        parts = []
        for place, on_disk in self.overlapping(start, stop):
            first, last = max(start, place.start) - place.start, min(stop, place.stop) - place.start
            parts.append(self._spool.read(on_disk + 4 * first, last - first, np.float32))
        return np.concatenate(parts)[None]

    def conditioned(self, place: Placed, header: Traces, form: Format) -> Traces:
        """The piece that lies at this place."""
        how, ratio = self._how, self._how.ratio(self.dt)
        margin = 2 * how.margin(self.dt)
        start = max(place.start - margin, 0) // ratio.denominator * ratio.denominator  # where old and new samples meet
        first, stop = math.ceil(place.start * ratio), math.ceil(place.stop * ratio)  # among the new samples
        if stop == first:  # no new sample falls in it
            return with_headers(header, form, slice(0))
        samples = how(self._samples(start, place.stop + margin), self.dt, start, self.totals)
        skipped = int(start * ratio)
        out = _filled(header, form, samples[:, first - skipped : stop - skipped], how)
        labels.set_flag(out, labels.FOLLOWED, stop < math.ceil(self.size * ratio))
        if how.resample:
            out.t0 = np.round([self.t0 + first * how.resample], 9)
            timing.stamp_start(out)
        return out


class _Backlog:
    """The pieces that wait, from the first of a long record until no record is open."""

    def __init__(self, how: Conditioning, form: Format) -> None:
        self._form, self._spool = form, Spool("a long record")
        self._joiner, self._keys = Joiner(functools.partial(_Channel, how, self._spool)), KeyCache()
        self._pieces: list[tuple[_Channel, Placed, Traces]] = []

    @property
    def is_open(self) -> bool:
        return bool(self._pieces) and any(channel.open for channel in self._joiner.records.values())

    def add(self, block: Traces) -> None:
        records, linked = self._keys(Batch.of_single_traces(block)), links(block)
        for row, key in enumerate(zip(records, labels.names(block), block.get("trid").tolist(), strict=True)):
            piece = block[row : row + 1]
            samples = finite(piece.samples())
            header = Traces(piece.shape, piece.raw[:, : piece.shape.header].copy(), piece.t0, piece.numbers)
            channel, place = self._joiner.add(key, header, linked[row], self._spool.write(samples))
            channel.totals = channel.totals.with_more(samples)
            self._pieces.append((channel, place, header))

    def release(self) -> list[_Task]:
        pieces, self._pieces = self._pieces, []
        for channel, place, _ in pieces:
            if not place.start:
                channel.complete()
        self._joiner.records.clear()
        return [functools.partial(channel.conditioned, place, header, self._form) for channel, place, header in pieces]


def _tasks(source: Input, how: Conditioning, form: Format) -> Iterator[_Task]:
    def conditioned(block: Traces) -> Traces:
        return _filled(block, form, how.of_whole(finite(block.samples()), block.shape.dt), how)

    backlog = _Backlog(how, form)
    for block in source.traces():
        cut = labels.flagged(block, labels.FOLLOWS) | labels.flagged(block, labels.FOLLOWED)
        if not (backlog.is_open or cut.any()):
            yield functools.partial(conditioned, block)
            continue
        backlog.add(block)
        if not backlog.is_open:
            yield from backlog.release()
    yield from backlog.release()


def run(settings: ConditioningSettings, source: Input, destination: Destination) -> None:
    with destination.writing(source, same_count=True) as writer:
        tasks = _tasks(source, settings.make(Conditioning), writer.format)
        in_order(tasks, lambda task: task(), writer.write, source.threads)
