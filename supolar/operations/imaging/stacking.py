"""The stack of each component."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import DataError, notice, tally
from supolar.methods.gather import COMPONENTS
from supolar.methods.imaging.stack import RobustSum, Sum
from supolar.methods.windows import odd_length
from supolar.native import Array
from supolar.operations.imaging.binning import Share, binning
from supolar.operations.imaging.bins import Bin, BinKey, Bins
from supolar.operations.imaging.moveout import Corrected
from supolar.operations.imaging.paths import Paths
from supolar.operations.imaging.settings import StackSettings
from supolar.stations.gather import HeadedGather

_ROBUST_WINDOW = 0.2  # s over which stations' energies are compared


class Stacked(Frozen):
    """One bin's stack."""

    key: BinKey
    bin: Bin
    data: Array  # (z x y and any pressure, sample)
    folds: list[int]  # of each of those


class _Summand(Frozen):
    """Components of some stations that share a fold."""

    names: str
    data: Array  # (station, component, sample)
    live: Array  # (station, sample)
    present: Array  # (station,): it has these components


class Stacker:
    """Adds stations to their bins, in the stream's order."""

    def __init__(self, settings: StackSettings, kept: tuple[float, float] | None = None) -> None:
        """With `kept`, it makes only the bins from the first value up to the second, and other workers the rest."""
        self._settings, self._kept = settings, kept
        self.binning = binning(settings)
        self._bins = Bins(settings.hold)
        self._waiting: list[tuple[Corrected, Array | None]] = []
        self._any_offset = False

    def add(self, corrected: Corrected, headers: Array | None = None) -> None:
        """`headers` is (station, trace, byte). Each bin keeps those of its station that is nearest to the shot."""
        self._waiting.append((corrected, headers))
        if self.binning.is_ready(corrected):
            self._add_waiting()

    def _add_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for corrected, headers in waiting:
            self._add(corrected, headers)
            self._bins.make_room()

    def _summands(self, corrected: Corrected) -> list[_Summand]:
        gather, data, live = corrected.gather, corrected.data, corrected.live
        if self._settings.fold == "station":
            whole = ~gather.headers.partly_dead
            tally(
                "{} stations with a dead component were left out, as they would turn the sum; "
                "fold=component keeps their other components",
                int((~whole).sum()),
            )
            found = [_Summand(COMPONENTS, data, live, whole)]
        else:
            whole, moving = np.ones(len(gather), bool), np.asarray(gather.data.any(axis=-1))
            found = [_Summand(name, data[:, k : k + 1], live, moving[:, k]) for k, name in enumerate(COMPONENTS)]
        if corrected.pressure is not None:  # with a fold of its own, since a hydrophone may be dead
            heard = live & corrected.pressure[:, 0].any(axis=1, keepdims=True)
            found.append(_Summand("p", corrected.pressure, heard, whole))
        return found

    def _bin(self, key: BinKey, gather: HeadedGather, number: int, t0: float) -> Bin:
        """The bin for a station of this gather, which must have a time axis like those before it."""
        found = self._bins.use(key, lambda: Bin(number, gather.ns, gather.dt, t0))
        apart = max(t0 - found.t0, found.latest - t0)
        if (found.ns, found.dt) != (gather.ns, gather.dt) or (apart and apart >= gather.ns * gather.dt):
            raise DataError(
                f"stations {found.first} and {number} share {self._settings.stackkey}={key.value:.15g} but differ "
                "in ns or dt, or in delrt by more than their length; give them one time axis"
            )
        found.t0, found.latest = min(found.t0, t0), max(found.latest, t0)
        return found

    def _sum(self, found: Bin, names: str) -> Sum | RobustSum:
        if names not in found.sums and self._settings.robust:
            window = odd_length(_ROBUST_WINDOW, found.dt) if found.dt else found.ns | 1
            found.sums[names] = RobustSum(found.ns, len(names), window)
        elif names not in found.sums:
            found.sums[names] = Sum(found.ns, len(names))
        return found.sums[names]

    def _add(self, corrected: Corrected, headers: Array | None) -> None:
        gather, summands, paths = corrected.gather, self._summands(corrected), corrected.paths
        self._any_offset |= bool(corrected.offsets.any())
        numbers, starts, offsets = gather.numbers.tolist(), gather.t0.tolist(), corrected.offsets.tolist()
        sectors = paths.sectors(self._settings.sectors).tolist() if paths else [0] * len(gather)
        midpoints, cdps = Paths.of(gather.headers).at(0.5).tolist(), gather.headers.key("cdp").tolist()
        present = np.column_stack([each.present for each in summands]).tolist()

        def likeness(item: tuple[int, Share]) -> tuple[Any, ...]:
            """What consecutive stations must share to be added in one step."""
            place, (row, value, span) = item
            return value, sectors[row], span, starts[row], present[row], row - place

        shares = enumerate(self.binning.shares(corrected))
        for (value, sector, span, t0, has, _), run in itertools.groupby(shares, likeness):
            if not any(has) or (self._kept and not self._kept[0] <= value < self._kept[1]):
                continue
            rows = [share.station for _, share in run]
            some, found = slice(rows[0], rows[-1] + 1), self._bin(BinKey(value, sector), gather, numbers[rows[0]], t0)
            start = (t0 - found.origin) / (gather.dt or 1) - corrected.early + span.start
            for each in itertools.compress(summands, has):
                self._sum(found, each.names).add_all(each.data[some, :, span], each.live[some, span], start)

            nearest = min(rows, key=lambda row: (abs(offsets[row]), offsets[row]))
            if (distance := (abs(offsets[nearest]), offsets[nearest])) < found.nearest:
                found.nearest, found.headers = distance, None if headers is None else headers[nearest].copy()
                found.headers_t0 = t0
                found.midpoint, found.cdp = midpoints[nearest], cdps[nearest]
            if paths and self._settings.sectors > 1:
                for way in (paths.receivers[some] - paths.sources[some]).tolist():
                    found.paths += way / (abs(way) or 1)
                    found.distances += abs(way)
                    found.count += 1

    def _stacked(self, key: BinKey, with_pressure: bool) -> Stacked:
        found = self._bins.peek(key)
        data, folds = np.zeros((4 if with_pressure else 3, found.ns)), np.zeros(4 if with_pressure else 3, int)
        start = (found.t0 - found.origin) / (found.dt or 1)
        for names, each in found.sums.items():
            rows = [(COMPONENTS + "p").index(name) for name in names]
            data[rows] = each.mean(self._settings.normpow, start)
            # A bin of converted waves has other stations at each time, and so far more of them than its fold.
            folds[rows] = each.greatest_fold() if self._settings.rebins else each.count
        return Stacked(key, found, data, folds.tolist())

    def stacked(self, with_pressure: bool = False) -> Iterator[Stacked]:
        """The bins, in the order of their keys."""
        self._add_waiting()
        settings, keys = self._settings, self._bins.keys()
        if not keys and self._kept:
            return
        if not keys:
            raise DataError("there is no station to stack" + ("; check grid=" if settings.grid else ""))
        if settings.velocities and not self._any_offset:
            notice("no station has an offset or coordinates, so the velocities had no effect")
        all_muted = True
        for key in keys:
            found = self._stacked(key, with_pressure)
            all_muted = all_muted and not any(each.greatest_fold() for each in found.bin.sums.values())
            if found.bin.latest > found.bin.t0:
                notice("stations of one bin start at different times; its stack starts, and ends, with the earliest")
            if keys == [BinKey(0, 0)] and max(found.folds) > 1:
                notice(
                    f"{settings.stackkey} is 0 throughout, so everything was stacked into one station; check stackkey="
                )
            yield found
        if all_muted:
            notice("every sample is muted, so the stack is 0; check the velocities, the offsets and smute=")
