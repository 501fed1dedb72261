"""Put ObsPy traces together as records: the stretches of time that all of a sensor's channels cover."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from supolar.io.records import channels, directions, metadata
from supolar.io.records.channels import PRESSURE, RATES, UNKNOWN
from supolar.io.records.formats.extras import Direction
from supolar.io.records.segments import SLACK, Part, Segment, joined
from supolar.io.records.sensors import Choices, Sensor, by_event, sensors
from supolar.io.records.store import Store
from supolar.messages import DataError, instance, notice
from supolar.native import Array

if TYPE_CHECKING:
    from supolar.io.records.inventory import Use
    from supolar.io.records.responses import Removal

_RADIAL = 5  # degrees by which a radial may miss the back-azimuth's opposite


class Cutout(NamedTuple):
    """What a catalogue says of the event that a record was cut for."""

    number: int  # from 1, in the order of time
    source: dict[str, float]  # sx and sy in degrees, sdepth, and perhaps offset
    picks: dict[str, int]  # by SAC's names, in nanoseconds since 1970


class Record(NamedTuple):
    sensor: int  # from 1
    name: str
    channels: dict[int, Segment]  # by component; they have the same instants
    ids: dict[int, str]  # what the components are called
    rotated: bool  # they are radial and transverse
    turns: Sequence[tuple[list[int], Array]] = ()  # components, and the matrix that takes them to up, north and east
    origin: int = 0  # when its time axis is 0, in nanoseconds since 1970
    flags: int = 0
    event: Hashable = None  # tells it from its sensor's records of other events, which it may overlap
    cutout: Cutout | None = None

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

    def data(self) -> list[Array]:
        """Each component's samples in float32."""
        if not self.turns:
            return [segment.values(np.float32) for segment in self.channels.values()]
        values = {slot: segment.values() for slot, segment in self.channels.items()}
        with np.errstate(over="ignore", invalid="ignore"):
            for slots, matrix in self.turns:
                values |= zip(slots, matrix @ np.array([values[slot] for slot in slots]), strict=True)
            return [each.astype(np.float32) for each in values.values()]


Stretch = TypeVar("Stretch", Segment, Record)


def common(what: str, members: Mapping[int, Sequence[Stretch]]) -> list[dict[int, Stretch]]:
    """The stretches that all members cover, at the instants of the first."""
    if len({tuple((s.start, s.size, s.step) for s in run) for run in members.values()}) == 1:
        return [dict(zip(members, alike, strict=True)) for alike in zip(*members.values(), strict=True)]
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
        text = f"{what} are trimmed to the span that they have in common, leaving out {lost} samples"
        instance(text, "such trimmings")
    return found


def _mention_directions(sensor: Sensor, ways: dict[int, Direction | None], rotated: bool, choices: Choices) -> None:
    """Say where channels that are left as they are do not point as their letters suggest."""
    advice = f"the samples stay on its own axes, unless you give {choices.advice('to', 'zne')}"
    if sensor.letters.get(1) == "Q":
        notice("Q is read as x with its sign; in ObsPy's convention it points against a radial x")
    elif rotated and directions.astray_when_rotated(ways):
        notice(f"{sensor.name} is said not to have z up and its transverse clockwise of its radial; {advice}", "astray")
    elif rotated and (radial := ways.get(1)):
        back_azimuth = metadata.back_azimuth(sensor.parts[1][0].trace)
        if back_azimuth is not None and abs((radial[0] - back_azimuth) % 360 - 180) > _RADIAL:
            notice(f"the radial of {sensor.name} is said not to point away from the event; {advice}", "astray")
    if not rotated and directions.astray(ways):
        notice(f"{sensor.name} is said not to point up, north and east; {advice}", "astray")


