"""Condition a stream trace by trace, and a record that comes in pieces as the one trace that it was."""

from __future__ import annotations

import bisect
import contextlib
import functools
import math
import os
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from supolar.flow import outputs
from supolar.flow.streams import Input
from supolar.flow.threads import in_order
from supolar.io.traces import labels, timing
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import with_headers
from supolar.io.traces.format import Format
from supolar.messages import DataError, tally
from supolar.methods.filters.conditioning import OPENING, Conditioning, Whole
from supolar.native import LARGEST, Array

Job = Callable[[], Traces]


def finite(samples: Array) -> Array:
    if samples.size and not (samples.max() <= LARGEST and samples.min() >= -LARGEST):
        good = np.abs(samples) <= LARGEST
        tally("{} NaN or infinite samples were taken as 0", int(good.size - np.count_nonzero(good)))
        return np.where(good, samples, np.float32(0))
    return samples


def _filled(headers: Traces, form: Format, samples: Array, how: Conditioning) -> Traces:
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


class _Spool:
    """Samples that wait on disk for the end of their record."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._end = file.fileno(), 0

    def put(self, samples: Array) -> int:
        at, raw = self._end, samples.tobytes()
        while self._end < at + len(raw):
            self._end += os.pwrite(self._file, raw[self._end - at :], self._end)
        return at

    def get(self, at: int, first: int, stop: int) -> Array:
        return np.frombuffer(os.pread(self._file, 4 * (stop - first), at + 4 * first), np.float32)


class _Record:
    """One channel's pieces."""

    def __init__(self, first: Traces, spool: _Spool, how: Conditioning) -> None:
        self.t0, self.dt, self.spool, self.how = float(first.t0[0]), first.shape.dt, spool, how
        self.starts, self.places, self.whole = list[int](), list[int](), Whole(0, np.zeros((1, 2)), np.zeros(1))

    def continues(self, piece: Traces) -> bool:
        late = abs(piece.t0[0] - self.t0 - self.whole.ns * self.dt)
        return bool(labels.flagged(piece, labels.FOLLOWS)[0] and piece.shape.dt == self.dt and late <= self.dt / 2)

    def add(self, piece: Traces) -> int:
        samples = finite(piece.samples())
        self.starts.append(self.whole.ns)
        self.places.append(self.spool.put(samples))
        self.whole = self.whole.with_more(samples)
        return len(self.starts) - 1

    def close(self) -> None:
        self.starts.append(self.whole.ns)
        self.how.check(self.whole.ns, self.dt)
        self.whole = self.whole._replace(offset=self.how.begin(self._stretch(0, OPENING)).offset)

    def _stretch(self, lo: int, hi: int) -> Array:
        parts, k = [], bisect.bisect_right(self.starts, lo) - 1
        while k < len(self.places) and (start := self.starts[k]) < hi:
            parts.append(self.spool.get(self.places[k], max(lo - start, 0), min(hi, self.starts[k + 1]) - start))
            k += 1
        return np.concatenate(parts)[None]

    def piece(self, k: int, header: Traces, form: Format) -> Traces:
        how, ratio, (start, stop) = self.how, self.how.ratio(self.dt), self.starts[k : k + 2]
        margin = 2 * how.margin(self.dt)
        lo = max(start - margin, 0) // ratio.denominator * ratio.denominator
        first, last = math.ceil(start * ratio), math.ceil(stop * ratio)
        if last == first:  # no new sample falls in it
            return with_headers(header, form, slice(0))
        samples = how(self._stretch(lo, stop + margin), self.dt, lo, self.whole)
        out = _filled(header, form, samples[:, first - int(lo * ratio) : last - int(lo * ratio)], how)
        labels.set_flag(out, labels.FOLLOWED, last < math.ceil(self.whole.ns * ratio))
        if how.resample:
            out.t0 = np.round([self.t0 + first * how.resample], 9)
            timing.stamp_start(out)
        return out


def _jobs(source: Input, how: Conditioning, form: Format, spool: Callable[[], _Spool]) -> Iterator[Job]:
    """From the first piece of a record until no record is open, traces wait."""
    waiting, records = list[Job](), dict[tuple[object, ...], _Record]()

    def whole(block: Traces) -> Traces:
        return _filled(block, form, how.of_whole(finite(block.samples()), block.shape.dt), how)

    for block in source.traces():
        follows, followed = (labels.flagged(block, flag) for flag in (labels.FOLLOWS, labels.FOLLOWED))
        if not (records or follows.any() or followed.any()):
            yield functools.partial(whole, block)
            continue
        keys = zip(
            labels.names(block), *(block.get(key).tolist() for key in ("trid", "tracf", "cdp", "mark")), strict=True
        )
        for row, key in enumerate(keys):
            piece, record = block[row : row + 1], records.pop(key, None)
            if record and not record.continues(piece):
                record.close()
                record = None
            if not record:
                tally(
                    "{} pieces of long records lack the piece before them, and were taken without it", int(follows[row])
                )
                record = _Record(piece, spool(), how)
            header = Traces(piece.shape, piece.raw[:, : piece.shape.header].copy(), piece.t0, piece.numbers)
            waiting.append(functools.partial(record.piece, record.add(piece), header, form))
            if followed[row]:
                records[key] = record
            else:
                record.close()
        if not records:
            yield from waiting
            waiting = []
    for record in records.values():
        record.close()
    yield from waiting


def _temporary() -> BinaryIO:
    import tempfile

    return tempfile.TemporaryFile()


def run(how: Conditioning, source: Input, target: outputs.Target) -> None:
    with contextlib.ExitStack() as stack:
        writer = stack.enter_context(outputs.writing(source, target, same_count=True))
        spool = functools.cache(lambda: _Spool(stack.enter_context(_temporary())))
        in_order(_jobs(source, how, writer.format, spool), lambda job: job(), writer.write, source.threads)
