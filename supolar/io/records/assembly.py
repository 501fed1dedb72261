"""Put ObsPy traces together: channels into sensors, and their common stretches of time into records."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from supolar.messages import DataError, notice, tally
from supolar.native import Array

UNKNOWN = 3  # in place of component 0, 1 or 2: the file does not say

_LETTERS = {letter: slot for slot, letters in enumerate(("ZLV", "N1RXQ", "E2TY")) for letter in letters}
_RG16 = {"2": 0, "3": 1, "4": 2}  # SEG-D's sensor types


class Segment(NamedTuple):
    """Samples of one channel with no gap."""

    trace: Any  # for its metadata
    start: int  # nanoseconds since 1970
    samples: Array

    @property
    def step(self) -> float:
        return 1e9 / self.trace.stats.sampling_rate

    @property
    def end(self) -> int:
        """Where the next sample would be."""
        return self.start + round(len(self.samples) * self.step)

    def between(self, first: int, count: int) -> Segment:
        return Segment(self.trace, self.start + round(first * self.step), self.samples[first : first + count])


class Record(NamedTuple):
    sensor: int  # from 1
    name: str
    channels: dict[int, Segment]  # by component; they have one length


def _code(trace: Any) -> str:
    if trace.stats.get("_format") == "SEG2":
        direction = trace.stats.seg2.get("REGISTRATION_DIRECTION", "")
        return str(direction).strip().upper()[:1]
    return trace.stats.channel.strip().upper()


def component(trace: Any, codes: Mapping[str, int] | None = None) -> int | None:
    """0, 1 or 2; UNKNOWN if the trace has no channel code; None if it is no component."""
    code = _code(trace)
    if codes:
        return codes.get(code, codes.get(code[-1:]))
    if trace.stats.get("_format") == "RG16" and code[-1] in _RG16:
        notice("RG16's vertical is positive downwards, and is kept so; give zpos=down to the programs that follow")
        return _RG16[code[-1]]
    if code.endswith("3"):
        raise DataError(f"{trace.id}: of channels 1, 2 and 3, the vertical is not known; give channels=Z,X,Y, as 3,1,2")
    if len(code) == 3 and code[1] == "D":  # pressure
        return None
    return _LETTERS.get(code[-1]) if code else UNKNOWN


def _segments(trace: Any) -> list[Segment]:
    parts = trace.split() if np.ma.is_masked(trace.data) else [trace]
    return [Segment(trace, part.stats.starttime.ns, np.asarray(part.data)) for part in parts if len(part)]


def _time(nanoseconds: int) -> str:
    return str(np.datetime64(nanoseconds // 1000, "us"))


def _joined(segments: list[Segment]) -> list[Segment]:
    """Join segments that follow on, and report the gaps between those that do not."""
    runs: list[list[Segment]] = []
    for segment in sorted(segments, key=lambda s: s.start):
        if runs:
            first, name = runs[-1][0], segment.trace.id
            end = first.start + round(sum(len(s.samples) for s in runs[-1]) * first.step)
            gap = (segment.start - end) / first.step
            if gap < -0.5:
                raise DataError(f"{name} overlaps itself at {_time(segment.start)}; is a file given twice?")
            separate = segment.trace.stats.get("_format") in ("RG16", "SEG2")  # whose traces are shots
            if gap <= 0.5 and segment.step == first.step and not separate:
                runs[-1].append(segment)
                continue
            if gap > 0.5 and not separate:
                notice(
                    f"{name} has a gap of {gap * first.step / 1e9:.6g} s at {_time(end)}; a new station begins after it"
                )
        runs.append([segment])
    return [run[0]._replace(samples=np.concatenate([s.samples for s in run])) if run[1:] else run[0] for run in runs]


def _common(name: str, channels: dict[int, list[Segment]]) -> list[dict[int, Segment]]:
    """The stretches that all of a sensor's channels cover."""
    found, places = [], dict.fromkeys(channels, 0)
    while all(places[c] < len(channels[c]) for c in channels):
        now = {c: channels[c][places[c]] for c in channels}
        places[min(now, key=lambda c: now[c].end)] += 1
        start = max(s.start for s in now.values())
        aligned = all(start - s.start < 0.999 * s.step for s in now.values())
        firsts = {c: 0 if aligned else round((start - s.start) / s.step) for c, s in now.items()}
        count = min(len(s.samples) - firsts[c] for c, s in now.items())
        if count > 0:
            steps = [s.step for s in now.values()]
            if max(steps) - min(steps) > 1e-6 * min(steps):
                raise DataError(
                    f"the components of {name} differ in dt: {min(steps) / 1e9:g} and {max(steps) / 1e9:g} s"
                )
            found.append({c: s.between(firsts[c], count) for c, s in now.items()})
    if not found:
        raise DataError(f"the components of {name} have no time in common")
    lost = sum(len(s.samples) for run in channels.values() for s in run)
    if lost := lost - sum(len(s.samples) for record in found for s in record.values()):
        notice(f"{name}: trimmed to the span that its components have in common, leaving out {lost} samples")
    return found


def assemble(
    traces: Iterable[tuple[Any, int | None]], codes: Mapping[str, int] | None, wanted: Sequence[int]
) -> list[Record]:
    """Records, sensor by sensor. Each trace comes with its component, or None to go by its channel code."""
    sensors: dict[tuple[str, int], dict[int, list[Segment]]] = {}
    counts: Counter[Any] = Counter()
    for trace, forced in traces:
        slot = component(trace, codes) if forced is None else forced
        stats = trace.stats
        if slot not in (*wanted, UNKNOWN) or not stats.sampling_rate > 0 or trace.data.dtype.kind not in "iuf":
            tally(f"{{}} traces of channel {stats.channel.strip('{}')} are no component and were left out")
            continue
        name = f"{stats.network}.{stats.station}.{stats.location}" + (
            f".{stats.channel[:-1]}?" if forced is None else ""
        )
        nth = 0
        if slot == UNKNOWN or not stats.station:  # no name tells sensors apart: the nth z joins the nth x
            counter = (
                (name, slot)
                if slot == UNKNOWN or stats.get("_format") == "SEG2"
                else (trace.id, slot, stats.starttime.ns)
            )
            counts[counter] += 1
            nth = counts[counter] * (-1 if slot == UNKNOWN else 1)
        sensors.setdefault((name, nth), {}).setdefault(slot, []).extend(_segments(trace))
    records = []
    for number, ((name, nth), channels) in enumerate(sensors.items(), 1):
        name = name if name.strip(".?") else f"sensor {abs(nth)}"
        joined = {slot: _joined(segments) for slot, segments in sorted(channels.items()) if segments}
        records += [Record(number, name, common) for common in (_common(name, joined) if joined else ())]
    return records


def cut(record: Record, longest: int) -> list[Record]:
    """Consecutive records of at most `longest` samples; whole seconds long, so that their times stay exact."""
    lead = next(iter(record.channels.values()))
    ns, rate = len(lead.samples), lead.trace.stats.sampling_rate
    if ns <= longest:
        return [record]
    size = longest - longest % round(rate) if rate % 1 == 0 and rate <= longest else longest
    notice(f"a record of {ns} samples is cut into consecutive stations of {size}", "record cut")
    starts = range(0, ns, size)
    return [
        record._replace(channels={c: s.between(first, size) for c, s in record.channels.items()}) for first in starts
    ]