def _record(number: int, sensor: Sensor, segments: dict[int, Segment], choices: Choices) -> Record:
    ids = {slot: segment.trace.id if segment.trace.id.strip(".") else "" for slot, segment in segments.items()}
    ways = {slot: segment.parts[0].direction for slot, segment in segments.items() if slot < UNKNOWN}
    rotated = bool(ways) and channels.is_rotated({slot: sensor.letters[slot] for slot in ways})
    for segment in segments.values():
        if segment.lag:
            notice(
                f"{segment.trace.id} is sampled {abs(segment.lag):.2f} of a sample away from its partners, "
                "and is interpolated to their instants",
                "interpolated",
            )
    about = {RATES.index(slot): segments[slot].parts[0].direction for slot in RATES if slot in segments}
    if not (choices.zne and ways):
        _mention_directions(sensor, ways, rotated, choices)
        if not rotated and directions.astray(about):
            notice(f"the rotation of {sensor.name} is said not to be about up, north and east; give to=zne", "about")
        return Record(number, sensor.name, segments, ids, rotated, event=sensor.event)
    turns = []
    for first, stated in ((0, ways), (RATES[0], about)):  # a rate is right-handed about its own channel's direction
        names = {axis: ids[first + axis] or sensor.name for axis in stated}
        letters = {axis: sensor.letters[first + axis] for axis in stated}
        if stated and (matrix := directions.to_zne(names, letters, stated)) is not None:
            turns.append(([first + axis for axis in stated], matrix))
        ids |= {first + axis: channels.renamed(ids[first + axis], "ZNE"[axis]) for axis in stated}
    return Record(number, sensor.name, segments, ids, False, turns, event=sensor.event)


def _with_own_factors(found: list[Sensor], choices: Choices) -> list[Sensor]:
    """The files' factors, as scale= would have them."""
    every = [part for sensor in found for parts in sensor.parts.values() for part in parts]
    power = metadata.power(every, choices.scale, choices.advice("scale", "{}"))
    if power == 1:
        return found
    return [sensor.with_each(lambda part: part._replace(factor=part.factor**power)) for sensor in found]


def _with_pressure_rising(sensor: Sensor, choices: Choices) -> Sensor:
    """By FDSN's convention, a pressure channel that is said to point down falls as the pressure rises."""

    def mended(part: Part) -> Part:
        if not (part.direction and part.direction[1] == 180):
            return part
        if choices.zne:
            notice(f"{part.trace.id} is said to fall as the pressure rises, so its sign is changed", "pressure's sign")
            return part._replace(factor=-part.factor)
        advice = choices.advice("to", "zne")
        notice(f"{part.trace.id} is said to fall as the pressure rises; {advice} changes its sign", "pressure's sign")
        return part

    if PRESSURE not in sensor.parts:
        return sensor
    return sensor._replace(parts=sensor.parts | {PRESSURE: list(map(mended, sensor.parts[PRESSURE]))})


def _scaled(found: list[Sensor], choices: Choices) -> list[Sensor]:
    """With the factors that apply: the inventory's for the sensors to which it gives any, and else the files'."""
    if not choices.inventory:
        return _with_own_factors(found, choices)
    use: Use = "response" if choices.responses else "nothing" if choices.scale == "none" else "sensitivity"
    advice = f"{choices.advice('response', 'velocity')} removes the whole response"
    described = choices.inventory.describe([sensor.parts for sensor in found], use, advice)
    found = [sensor._replace(parts=each.parts) for sensor, each in zip(found, described, strict=True)]
    unscaled = [sensor for sensor, each in zip(found, described, strict=True) if not each.scaled]
    own = iter(_with_own_factors(unscaled, choices))
    return [sensor if each.scaled else next(own) for sensor, each in zip(found, described, strict=True)]


def without_responses(record: Record, removal: Removal, store: Store) -> Record:
    """Its channels have been cut to one span, so all get the same taper."""
    segments = {}
    for slot, segment in record.channels.items():
        values = removal.applied(segment.values(), segment.step / 1e9, segment.parts[0].response, segment.trace.id)
        segments[slot] = segment.with_samples(store.samples(values))
    return record._replace(channels=segments)


def records(traces: Iterable[tuple[Any, int | None]], choices: Choices) -> list[Record]:
    """Sensor by sensor. Each trace comes with its component, or None to go by its channel code."""
    found = []
    advice = f"leave one out, or {choices.advice('overlap', 'first')} keeps those that begin first"
    for number, whole in enumerate(_scaled(sensors(traces, choices), choices), 1):
        for sensor in by_event(_with_pressure_rising(whole, choices)):
            runs = {
                slot: joined(parts, choices.keep_first, advice, choices.report_gaps)
                for slot, parts in sensor.parts.items()
            }
            shared = common(f"the components of {sensor.name}", runs)
            found += [_record(number, sensor, segments, choices) for segments in shared]
    return found


def assemble(
    traces: Iterable[tuple[Any, int | None]],
    codes: Mapping[str, int] | None,
    wanted: Sequence[int],
    pressure: bool = False,
) -> list[Record]:
    """The records of a Stream that a Python function is given."""
    return records(traces, Choices(codes, wanted, pressure=pressure, rotation=True, python=True))
