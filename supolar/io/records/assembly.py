"""Put ObsPy traces together as records: the stretches of time that all of a sensor's channels cover."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from supolar.io.records import channels, directions, stated
from supolar.io.records.channels import UNKNOWN
from supolar.io.records.segments import SLACK, Segment, joined
from supolar.io.records.sensors import Sensor, Wishes, sensors
from supolar.messages import DataError, notice
from supolar.native import Array


class Record(NamedTuple):
    sensor: int  # from 1
    name: str
    channels: dict[int, Segment]  # by component; they have the same instants
    ids: dict[int, str]  # what the components are called
    rotated: bool  # they are radial and transverse
    matrix: Array | None = None  # turns z, x and y to up, north and east
    origin: int = 0  # when its time axis is 0, in nanoseconds since 1970
    flags: int = 0

    @property
    def lead(self) -> Segment:
        return next(iter(self.channels.values()))

    @property
    def start(self) -> int:
        return self.lead.start

    @property
    def end(self) -> int:
        return self.lead.end

    @property
    def step(self) -> float:
        return self.lead.step

    @property
    def size(self) -> int:
        return self.lead.size

    @property
    def t0(self) -> float:
        return (self.start - self.origin) / 1e9

    def window(self, start: int, size: int) -> Record:
        return self._replace(channels={slot: s.window(start, size) for slot, s in self.channels.items()})

    def data(self) -> Array:
        """(component, sample) in float32."""
        if self.matrix is None:
            return np.array([segment.samples for segment in self.channels.values()])
        values = np.array([segment.values() for segment in self.channels.values()])
        with np.errstate(over="ignore", invalid="ignore"):
            values[: len(self.matrix)] = self.matrix @ values[: len(self.matrix)]
            return values.astype(np.float32)


Stretch = TypeVar("Stretch", Segment, Record)


def common(what: str, members: Mapping[int, Sequence[Stretch]]) -> list[dict[int, Stretch]]:
    """The stretches that all members cover, at the instants of the first."""
    found, places = [], dict.fromkeys(members, 0)
    while all(places[c] < len(members[c]) for c in members):
        now = {c: members[c][places[c]] for c in members}
        places[min(now, key=lambda c: now[c].end)] += 1
        lead, steps = next(iter(now.values())), [s.step for s in now.values()]
        first = math.ceil((max(s.start for s in now.values()) - lead.start) / lead.step - SLACK)
        last = min(math.floor((s.start - lead.start) / lead.step + SLACK + s.size - 1) for s in now.values())
        if max(steps) - min(steps) > 1e-6 * min(steps):
            if max(s.start for s in now.values()) < min(s.end for s in now.values()) - max(steps):
                raise DataError(f"{what} differ in dt: {min(steps) / 1e9:g} and {max(steps) / 1e9:g} s")
        elif last >= first:
            found.append({c: s.window(lead.start + round(first * lead.step), last - first + 1) for c, s in now.items()})
    if not found:
        raise DataError(f"{what} have no time in common")
    lost = sum(s.size for run in members.values() for s in run) - sum(s.size for one in found for s in one.values())
    if lost > 0:
        notice(f"{what} are trimmed to the span that they have in common, leaving out {lost} samples")
    return found


def _record(number: int, sensor: Sensor, segments: dict[int, Segment], wishes: Wishes) -> Record:
    ids = {slot: segment.trace.id if segment.trace.id.strip(".") else "" for slot, segment in segments.items()}
    ways = {slot: segment.parts[0].direction for slot, segment in segments.items() if slot < UNKNOWN}
    rotated = bool(ways) and channels.is_rotated(sensor.letters)
    for segment in segments.values():
        if segment.lag:
            notice(
                f"{segment.trace.id} is sampled {abs(segment.lag):.2f} of a sample away from its partners, "
                "and is interpolated to their instants",
                "interpolated",
            )
    if not (wishes.zne and ways):
        if sensor.letters.get(1) == "Q":
            notice("Q is read as x with its sign; in ObsPy's convention it points against a radial x")
        if directions.astray(ways) and not rotated:
            notice(
                f"{sensor.name} is said not to point up, north and east; the samples stay in its own frame, "
                f"unless you give {wishes.advice('to', 'zne')}",
                "astray",
            )
        return Record(number, sensor.name, segments, ids, rotated)
    matrix = directions.to_zne({slot: ids[slot] or sensor.name for slot in ways}, sensor.letters, ways)
    ids |= {slot: channels.renamed(ids[slot], "ZNE"[slot]) for slot in ways}
    return Record(number, sensor.name, segments, ids, False, matrix)


def _scaled(found: list[Sensor], wishes: Wishes) -> list[Sensor]:
    if wishes.inventory:
        return [s._replace(parts=wishes.inventory.describe(s.parts, wishes.scale != "none")) for s in found]
    every = [part for sensor in found for parts in sensor.parts.values() for part in parts]
    power = stated.power(every, wishes.scale, wishes.advice("scale", "{}"))
    return [
        s._replace(parts={slot: [p._replace(factor=p.factor**power) for p in parts] for slot, parts in s.parts.items()})
        for s in found
    ]


def records(traces: Iterable[tuple[Any, int | None]], wishes: Wishes) -> list[Record]:
    """Sensor by sensor. Each trace comes with its component, or None to go by its channel code."""
    found = []
    advice = f"leave one out, or {wishes.advice('overlap', 'first')} keeps those that begin first"
    for number, sensor in enumerate(_scaled(sensors(traces, wishes), wishes), 1):
        runs = {slot: joined(parts, wishes.keep_first, advice) for slot, parts in sensor.parts.items()}
        found += [_record(number, sensor, one, wishes) for one in common(f"the components of {sensor.name}", runs)]
    return found


def assemble(
    traces: Iterable[tuple[Any, int | None]],
    codes: Mapping[str, int] | None,
    wanted: Sequence[int],
    pressure: bool = False,
) -> list[Record]:
    """The records of a Stream that a Python function is given."""
    return records(traces, Wishes(codes, wanted, pressure=pressure, python=True))
