"""Stretches of one channel: joined where they follow on or repeat each other, and read at any instant."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from supolar.io import precision
from supolar.io.records.formats import extras
from supolar.io.records.formats.extras import Direction
from supolar.io.traces.labels import utc
from supolar.messages import DataError, instance, notice
from supolar.native import Array

if TYPE_CHECKING:
    from numpy.typing import DTypeLike

SLACK = 0.0101  # of a sample: instants this near are the same. miniSEED stamps time to 0.01 of a sample at 100 Hz
_HALF, _BETA = 24, 8.0  # the interpolating filter, a Kaiser-windowed sinc
_BLOCK = 1 << 18


class Part(NamedTuple):
    """Some of a trace's samples, with what is stated about them."""

    trace: Any  # for its metadata
    data: Any  # all of its samples: an array, or something that gives one for a slice
    first: int
    size: int
    start: int  # nanoseconds since 1970
    step: float  # nanoseconds
    factor: float = 1.0
    direction: Direction | None = None
    place: dict[str, float] | None = None  # in degrees, from an inventory or the file
    response: Any = None  # ObsPy's, if it is to be removed

    @property
    def end(self) -> int:
        """Where the next sample would be."""
        return self.start + round(self.size * self.step)

    def between(self, first: int, stop: int) -> Part:
        return self._replace(first=self.first + first, size=stop - first, start=self.start + round(first * self.step))


def _slices(parts: tuple[Part, ...] | list[Part], first: int, stop: int) -> Iterator[tuple[Array, float]]:
    for part in parts:
        if first < part.size and stop > 0:
            yield part.data[part.first + max(first, 0) : part.first + min(stop, part.size)], part.factor
        first, stop = first - part.size, stop - part.size


class Segment(NamedTuple):
    """`size` samples from the instant `start` on, of parts that follow one another with no gap."""

    parts: tuple[Part, ...]
    start: int
    size: int
    edges: tuple[int, ...]  # the samples before each part, and then in all
    offset: float = 0.0  # subtracted from the samples, where float32 could not hold them

    @property
    def trace(self) -> Any:
        return self.parts[0].trace

    @property
    def step(self) -> float:
        return self.parts[0].step

    @property
    def end(self) -> int:
        return self.start + round(self.size * self.step)

    @property
    def lag(self) -> float:
        """How far, in samples, these instants are from the nearest ones that were recorded."""
        at = (self.start - self.parts[0].start) / self.step
        return at - round(at) if abs(at - round(at)) > SLACK else 0.0

    def window(self, start: int, size: int) -> Segment:
        return self._replace(start=start, size=size)

    def with_samples(self, data: Any) -> Segment:
        """The same instants with other values, to which no factor applies."""
        part = self.parts[0]._replace(data=data, first=0, size=self.size, start=self.start, factor=1.0)
        return Segment((part,), self.start, self.size, (0, self.size))

    def _read(self, first: int, stop: int, kind: DTypeLike = np.float64) -> Array:
        """Beyond its ends the record is continued by its mirror image through the last sample."""
        total = self.edges[-1]
        lo = min(max(first, 0), total - 1)
        a, b = bisect.bisect_right(self.edges, lo) - 1, bisect.bisect_left(self.edges, stop)
        slices = _slices(self.parts[a:b], lo - self.edges[a], stop - self.edges[a])
        found = [
            (raw.astype(np.float64) - self.offset) * factor if self.offset or factor != 1 else raw
            for raw, factor in slices
        ]
        if first < 0 or stop > total:
            beyond = max(-first, 0), max(stop - total, 0)
            found = [np.pad(np.concatenate(found, dtype=np.float64), beyond, "reflect", reflect_type="odd")]
        return np.concatenate(found, dtype=kind)[first - stop :]

    @np.errstate(over="ignore", invalid="ignore")
    def values(self, kind: DTypeLike = np.float64) -> Array:
        """The samples, with their factors."""
        at = (self.start - self.parts[0].start) / self.step
        if not self.lag:
            return self._read(round(at), round(at) + self.size, kind)
        whole = math.floor(at)
        distance = np.arange(1 - _HALF, _HALF + 1) - (at - whole)
        taps = np.sinc(distance) * np.i0(_BETA * np.sqrt(1 - (distance / _HALF) ** 2))
        around = self._read(whole + 1 - _HALF, whole + self.size + _HALF)
        return np.correlate(around, taps / taps.sum()).astype(kind, copy=False)


