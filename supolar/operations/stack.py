"""Normal moveout, and the stack of each component."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import COMPONENTS
from supolar.methods.imaging import moveout
from supolar.methods.imaging.stack import Sum
from supolar.native import Array
from supolar.operations import velocities
from supolar.operations.base import Operation, Reach, Result
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers
from supolar.stations.line import Line


class Corrected(NamedTuple):
    """Stations that are ready to be stacked."""

    gather: Stations
    live: Array  # (station, sample)
    offsets: Array


class Bin(Sum):
    """The stations that share a key."""

    def __init__(self, first: int, axis: tuple[int, float, float]) -> None:
        super().__init__(axis[0])
        self.first, self.axis, self.nearest = first, axis, (np.inf, 0.0)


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
    )

    @staticmethod
    def prepare(options: Options) -> None:
        options.default("flip", "auto" if options.stack else "")

    def __init__(self, options: Options) -> None:
        self.options, self.speeds = options, velocities.stacking(options)
        if not self.speeds:
            options.refuse("smute", "without vnmo= or vfile=")
            if not options.stack:
                raise UsageError("stack=0 only applies moveout, so it needs vnmo= or vfile=")
        self.bins, self._any_offset, self._line = dict[float, Bin](), False, Line(options.xaz)

    def look(self, headers: Headers) -> None:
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

    def _move_out(self, gather: Stations, offsets: Array, speeds: moveout.Velocities) -> Array:
        """Correct the gather's data in place, and give the samples that are not muted."""
        end, later = gather.t0.max() + gather.ns * gather.interval(), [t[1] for t, _ in speeds.functions if t[1:]]
        if later and min(later) > 20 * end > 0:
            notice(f"the velocities' times, such as {later[0]:g}, are taken as s; the traces end at {end:g} s", "tnmo")
        data, live, cdps = gather.data, np.zeros((len(gather), gather.ns), bool), gather.headers.key("cdp")
        for i, t in enumerate(gather.times()):
            sloth = speeds.sloth(cdps[i], t)
            data[i], live[i] = moveout.correct(data[i], t, gather.dt, offsets[i], sloth, self.options.smute)
        return live

    def __call__(self, gather: Stations) -> Result:
        offsets = self._line.signed_offsets(gather.headers)
        data = np.where(self._reversed(gather, offsets < 0)[..., None], -gather.data, gather.data)
        gather = gather._replace(data=data)
        live = (
            self._move_out(gather, offsets, self.speeds) if self.speeds else np.array([*map(moveout.live_span, data)])
        )
        return Result(data, details=[Corrected(gather, live, offsets)])

    def add(self, corrected: Corrected) -> dict[float, int]:
        """Add stations to their bins. Gives the row of each that is now its bin's nearest to its shot."""
        gather, key, nearest = corrected.gather, self.options.stackkey, {}
        self._any_offset |= bool(corrected.offsets.any())
        values, numbers, dead = (
            np.nan_to_num(gather.headers.key(key)).tolist(),
            gather.numbers,
            gather.headers.partly_dead,
        )
        tally("{} stations with a dead component were left out, as they would turn the sum", int(dead.sum()))
        for i in np.flatnonzero(~dead).tolist():
            axis, value, offset = (gather.ns, gather.dt, gather.t0[i]), values[i], corrected.offsets[i]
            if value not in self.bins:
                self.bins[value] = Bin(numbers[i], axis)
            found = self.bins[value]
            if found.axis != axis:
                raise DataError(
                    f"stations {found.first} and {numbers[i]} share {key}={value:.15g} but differ in ns, dt or "
                    "delrt; give them one time axis"
                )
            found.add(gather.data[i], corrected.live[i])
            if (abs(offset), offset) < found.nearest:
                found.nearest, nearest[value] = (abs(offset), offset), i
        return nearest

    def stacked(self) -> Iterator[tuple[float, int, Array]]:
        """Each bin's value of the key, its count of stations and its stack, in the order of the values."""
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
        for value, found in sorted(self.bins.items()):
            yield value, found.count, found.mean(self.options.normpow)

    def reach(self) -> Reach:
        return Reach(never="a stack needs all of the file") if self.options.stack else Reach()
