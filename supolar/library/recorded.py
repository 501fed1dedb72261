"""An ObsPy Stream whose channel codes name the components: as arrays, and results as a Stream again."""

from __future__ import annotations

from typing import Any

import numpy as np

from supolar.io.records import assembly, axis, channels
from supolar.messages import DataError, notice
from supolar.methods.gather import COMPONENTS, ROTATION
from supolar.native import Array


class Recorded:
    """`data` is (station, component, sample); stations shorter than the longest end in zeros."""

    def __init__(self, stream: Any, order: str | None, pressure: bool = False) -> None:
        self._stream, self.order = stream, order or COMPONENTS
        found = assembly.assemble(((trace, None) for trace in stream), None, self._slots, pressure)
        present = {"".join(COMPONENTS[c] for c in record.channels if c < 3) for record in found}
        if pressure and not all(channels.PRESSURE in record.channels for record in found):
            raise DataError("a station has no pressure, which is a channel ?DH at the rate of its motion")
        if pressure and not order and present == {"z"}:
            self.order = "z"
        elif not order and len(present) == 1 and len(two := present.pop()) == 2:
            notice(f"the data have two components, {two[0]} and {two[1]}")
            self.order = two
        for record in found:
            if set(record.channels) - {channels.PRESSURE, *channels.RATES} != set(self._slots):
                raise DataError(f"{record.name} lacks a component; order='zy' or 'xy' chooses two")
        if len({record.step for record in found}) != 1:
            raise DataError("the stream must hold one or more stations, all of one sampling rate")
        self.sizes, self.dt = np.array([record.size for record in found]), found[0].step / 1e9
        cut_out = len(set(self.sizes)) == 1 and len(axis.events(found)) > 1  # windows of one length, about events
        placed = {(r.sensor, r.start): r for r in axis.placed(found, "each" if cut_out else "first")}
        self._records = [placed[record.sensor, record.start] for record in found]
        self.data = np.zeros((len(found), len(self.order), self.sizes.max()), np.float32)
        for station, record in zip(self.data, found, strict=True):
            station[:, : record.size] = [record.channels[c].values(np.float32) for c in self._slots]
        self.pressure = np.zeros_like(self.data[:, 0]) if pressure else None
        for row, record in zip(() if self.pressure is None else self.pressure, found, strict=False):
            row[: record.size] = record.channels[channels.PRESSURE].values(np.float32)
        self._rates = [slot for slot in channels.RATES if any(slot in record.channels for record in found)]
        self.rates = {ROTATION[channels.RATES.index(slot)]: np.zeros_like(self.data[:, 0]) for slot in self._rates}
        for slot, rows in zip(self._rates, self.rates.values(), strict=True):
            for row, record in zip(rows, found, strict=True):
                row[: record.size] = record.channels[slot].values(np.float32) if slot in record.channels else 0

    @property
    def _slots(self) -> list[int]:
        return [COMPONENTS.index(name) for name in self.order]

    @property
    def starts(self) -> Array:
        """Each station's first sample, in s after the first of all."""
        return np.array([record.t0 for record in self._records])

    def keys(self, t0: Array) -> dict[str, Array]:
        """Names and dates, for stations whose first samples are said to be at these times."""
        starts = np.array([(record.start + 500) // 1000 for record in self._records])
        names = [channels.renamed(next(iter(record.ids.values())), "") for record in self._records]
        return {"id": np.array(names, str), "origin": starts - np.rint(t0 * 1e6).astype(np.int64)}

    def refilled(self, result: Array, letters: str = "") -> Any:
        """Every trace, in the Stream's order: the components with these samples, and the others as they were."""
        from obspy import Stream, Trace, UTCDateTime

        made: dict[int, list[Any]] = {}
        further = self._rates if self.pressure is None else [channels.PRESSURE, *self._rates]
        letter_of = dict(zip((0, 1, 2, *channels.RATES), 2 * letters, strict=False))
        for record, station in zip(self._records, result, strict=True):
            for slot, samples in zip([*self._slots, *further], station, strict=False):
                if (segment := record.channels.get(slot)) is None:
                    continue
                stats = segment.trace.stats.copy()
                stats.update({"starttime": UTCDateTime(ns=segment.start), "npts": record.size})
                if slot in letter_of:
                    stats.channel = channels.split(stats.channel)[0] + letter_of[slot]
                    if "sac" in stats:
                        stats.sac = {k: v for k, v in stats.sac.items() if k not in ("cmpaz", "cmpinc")}
                if abs(stats.delta - self.dt) > 1e-9 * self.dt:
                    stats.delta = self.dt
                if segment.parts[0].factor != 1:
                    stats.update({"calib": 1.0, "_scaled": True})
                    stats.get("sac", {}).pop("scale", None)
                for part in segment.parts:
                    made.setdefault(id(part.trace), [])
                made[id(segment.trace)].append(Trace(np.array(samples[: record.size]), stats))
        used = {trace.id for trace in self._stream if id(trace) in made and trace.stats.station}
        each = (made.get(id(trace), [] if trace.id in used else [trace.copy()]) for trace in self._stream)
        return Stream([trace for traces in each for trace in traces])
