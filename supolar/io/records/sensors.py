"""Sort ObsPy traces into sensors, and each sensor's channels into z, x and y."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from supolar.io.records import channels, directions, metadata
from supolar.io.records.channels import PRESSURE, RATES, UNKNOWN
from supolar.io.records.formats import extras, seg2
from supolar.io.records.segments import Part
from supolar.messages import DataError, notice, tally

if TYPE_CHECKING:
    from supolar.io.records.inventory import Inventory


class Choices(NamedTuple):
    """What the user may say about recordings."""

    codes: Mapping[str, int] | None = None  # the component of a channel code, or of its last letter
    wanted: Sequence[int] = (0, 1, 2)
    singly: bool = False  # every channel is a trace of its own
    pressure: bool = False
    rotation: bool = False
    zne: bool = False
    inventory: Inventory | None = None
    scale: str = "auto"
    keep_first: bool = False  # of overlaps that conflict
    report_gaps: bool = True
    python: bool = False  # advice is for a caller who holds a Stream
    responses: bool = False  # the inventory's whole responses will be removed

    def advice(self, name: str, value: str) -> str:
        return f"supolar.read(stream, {name}='{value}')" if self.python else f"{name}={value}"


class Sensor(NamedTuple):
    name: str
    parts: dict[int, list[Part]]  # by component
    letters: dict[int, str]
    event: Hashable = None  # if these are the parts of one event among several

    def with_each(self, change: Callable[[Part], Part]) -> Sensor:
        """The sensor with all of its parts changed."""
        return self._replace(parts={slot: list(map(change, parts)) for slot, parts in self.parts.items()})


class _Stated(NamedTuple):
    event: tuple[float, ...]
    picks: tuple[int, ...]  # in hundredths of a second since 1970


def _events_of(parts: Sequence[Part]) -> list[_Stated]:
    """The event that each part of a channel states. Files that overlap are told apart by their picks too."""
    in_order = sorted(parts, key=lambda part: part.start)
    overlap = any(later.start < earlier.end - earlier.step for earlier, later in itertools.pairwise(in_order))
    picks = [tuple(time // 10**7 for time in metadata.picks(part.trace).values()) if overlap else () for part in parts]
    return [_Stated(metadata.event(part.trace), own) for part, own in zip(parts, picks, strict=True)]


def by_event(sensor: Sensor) -> list[Sensor]:
    """A sensor for each event that its files state, so that the files of two events are never joined.

    Often only one component's files have the event. Those of the others go with the nearest in time.
    """
    if all(len(parts) == 1 for parts in sensor.parts.values()):
        return [sensor]
    stated = {slot: _events_of(parts) for slot, parts in sensor.parts.items()}
    leader = max(stated, key=lambda slot: len(set(stated[slot])))
    events = dict.fromkeys(stated[leader])
    if len(events) < 2:
        return [sensor]
    spans = np.array([(part.start, part.end) for part in sensor.parts[leader]])
    found: dict[_Stated, dict[int, list[Part]]] = {event: {} for event in events}
    for slot, parts in sensor.parts.items():
        for part, event in zip(parts, stated[slot], strict=True):
            if event not in events:
                event = stated[leader][np.abs(spans - (part.start, part.end)).sum(axis=1).argmin()]
            found[event].setdefault(slot, []).append(part)
    return [sensor._replace(parts=parts, event=key.event or key) for key, parts in found.items()]


class _Key(NamedTuple):
    place: str
    prefix: str
    nth: int  # where no name tells sensors apart, the nth z joins the nth x; negative for a trace of no component


def _leave_out(traces: Iterable[Any], why: str = "are no component and were left out") -> None:
    for trace in traces:
        tally(f"{{}} traces of channel {trace.stats.channel.replace('{', '').replace('}', '')} {why}")


class _Channel(NamedTuple):
    """A trace, and what its code makes of it."""

    trace: Any
    forced: int | None  # the component that the user gave it
    place: str  # NET.STA.LOC
    code: str
    prefix: str  # the sensor's part of the code
    label: str | int | None  # the component's letter or, if that is settled, its number; None if it is not wanted


def _label(
    trace: Any, forced: int | None, code: str, choices: Choices, by_receiver: bool
) -> tuple[str, str | int | None]:
    """A _Channel's prefix and label. `by_receiver` says that SEG-2's keyword RECEIVER tells components apart."""
    if not (by_receiver or trace.stats.channel or seg2.text(trace, "REGISTRATION_DIRECTION")):
        code = ""
    prefix, letter = channels.split(code)
    if forced is not None or choices.singly:
        return prefix, UNKNOWN if forced is None else forced
    if choices.codes:
        code = trace.stats.channel.strip().upper() or code
        if code in choices.codes:
            return (prefix if {channels.split(c)[0] for c in choices.codes} == {prefix} else ""), choices.codes[code]
    if channels.is_pressure(code) or ((choices.pressure or by_receiver) and metadata.is_hydrophone(trace)):
        return prefix, PRESSURE
    if choices.codes:
        return code[:-1], choices.codes.get(code[-1:])
    if not code and choices.zne and (way := next((part.direction for part in metadata.parts(trace)), None)):
        return "", f"{way[0]:g}/{way[1]:g}"
    return prefix, letter or UNKNOWN


def _labelled(traces: Iterable[tuple[Any, int | None]], choices: Choices) -> list[_Channel]:
    """The traces that have samples, less SEG-2's auxiliary ones, unless those are asked for or are all there is."""
    usable = []
    for trace, forced in traces:
        if 0 < trace.stats.sampling_rate < 1e12 and trace.data.dtype.kind in "iuf":
            usable.append((trace, forced))
        else:
            _leave_out([trace], "are text or have no sampling rate, and were left out")
    seismic = [(trace, forced) for trace, forced in usable if not seg2.is_auxiliary(trace)]
    # Seismographs write VERTICAL_GEOPHONE for every channel unless they are told otherwise.
    by_receiver = len({seg2.receiver_letter(trace) for trace, _ in seismic} - {""}) > 1
    if seismic and not (choices.singly or choices.pressure):
        tally(
            "{} traces are auxiliary by their TRACE_TYPE and were left out; aux=keep keeps them",
            len(usable) - len(seismic),
        )
        usable = seismic
    found, with_auxiliary = [], 0 < len(seismic) < len(usable)
    for trace, forced in usable:
        place, code = trace.id.rpartition(".")[0], metadata.code(trace)
        if with_auxiliary and seg2.is_auxiliary(trace):
            found.append(_Channel(trace, None, place, code, "", UNKNOWN))
        else:
            found.append(_Channel(trace, forced, place, code, *_label(trace, forced, code, choices, by_receiver)))
    return found


