"""Normal moveout, which is all that supolstack does to a station by itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from supolar.frozen import Frozen
from supolar.io.traces.lengths import FOOT
from supolar.messages import notice, tally
from supolar.methods.gather import COMPONENTS
from supolar.methods.imaging import moveout
from supolar.methods.imaging.grid import OUTSIDE
from supolar.native import Array
from supolar.operations.contract import Alone, Margin, Needs, Operation, Result, Stream, Tuning, Watcher, WholeRecord
from supolar.operations.imaging.paths import LineCheck, Paths, Sides
from supolar.operations.imaging.settings import StackSettings
from supolar.stations import geometry
from supolar.stations.gather import HeadedGather

_AT_ONCE = 1 << 18  # samples, so that their times stay in the processor's cache


class Corrected(Frozen):
    """Stations that are ready to be stacked."""

    gather: HeadedGather  # as it came
    data: Array  # moved out. It begins `early` samples before the gather does
    live: Array  # (station, sample)
    offsets: Array
    early: int = 0
    shares: Array | None = None  # (station, sample): how far from source to receiver each was converted
    paths: Paths | None = None  # for a grid or sectors
    pressure: Array | None = None  # (station, 1, sample), moved out and muted with the motion


def _runs(chosen: Array, most: int) -> Iterator[slice]:
    """The rows that are chosen, as runs of up to `most`."""
    for start, stop in np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist():
        yield from (slice(first, min(first + most, stop)) for first in range(start, stop, most))


class Moveout(Operation[StackSettings]):
    """Gives the stations moved out; and as its one detail, the same as `Corrected`, for a Stacker."""

    def __init__(self, settings: StackSettings) -> None:
        super().__init__(settings)
        self._unit, self._sides = settings.stated_unit(), Sides(settings.xaz)
        self._watchers: list[Watcher] = [] if settings.grid else [self._sides]
        if settings.rebins and not settings.grid:
            self._watchers.append(LineCheck("but conversion points were sought along one line", only_unrotated=False))
        elif settings.flip == "auto" and settings.stackkey == "cdp" and not settings.grid:
            self._watchers.append(LineCheck("but x was reversed as behind the shot on a line", only_unrotated=True))

    def needs(self) -> Needs:
        settings = self.settings
        return Needs(
            time=Margin() if settings.stack else WholeRecord(),  # the pieces of one record cannot share a bin
            stations=Stream("a stack needs all of the file") if settings.stack else Alone(),
            takes_one=True,
            others="p" if settings.pressure else "",
            others_optional=True,
            watchers=self._watchers,
            tuning=Tuning(zero_copy=not (settings.converted or settings.pressure)),
        )

    def _reversed(self, gather: HeadedGather, behind: Array) -> Array:
        """(station, 3): the components whose polarity changes."""
        if self.settings.flip != "auto":
            return behind[:, None] & np.array([name in self.settings.flip for name in COMPONENTS])
        radial = gather.headers.radial
        if (radial & behind).any():
            notice(
                "x is coded as radial (trid 17), so it keeps its sign behind the shot; if it is in-line, give flip=x"
            )
        return (behind & ~radial)[:, None] & np.array([False, True, False])

    def _distances(self, gather: HeadedGather, offsets: Array) -> Array:
        """The offsets in the velocities' unit of length."""
        if not self._unit:
            geometry.mention_feet(gather.headers)
        elif self._unit in (FOOT, 1000 * FOOT) and not gather.headers.in_feet:
            notice("the velocities are in ft/s and the offsets are taken as m; if they are feet, leave out the unit")
        return offsets * FOOT if self._unit and gather.headers.in_feet else offsets

    def _function_shares(self, gather: HeadedGather, velocities: moveout.Velocities, paths: Paths | None) -> Array:
        grid = self.settings.map_grid
        if not (grid and paths):
            return velocities.shares_on_a_line(gather.headers.key("cdp"))
        return velocities.shares_on_a_map(
            paths.at(self.settings.asymptotic_share), grid.centres(np.array(velocities.cdps))
        )

    def _moved_out(
        self, gather: HeadedGather, offsets: Array, velocities: moveout.Velocities, paths: Paths | None
    ) -> Corrected:
        settings, dt = self.settings, gather.interval()
        end = gather.t0.max() + gather.ns * dt
        second_times = [each.times[1] for each in velocities.functions if len(each.times) > 1]
        if second_times and min(second_times) > 20 * end > 0:
            notice(
                f"the velocities' times, such as {second_times[0]:g}, are taken as s; the traces end at {end:g} s",
                "tnmo",
            )
        # An event may move to before its own trace's start, and yet lie within that of another in its bin.
        early = int(np.clip(gather.t0.max() / dt, 0, gather.ns)) if settings.stack else 0
        distances = self._distances(gather, offsets)
        moves = (distances != 0) & (gather.ns > 1)
        moved = np.empty((len(gather), 4, early + gather.ns), np.float32)  # as moveout.correct fills it
        if not moves.all():
            still = np.pad(gather.data[~moves], ((0, 0), (0, 0), (early, 0)))
            moved[~moves, :3], moved[~moves, 3] = still, moveout.live_span(still)
        shares = np.zeros(moved[:, 3].shape, np.float32) if settings.rebins else None
        functions = self._function_shares(gather, velocities, paths)
        for some in _runs(moves, max(_AT_ONCE // gather.ns, 1)):
            t0, offset = gather.t0[some], distances[some, None]
            t = (t0[:, None] if np.ptp(t0) else t0[:1, None]) + dt * np.arange(-early, gather.ns)
            sloth, vpvs = velocities.at(functions[some] if len(functions) > 1 else functions, t)
            if velocities.converted:
                arrivals, share = moveout.converted(t, offset, sloth, vpvs)
                if shares is not None:
                    shares[some] = share if settings.bin == "conversion" else settings.asymptotic_share
            else:
                arrivals = moveout.normal(t, offset, sloth)
            moveout.correct(gather.data[some], t0, dt, t, arrivals, settings.smute, out=moved[some])
        return Corrected(gather, moved[:, :3], moved[:, 3] > 0, offsets, early, shares, paths)

    def _corrected(self, gather: HeadedGather, data: Array, offsets: Array, paths: Paths | None) -> Corrected:
        if velocities := self.settings.velocities:
            return self._moved_out(gather._replace(data=data), offsets, velocities, paths)
        return Corrected(gather, data, moveout.live_span(data), offsets, paths=paths)

    def _geometry(self, gather: HeadedGather) -> tuple[Array, Paths | None]:
        """Each station's offset, which on a line is negative behind the shot; and its path, if that is needed."""
        settings, headers = self.settings, gather.headers
        if not settings.grid:
            paths = Paths.checked(headers, "sectors=") if settings.sectors > 1 else None
            return self._sides.line.signed_offsets(headers), paths
        paths = Paths.checked(headers, "grid=")
        if settings.stack and settings.sectors == 1 and "x" in gather.components and not headers.radial.all():
            notice(
                "x is not coded as radial, so horizontal motion from opposite sides of a bin will cancel; "
                "turn it first with supolrot to=radial"
            )
        distances = np.abs(paths.receivers - paths.sources)
        return (self._sides.line.signed_offsets(headers) if settings.flip else distances), paths

    def __call__(self, gather: HeadedGather) -> Result:
        settings, data = self.settings, gather.data
        offsets, paths = self._geometry(gather)
        if (turned := self._reversed(gather, offsets < 0)).any():
            data = data * np.where(turned, np.float32(-1), np.float32(1))[..., None]
        corrected = self._corrected(gather, data, offsets, paths)
        data = corrected.data
        if "p" in gather.others:
            moved = self._corrected(gather, np.repeat(gather["p"][:, None], 3, axis=1), offsets, paths).data[:, :1]
            corrected = corrected._replace(pressure=moved * corrected.live[:, None])
            data = data if settings.stack else np.concatenate([data, moved], axis=1)
        result = Result(data[..., corrected.early :], details=[corrected])
        if settings.stack or not (settings.map_grid and paths):
            return result
        cdps = settings.map_grid.cdps(paths.at(settings.asymptotic_share))
        outside = int((cdps == OUTSIDE).sum())
        tally(
            "{} stations lie outside the grid, and have cdp=0, which is no bin; drop them with suwind key=cdp min=1",
            outside,
        )
        return result._replace(keys={"cdp": cdps})