def when(nanoseconds: int) -> str:
    return utc(nanoseconds // 1000)[:-1]


def _first_difference(run: list[Part], at: int, part: Part, count: int) -> int | None:
    for first in range(0, count, _BLOCK):
        stop = min(first + _BLOCK, count)
        old, new = (
            np.concatenate([raw.astype(np.float64) * factor for raw, factor in _slices(parts, a + first, a + stop)])
            for parts, a in ((run, at), ([part], 0))
        )
        if (differ := (old != new) & ~(np.isnan(old) & np.isnan(new))).any():
            return first + int(np.argmax(differ))
    return None


def _without_overlap(run: list[Part], length: int, part: Part, keep_first: bool, advice: str) -> Part:
    """What a part adds to a run that it overlaps."""
    lead, name = run[0], part.trace.id
    at = round((part.start - lead.start) / lead.step)
    shared = min(round((length - at) * lead.step / part.step), part.size)
    odd = _first_difference(run, max(at, 0), part, shared) if part.step == lead.step else 0
    if odd is None:
        notice(f"{name} repeats {shared} samples from {when(part.start)} on; they are taken once", "repeats")
        return part.between(shared, part.size)
    files = dict.fromkeys(p.trace.stats.get("_file") for p in (*run, part) if p.end > part.start)
    where = " (in " + " and ".join(map(str, files)) + ")" if all(files) else ""
    text = f"{name} overlaps itself with other samples at {when(part.start + round(odd * part.step))}{where}"
    if not keep_first:
        raise DataError(f"{text}; {advice}")
    instance(f"{text}; those that begin first are kept", "overlaps")
    return part.between(shared, part.size)


def _segment(run: list[Part]) -> Segment:
    is_wide = precision.is_wide(run[0].data.dtype)
    offset = float(precision.offsets(next(_slices(run, 0, 4 * _BLOCK))[0])) if is_wide else 0.0
    edges = (0, *itertools.accumulate(part.size for part in run))
    return Segment(tuple(run), run[0].start, edges[-1], edges, offset)


def _in_order(parts: list[Part]) -> list[Part]:
    """By time; but the chunks of a trace stay together, so that one which overlaps it does not come between them."""
    places, of_traces = [], dict[int, tuple[int, int]]()
    for number, part in enumerate(parts):
        follows = None if part.first else extras.of(part.trace).follows
        of_traces[id(part.trace)] = of_traces.get(id(follows), (part.start, number))
        places.append((of_traces[id(part.trace)], number))
    return [parts[number] for _, number in sorted(places)]


def joined(parts: list[Part], keep_first: bool, advice: str, report: bool = True) -> list[Segment]:
    """Join parts that follow on, and `report` the gaps between those that do not."""
    runs: list[list[Part]] = []
    length = 0
    for part in _in_order(parts):
        if runs:
            run, name = runs[-1], part.trace.id
            end, step = run[0].start + round(length * run[0].step), run[0].step
            unbroken = extras.of(part.trace).follows is run[-1].trace and not part.first
            if (part.start - end) / step < -0.5 and not unbroken:
                part = _without_overlap(run, length, part, keep_first, advice)
                if not part.size:
                    continue
            gap = 0 if unbroken else (part.start - end) / step
            shots = part.trace.stats.get("_format") in ("RG16", "SEG2")
            alike = (part.step, part.direction) == (step, run[0].direction) and part.response is run[0].response
            if gap <= 0.5 and alike and not shots:
                if abs(gap) > 0.1:
                    notice(f"{name} jumps by {gap:.2f} of a sample at {when(end)}, and is taken as unbroken", "jump")
                run.append(part)
                length += part.size
                continue
            if report and not shots:
                what = (
                    f"has a gap of {gap * step / 1e9:.6g} s"
                    if gap > 0.5
                    else "changes its interval, direction or response"
                )
                instance(f"{name} {what} at {when(end)}; a new station begins after it", "breaks in channels")
        runs.append([part])
        length = part.size
    return [_segment(run) for run in runs]