def _without_housekeeping(found: list[_Channel], choices: Choices) -> list[_Channel]:
    """Mass positions, temperatures and the like go, unless the user names them or there is nothing else."""

    def is_housekeeping(channel: _Channel) -> bool:
        return channel.label != PRESSURE and channels.is_housekeeping(channel.code)

    has_motion = any(channel.label not in (None, PRESSURE) and not is_housekeeping(channel) for channel in found)
    kept = []
    for channel in found:
        named = channel.forced is not None or choices.singly or channel.code in (choices.codes or ())
        if channel.label is None or (has_motion and is_housekeeping(channel) and not named):
            _leave_out([channel.trace])
        else:
            kept.append(channel)
    return kept


def _sorted(traces: Iterable[tuple[Any, int | None]], choices: Choices) -> dict[_Key, dict[Any, list[Any]]]:
    """For each sensor, its traces by their label."""
    usable = _labelled(traces, choices)
    prefixes: dict[tuple[str, Any], set[str]] = {}
    for channel in usable:
        prefixes.setdefault((channel.place, channel.label), set()).add(channel.prefix)
    several = {place for (place, _), found in prefixes.items() if len(found) > 1}
    found: dict[_Key, dict[Any, list[Any]]] = {}
    counts: Counter[Any] = Counter()
    for trace, forced, place, _, prefix, label in _without_housekeeping(usable, choices):
        nth = 0
        if forced is not None and forced != PRESSURE and place not in several:
            prefix = ""
        elif prefix == "H" and label in ("1", "2") and not any("H" in prefixes.get((place, c), ()) for c in "ZV3"):
            prefix = ""  # H1 and H2 beside a plain Z
        if choices.singly and trace.id.strip("."):
            prefix, nth = trace.stats.channel, -1
        elif label == UNKNOWN or not trace.stats.station:
            shots = label == UNKNOWN or trace.stats.get("_format") == "SEG2"
            counter = (place, prefix, label) if shots else (trace.id, label, trace.stats.starttime.ns)
            if extras.of(trace).follows is None:
                counts[counter] += 1
            nth = max(counts[counter], 1)
            nth = -nth if label == UNKNOWN else nth
        found.setdefault(_Key(place, prefix, nth), {}).setdefault(label, []).append(trace)
    return found


def _axes(name: str, labelled: dict[Any, list[Any]], choices: Choices) -> Sequence[Mapping[int, Any]]:
    """For each set of a sensor's axes, the label of each component."""
    letters = [label for label in labelled if isinstance(label, str)]
    if not letters:
        return [{slot: slot for slot in labelled}]
    three: Sequence[str] | None = letters if "/" in letters[0] and len(letters) == 3 else channels.triple(letters)
    if three and not (three == "012" and 0 not in choices.wanted):
        ways = [next((part.direction for part in metadata.parts(labelled[c][0])), None) for c in three]
        listed = f"{three[0]}, {three[1]} and {three[2]}"
        if choices.zne or all(ways):
            steepest = max(range(3), key=lambda k: round(abs(directions.vector(ways[k] or (0, 90))[0]), 2))
            return [dict(enumerate([three[steepest], *(c for c in three if c != three[steepest])]))]
        inventory = choices.advice("inventory", "FILE")
        if three == "UVW":
            notice(f"{name}: {listed} are inclined, and are taken as z, x and y; {inventory} gives the true motion")
            return [dict(enumerate(three))]
        example = choices.advice("channels", f"{three[2]},{three[0]},{three[1]}")
        raise DataError(
            f"{name}: of channels {listed}, the vertical is not known; "
            f"name z, x and y, as {example}, or give {inventory}"
        )
    found = channels.axes(*letters)
    if "3" in letters and not any("3" in axes.values() for axes in found):
        raise DataError(
            f"{name}: channel 3 is of no known direction; name z, x, y, as {choices.advice('channels', '3,1,2')}"
        )
    return found


