"""Sensitivities, directions and positions from StationXML or dataless SEED, for the date of each sample."""

from __future__ import annotations

import io
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from supolar.io.files import open_input
from supolar.io.records.foreign import without_chatter
from supolar.io.records.segments import Part, when
from supolar.io.source import Source, unzipped
from supolar.messages import DataError, notice

_PREFIXES = {"NM": 1e-9, "UM": 1e-6, "MM": 1e-3, "CM": 1e-2, "M": 1.0}


def _read(path: str) -> Any:
    """ObsPy is given the bytes, since it would take a name for a URL or a pattern."""
    from obspy import read_inventory

    source = unzipped(Source(open_input(path)))
    content = io.BytesIO(source.read(1 << 31))
    source.check_end()
    with without_chatter(path):
        try:
            return read_inventory(content)
        except Exception as error:
            why = "it is neither StationXML nor dataless SEED" if isinstance(error, TypeError) else str(error)[:200]
            raise DataError(f"cannot read the inventory {path}: {why}") from None


def _name(*codes: str) -> str:
    return ".".join(code.strip().strip("-") for code in codes).upper()


def _sensitivity(channel: Any) -> tuple[float, str] | None:
    """Counts for each unit, and the unit."""
    response = channel.response
    if response and (overall := response.instrument_sensitivity) and overall.value:
        return float(overall.value), str(overall.input_units).upper()
    gains = [stage.stage_gain for stage in response.response_stages] if response else []
    return (math.prod(gains), str(response.response_stages[0].input_units).upper()) if gains and all(gains) else None


def _facts(station: Any, channel: Any) -> dict[str, Any]:
    known = channel.dip is not None and (channel.azimuth is not None or abs(channel.dip) == 90)
    buried = float(channel.depth or 0) * (
        channel.elevation == station.elevation
    )  # else its own elevation allows for it
    return {
        "direction": (float(channel.azimuth or 0), float(channel.dip) + 90) if known else None,
        "place": {"gx": float(channel.longitude), "gy": float(channel.latitude), "gelev": channel.elevation - buried},
        "sensitivity": _sensitivity(channel),
    }


class Inventory:
    """`sources` are the names of files, or ObsPy's inventories."""

    def __init__(self, sources: Sequence[Any]) -> None:
        self.name = ", ".join(source if isinstance(source, str) else "the inventory" for source in sources)
        self._epochs: dict[str, list[tuple[float, float, Any, Any]]] = defaultdict(list)
        for source in sources:
            for network in _read(source) if isinstance(source, str) else source:
                for station in network:
                    for channel in station:
                        begin, end = channel.start_date, channel.end_date
                        span = (-math.inf if begin is None else begin.ns, math.inf if end is None else end.ns)
                        name = _name(network.code, station.code, channel.location_code, channel.code)
                        self._epochs[name].append((*span, station, channel))

    def _at(self, part: Part) -> tuple[dict[str, Any], float]:
        """What holds at a part's first sample, and until when."""
        stats, name = part.trace.stats, part.trace.id
        epochs = self._epochs.get(_name(stats.network, stats.station, stats.location, stats.channel))
        if not epochs:
            near = sorted(other for other in self._epochs if other.split(".")[1] == stats.station.upper())
            raise DataError(f"{self.name} has no channel {name}" + (f"; it has {', '.join(near[:6])}" if near else ""))
        now = [epoch for epoch in epochs if epoch[0] <= part.start <= epoch[1]]
        now = [epoch for epoch in now if part.start < epoch[1]] or now
        if not now:
            spans = ", ".join(
                " to ".join(when(int(t))[:19] if abs(t) < math.inf else "open" for t in e[:2]) for e in epochs[:4]
            )
            raise DataError(f"{self.name} has {name}, but not on {when(part.start)}; its dates are {spans}")
        found = [_facts(*epoch[2:]) for epoch in now]
        if any(other != found[0] for other in found):
            notice(f"{self.name} describes {name} in several ways on {when(part.start)[:10]}; using the newest")
        newest = max(range(len(now)), key=lambda k: now[k][0])
        return found[newest], min([now[newest][1], *(epoch[0] for epoch in epochs if epoch[0] > part.start)])

    def describe(self, sensor: dict[int, list[Part]], scale: bool) -> dict[int, list[Part]]:
        """One sensor's parts, cut where the description changes, with its factors, directions and positions."""
        found: list[tuple[int, Part, tuple[float, str] | None]] = []
        for slot, parts in sensor.items():
            for part in parts:
                if part.factor != 1:
                    notice("the inventory's sensitivities are used in place of the factors that the files state")
                while part.size:
                    facts, until = self._at(part)
                    size = part.size if until >= part.end else max(math.ceil((until - part.start) / part.step), 1)
                    described = part._replace(direction=facts["direction"] or part.direction, place=facts["place"])
                    found.append((slot, described.between(0, size), facts["sensitivity"]))
                    part = part.between(size, part.size)
        motion = [(part, gain) for slot, part, gain in found if slot < 3]
        if scale and (bare := [part.trace.id for part, gain in motion if not gain]):
            if len(bare) < len(motion):
                raise DataError(f"{self.name} has no sensitivity for {bare[0]}; scale=none takes only the directions")
            notice(f"{self.name} has no sensitivity for {bare[0]}, so its samples are not scaled", "no sensitivity")
        units = {gain[1].replace("SEC", "S").replace("**", "").replace("^", "") for _, gain in motion if gain}
        if scale and len({unit.partition("/")[2] for unit in units}) > 1:
            raise DataError(
                f"{self.name} gives {found[0][1].trace.id} and its partners in {' and '.join(sorted(units))}"
            )
        out: dict[int, list[Part]] = {slot: [] for slot in sensor}
        for slot, part, gain in found:
            unit = _PREFIXES.get(gain[1].partition("/")[0], 1) if gain and len(units) > 1 else 1
            out[slot].append(part._replace(factor=unit / gain[0] if gain and scale else 1.0))
        return out
