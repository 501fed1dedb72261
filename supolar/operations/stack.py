"""Normal moveout, and the stack of each component."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supolar.io.traces.block import as_slice
from supolar.io.traces.lengths import FOOT
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import COMPONENTS
from supolar.methods.imaging import moveout
from supolar.methods.imaging.stack import Sum
from supolar.native import Array
from supolar.operations import conversion, velocities
from supolar.operations.base import Operation, Reach, Result
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations import geometry
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers
from supolar.stations.line import Line

_AT_ONCE = 1 << 17  # samples, so that their times stay in the processor's cache


class Corrected(NamedTuple):
    """Stations that are ready to be stacked."""

    gather: Stations  # as it came
    data: Array  # moved out. It begins `early` samples before the gather does
    live: Array  # (station, sample)
    offsets: Array
    early: int = 0
    shares: Array | None = None  # (station, sample): how far from source to receiver each was converted
    pressure: Array | None = None  # (station, 1, sample), moved out and muted with the motion


class Bin(Sum):
    """The stations that share a key. Its stack starts when the earliest of them does."""

    def __init__(self, first: int, ns: int, dt: float, t0: float) -> None:
        super().__init__(ns)
        self.first, self.dt, self.nearest = first, dt, (np.inf, 0.0)
        self.origin = self.t0 = self.latest = t0
        self.pressure: Sum | None = None  # with a fold of its own, since a hydrophone may be dead


class Stack(Operation):
    PARAMS = (
        *velocities.NMO,
        Param("smute", kinds.number(1), "1.5", "mute down to where the stretch is less than this"),
        Param("stackkey", kinds.KEY, "cdp", "stations that agree on this key are stacked", {"stack": (True,)}),
        Param("normpow", kinds.number(0, 10), "1", "divide by the fold to this power", {"stack": (True,)}),
        Param(
            "flip",
            kinds.mapped({"auto": "auto", "none": "", "x": "x", "y": "y", "xy": "xy"}),
            "auto",
            "components to reverse behind the shot: auto, none, x, y or xy; none with stack=0",
        ),
        Param(
            "xaz", kinds.ANGLE, None, "roughly where an in-line x points, clockwise from north; default east, or north"
        ),
        Param("stack", kinds.FLAG, "1", "0 applies the moveout and does not stack"),
        *conversion.PARAMS,
        Param("pressure", kinds.FLAG, "0", "1 moves out and stacks pressure too, as each station's fourth trace"),
    )

    @staticmethod
    def prepare(options: Options) -> None:
        options.default("flip", "auto" if options.stack else "")

    def __init__(self, options: Options) -> None:
        self.options, self.speeds = options, velocities.stacking(options)
        self.others = "p?" if options.pressure else ""
        self.light = not (options.vpvs or options.pressure)
        self._unit = velocities.stated_unit(options)
        if not self.speeds:
            options.refuse("smute vpvs", "without vnmo= or vfile=")
            if not options.stack:
                raise UsageError("stack=0 only applies moveout, so it needs vnmo= or vfile=")
        self.bins, self._any_offset, self._line = dict[float, Bin](), False, Line(options.xaz)
        rebinned = options.vpvs and options.stack and options.stackkey == "cdp" and options.bin != "midpoint"
        self.grid = conversion.Grid(options) if rebinned else None

    def look(self, headers: Headers) -> None:
        if not self._line.knows_sides:
            self._line.signed_offsets(headers)

    def _reversed(self, gather: Stations, behind: Array) -> Array:
        """(station, 3): the components whose polarity changes."""
        if self.options.flip != "auto":
            return behind[:, None] & np.array([name in self.options.flip for name in COMPONENTS])
        radial = gather.headers.radial
        if (radial & behind).any():
            notice(
                "x is coded as radial (trid 17), so it keeps its sign behind the shot; if it is in-line, give flip=x"
            )
        return (behind & ~radial)[:, None] & np.array([False, True, False])

    def _moved_out(self, gather: Stations, offsets: Array, speeds: moveout.Velocities) -> Corrected:
        o, dt, cdps = self.options, gather.interval(), gather.headers.key("cdp")
        end, later = gather.t0.max() + gather.ns * dt, [t[1] for t, _ in speeds.functions if t[1:]]
        if later and min(later) > 20 * end > 0:
            notice(f"the velocities' times, such as {later[0]:g}, are taken as s; the traces end at {end:g} s", "tnmo")
        # An event may move to before its own trace's start, and yet lie within that of another in its bin.
        early = int(np.clip(gather.t0.max() / dt, 0, gather.ns)) * o.stack
        if not self._unit:
            geometry.mention_feet(gather.headers)
        elif self._unit in (FOOT, 304.8) and not gather.headers.in_feet:
            notice("the velocities are in ft/s and the offsets are taken as m; if they are feet, leave out the unit")
        distances = offsets * (FOOT if self._unit and gather.headers.in_feet else 1)
        moves = (distances != 0) & (gather.ns > 1)
        data, live = (
            np.empty((len(gather), 3, early + gather.ns), np.float32),
            np.empty((len(gather), early + gather.ns), bool),
        )
        data[~moves] = np.pad(gather.data[~moves], ((0, 0), (0, 0), (early, 0)))
        live[~moves] = moveout.live_span(data[~moves])
        shares = np.zeros(live.shape, np.float32) if self.grid else None
        rows, step = np.flatnonzero(moves), max(_AT_ONCE // gather.ns, 1)
        for some in (as_slice(rows[k : k + step]) for k in range(0, len(rows), step)):
            t0, offset = gather.t0[some], distances[some, None]
            t = (t0[:, None] if np.ptp(t0) else t0[:1, None]) + dt * np.arange(-early, gather.ns)
            sloth = speeds.sloths(cdps[some], 2 * t / (1 + o.vpvs) if o.vpvs else t)
            if o.vpvs:
                arrivals, share = moveout.converted(t, offset, sloth, o.vpvs)
                if shares is not None:
                    shares[some] = share if o.bin == "conversion" else o.vpvs / (1 + o.vpvs)
            else:
                arrivals = moveout.normal(t, offset, sloth)
            data[some], live[some] = moveout.correct(gather.data[some], t0, dt, t, arrivals, o.smute)
        return Corrected(gather, data, live, offsets, early, shares)

    def __call__(self, gather: Stations) -> Result:
        offsets, data = self._line.signed_offsets(gather.headers), gather.data
        if (turned := self._reversed(gather, offsets < 0)).any():
            data = data * np.where(turned, np.float32(-1), np.float32(1))[..., None]
        corrected = self._corrected(gather, data, offsets)
        data = corrected.data
        if "p" in gather.others:
            moved = self._corrected(gather, np.repeat(gather["p"][:, None], 3, axis=1), offsets).data[:, :1]
            corrected = corrected._replace(pressure=moved * corrected.live[:, None])
            data = data if self.options.stack else np.concatenate([data, moved], axis=1)
        return Result(data[..., corrected.early :], details=[corrected])

    def _corrected(self, gather: Stations, data: Array, offsets: Array) -> Corrected:
        if self.speeds:
            return self._moved_out(gather._replace(data=data), offsets, self.speeds)
        return Corrected(gather, data, moveout.live_span(data), offsets)

    def can_add(self, corrected: Corrected) -> bool:
        """Whether, with these stations seen too, enough is known of the bins. If not, hold them back till it is."""
        return not self.grid or self.grid.learn(corrected.gather)

    def _bin(self, value: float, number: int, gather: Stations, t0: float) -> Bin:
        if value not in self.bins:
            self.bins[value] = Bin(number, gather.ns, gather.dt, t0)
        found = self.bins[value]
        apart = max(t0 - found.t0, found.latest - t0)
        if (found.ns, found.dt) != (gather.ns, gather.dt) or (apart and apart >= gather.ns * gather.dt):
            raise DataError(
                f"stations {found.first} and {number} share {self.options.stackkey}={value:.15g} but differ in ns or "
                "dt, or in delrt by more than their length; give them one time axis"
            )
        found.t0, found.latest = min(found.t0, t0), max(found.latest, t0)
        return found

    def add(self, corrected: Corrected) -> dict[float, int]:
        """Add stations to their bins. Gives the row of each that is now its bin's nearest to its shot."""
        (gather, data, live, offsets, early, shares, pressure), nearest = corrected, {}
        self._any_offset |= bool(offsets.any())
        values, numbers = np.nan_to_num(gather.headers.key(self.options.stackkey)).tolist(), gather.numbers
        dead, reaches = gather.headers.partly_dead, self.grid.offsets(gather, offsets) if self.grid else offsets
        tally("{} stations with a dead component were left out, as they would turn the sum", int(dead.sum()))
        starts, signed = gather.t0.tolist(), offsets.tolist()
        alike = [(values[i], starts[i], dead[i], shares is not None and i) for i in range(len(gather))]
        for (value, t0, is_dead, _), run in itertools.groupby(range(len(gather)), alike.__getitem__):
            rows = list(run)
            some, i = slice(rows[0], rows[-1] + 1), min(rows, key=lambda k: (abs(signed[k]), signed[k]))
            parts = [(0, slice(0, None))] if shares is None else conversion.runs(shares[i], reaches[i], live[i])
            for shift, span in () if is_dead else parts:
                found = self._bin(value + shift, numbers[rows[0]], gather, t0)
                start = (t0 - found.origin) / (gather.dt or 1) - early + span.start
                found.add_all(data[some, :, span], live[some, span], start)
                if pressure is not None:
                    found.pressure = found.pressure or Sum(found.ns, 1)
                    heard = live[some, span] & pressure[some, 0].any(axis=1, keepdims=True)
                    found.pressure.add_all(pressure[some, :, span], heard, start)
                if (distance := (abs(signed[i]), signed[i])) < found.nearest:
                    found.nearest, nearest[value + shift] = distance, i
        return nearest

    def stacked(self) -> Iterator[tuple[float, int, Array]]:
        """Each bin's value of the key, its count of stations and its stack with any pressure last, in order."""
        if not self.bins:
            raise DataError("there is no station to stack")
        if not any(found.fold.any() for found in self.bins.values()):
            notice("every sample is muted, so the stack is 0; check the velocities, the offsets and smute=")
        if self.speeds and not self._any_offset:
            notice("no station has an offset or coordinates, so the velocities had no effect")
        if list(self.bins) == [0] and self.bins[0].count > 1:
            notice(
                f"{self.options.stackkey} is 0 throughout, so everything was stacked into one station; check stackkey="
            )
        if any(found.latest > found.t0 for found in self.bins.values()):
            notice("stations of one bin start at different times; its stack starts, and ends, with the earliest")
        for value, found in sorted(self.bins.items()):
            start = (found.t0 - found.origin) / (found.dt or 1)
            sums = [each.mean(self.options.normpow, start) for each in (found, found.pressure) if each]
            yield value, found.count, np.concatenate(sums)

    def reach(self) -> Reach:
        return Reach(never="a stack needs all of the file") if self.options.stack else Reach()