def _attach(gauges: list[Sensor], found: list[Sensor]) -> None:
    """A pressure gauge joins the first sensor of its station that has its sampling rate."""
    for gauge in gauges:
        own = gauge.parts[PRESSURE][0]
        for sensor in found:
            lead = next(iter(sensor.parts.values()))[0]
            same = lead.trace.id.split(".")[:2] == own.trace.id.split(".")[:2] and lead.step == own.step
            if same and max(sensor.parts) < UNKNOWN:
                sensor.parts.update(gauge.parts)
                break
        else:
            found.append(gauge)


def _traces_of(sensor: Sensor) -> list[Any]:
    return [part.trace for parts in sensor.parts.values() for part in parts]


def _attach_rotation(turning: list[Sensor], found: list[Sensor], choices: Choices) -> None:
    """A rotation sensor joins one of its station that has its sampling rate, and if it can its location too."""
    for each in turning:
        own = next(iter(each.parts.values()))[0]
        near = [sensor for sensor in found if sensor.name.split(".")[:2] == each.name.split(".")[:2]]
        free = [sensor for sensor in near if min(sensor.parts) < UNKNOWN and max(sensor.parts) < min(RATES)]
        alike = [sensor for sensor in free if next(iter(sensor.parts.values()))[0].step == own.step]
        if choices.rotation and alike:
            partner = max(alike, key=lambda sensor: sensor.name.split(".")[2] == each.name.split(".")[2])
            partner.parts.update({RATES[slot]: parts for slot, parts in each.parts.items()})
            partner.letters.update({RATES[slot]: letter for slot, letter in each.letters.items()})
        elif choices.rotation and not choices.python:
            raise DataError(f"the rotation of {each.name} has no motion at its station and sampling rate to join")
        elif found:
            advice = "" if choices.python else "; rotation=1 joins them to their station"
            tally("{} traces are of rotation, and were left out" + advice, len(_traces_of(each)))
        else:
            notice(f"{each.name} records rotation, and is taken as z, x and y for want of other motion", "turning")
    if not found:
        found.extend(turning)
    elif choices.rotation and not (turning or choices.python):
        raise DataError("rotation=1 needs channels of rotation, whose codes have a J in the middle, as BJZ")


def _sensor(name: str, labelled: dict[Any, list[Any]], axes: dict[int, Any]) -> Sensor:
    """The traces that have these labels, as components. One that has no samples is left out."""
    parts = {
        slot: [part for trace in labelled[label] for part in metadata.parts(trace)] for slot, label in axes.items()
    }
    parts = {slot: own for slot, own in parts.items() if own}
    return Sensor(name, parts, {slot: channels.split(metadata.code(own[0].trace))[1] for slot, own in parts.items()})


def sensors(traces: Iterable[tuple[Any, int | None]], choices: Choices) -> list[Sensor]:
    """Each trace comes with its component, or None to go by its channel code."""
    found: list[Sensor] = []
    gauges: list[Sensor] = []
    turning: list[Sensor] = []
    doubtful: set[int] = set()  # places in `found` of incomplete sensors whose code is not one of ground motion
    for key, labelled in _sorted(traces, choices).items():
        name = f"{key.place}.{key.prefix}{'?' if key.nth >= 0 else ''}"
        name = name if name.strip(".?") else f"sensor {abs(key.nth)}"
        if pressure := labelled.pop(PRESSURE, []):
            if not choices.pressure:
                advice = "" if choices.python else "; aux=keep keeps them"
                _leave_out(pressure, "are pressure and were left out" + advice)
            elif parts := [part for trace in pressure for part in metadata.parts(trace)]:
                gauges.append(Sensor(name, {PRESSURE: parts}, {}))
        used = set()
        for axes in _axes(name, labelled, choices):
            wanted = {slot: label for slot, label in sorted(axes.items()) if slot in (*choices.wanted, UNKNOWN)}
            used |= set(wanted.values())
            sensor = _sensor(name, labelled, wanted)
            if sensor.parts and channels.is_rotation(key.prefix) and key.nth >= 0:
                turning.append(sensor)
            elif sensor.parts:
                if channels.is_unusual(key.prefix) and len(sensor.parts) < len(choices.wanted) and key.nth >= 0:
                    doubtful.add(len(found))
                found.append(sensor)
        _leave_out(trace for label in labelled if label not in used for trace in labelled[label])
    if any(len(sensor.parts) == len(choices.wanted) for sensor in found):
        _leave_out(trace for place in doubtful for trace in _traces_of(found[place]))
        found = [sensor for place, sensor in enumerate(found) if place not in doubtful]
    _attach(gauges, found)
    _attach_rotation(turning, found, choices)
    return found
