"""One splitting for all the stations that share a key."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from supolar.engine.threads import in_order
from supolar.messages import DataError, notice, tally
from supolar.methods.splitting import evidence, joint, verdict
from supolar.methods.splitting.axes import along
from supolar.methods.splitting.two import Splitting
from supolar.methods.splitting.windowed import by_length
from supolar.native import Array
from supolar.operations.contract import Columns, Drawing, Needs, Pool, Pooling, Result, Stream, Tuning, joined
from supolar.operations.shared.windows import ends
from supolar.operations.splitting import tables
from supolar.operations.splitting.directions import Directions
from supolar.operations.splitting.measuring import InWindows
from supolar.operations.splitting.settings import SplitSettings
from supolar.stations import geometry
from supolar.stations.gather import HeadedGather
from supolar.stations.headers import Headers

_PATIENCE = 24 << 20  # bytes of stations that are held, to see whether the stream is sorted by bin
_AT_ONCE = 8  # complete bins wait until there are so many, to keep the threads busy
_MOST_THREADS = 4  # that fit bins; more would only wait for the interpreter
_USUALLY_DRAWN = 2  # bins


class Station(NamedTuple):
    """What a bin keeps of each of its stations."""

    bin: float  # its value of the key
    member: joint.Member | None  # None if it is left out
    start: float  # of its window, in s
    ends: Array  # its source and its receiver, each as east + i north


def _ends(headers: Headers) -> Array:
    """(station, 2), as `Station.ends`. On the globe both are the receiver, in degrees. NaN without coordinates."""
    gx, gy = geometry.scaled(headers, "gx"), geometry.scaled(headers, "gy")
    east, north = geometry.from_source(headers)
    ends = np.column_stack([gx - east + 1j * (gy - north), gx + 1j * gy])
    if (geographic := geometry.is_geographic(headers)).any():
        longitude, latitude = (np.degrees(geometry.radians(values, headers.key("counit"))) for values in (gx, gy))
        ends[geographic] = (longitude + 1j * latitude)[geographic, None]
    return np.where(ends.any(axis=1, keepdims=True), ends, complex(np.nan, np.nan))


def _place(ends: Array) -> complex:
    """Where the paths from source to receiver come closest together, at one share of their lengths.

    That is the midpoint, the conversion point or the sensor, whichever the stations have in common.
    """
    ends = ends[np.isfinite(ends[:, 0])]
    if not len(ends):
        return complex(np.nan, np.nan)
    sources, paths = ends[:, 0], ends[:, 1] - ends[:, 0]
    spread = paths - paths.mean()
    share = -np.vdot(spread, sources - sources.mean()).real / np.vdot(spread, spread).real if spread.any() else 0.5
    return complex(sources.mean() + np.clip(share, 0, 1) * paths.mean())


class Fitted(NamedTuple):
    """A bin's result."""

    members: list[joint.Member]
    joint: joint.Joint | None  # None if there are no members
    fit: Array
    marks: dict[str, Array]  # its flags

    @classmethod
    def of(cls, how: Splitting, stations: Sequence[Station]) -> Fitted:
        members = [each.member for each in stations if each.member]
        found = joint.fit(how, members) if members else None
        fit = found.fit if found else verdict.nothing()
        marks = {"empty": np.array([not found]), "few_azimuths": np.array([bool(found and found.few_azimuths)])}
        return cls(members, found, fit, tables.doubts(fit) | marks)


class _Bin(NamedTuple):
    first: Columns  # the row of its first station
    stations: list[Station]


def _size(stations: Sequence[Station]) -> int:
    return sum(each.member.traces.nbytes if each.member else 0 for each in stations) + 600 * len(stations)


class _Bins(Pool):
    """Gives a row for each bin, in the order in which they begin.

    As long as no bin has come back after another, the stream is taken for sorted, and only its latest bins are held.
    Once one has, all are held to the end.
    """

    def __init__(self, settings: SplitSettings, key: str) -> None:
        self._key, self._how, self._hold = key, settings.make(Splitting), settings.hold
        self._threads = min(settings.thread_count, _MOST_THREADS)
        self._open: dict[float, _Bin] = {}
        self._closed: set[float] = set()
        self._ready: list[_Bin] = []
        self._bytes, self._latest, self._sorted = 0, np.nan, True

    def _begin(self, value: float, rows: Columns, row: int) -> None:
        if value in self._closed:
            raise DataError(
                f"station {rows['station'][row]} has {self._key}={value:.15g}, whose bin ended long before; "
                f"sort the stations first, as with susort {self._key}"
            )
        self._open[value] = _Bin({name: values[row : row + 1].copy() for name, values in rows.items()}, [])

    def add(self, rows: Columns, details: Sequence[Station]) -> Columns:
        for row, station in enumerate(details):
            if station.bin not in self._open:
                self._begin(station.bin, rows, row)
            elif station.bin != self._latest:
                self._sorted = False
            self._open[station.bin].stations.append(station)
            self._latest = station.bin
        self._bytes += _size(details)
        while self._sorted and self._bytes > _PATIENCE and len(self._open) > 1:
            self._close(next(iter(self._open)))
        if self._bytes > self._hold * 2**20:
            advice = "check stackkey=" if self._sorted else f"sort the stations first, as with susort {self._key}"
            raise DataError(f"the bins that are not yet complete are over hold={self._hold:g} MB; {advice}")
        waiting = sum(_size(each.stations) for each in self._ready)
        return self._rows() if len(self._ready) >= _AT_ONCE or waiting > _PATIENCE else {}

    def finish(self) -> Columns:
        if list(self._open) == [0] and not self._closed and len(self._open[0].stations) > 1:
            notice(f"{self._key} is 0 throughout, so all stations were taken as one bin; check stackkey=")
        for value in list(self._open):
            self._close(value)
        return self._rows()

    def _close(self, value: float) -> None:
        closed = self._open.pop(value)
        self._closed.add(value)
        if self._key == "cdp" and 0 in self._closed and len(self._closed) > 1:
            notice("the row with cdp=0 may be no bin: supolstack gives that number to the stations outside its grid")
        self._bytes -= _size(closed.stations)
        self._ready.append(closed)

    def _rows(self) -> Columns:
        """Those of the bins that are ready. Threads share the fits, which are most of the work."""
        bins, self._ready = self._ready, []
        rows: list[Columns] = []
        in_order(
            bins,
            work=lambda each: (each, Fitted.of(self._how, each.stations)),
            emit=lambda done: rows.append(self._row(*done)),
            threads=max(min(self._threads, len(bins)), 1),
        )
        return joined(rows)

    def _row(self, closed: _Bin, found: Fitted) -> Columns:
        first, place = closed.first, _place(np.array([each.ends for each in closed.stations]))
        if found.joint:
            tables.remark(found.fit, "bins")
        tally("{} bins have no station that can be used, and were not measured", int(found.marks["empty"].sum()))
        tally(
            "{} bins have too few azimuths: their waves began along one direction, or across it",
            int(found.marks["few_azimuths"].sum()),
        )
        return {
            **{name: first[name] for name in ("station", self._key)},
            **tables.columns(found.fit, "fast delay fast_error delay_error quality null"),
            **{name: first[name] for name in ("tmin", "tmax")},
            **tables.columns(found.fit, "noisy snr best_fast best_delay"),
            "count": np.array([len(found.members)]),
            **tables.columns(found.fit, "intensity"),
            "east": np.array([place.real]),
            "north": np.array([place.imag]),
            "flags": tables.flags(found.marks),
            **{name: first[name] for name in ("id", "time") if name in first},
        }


class BinTable(InWindows, Pooling[SplitSettings]):
    """Cuts out what each station adds to its bin, in north and east. The pool fits the bins."""

    def __init__(self, settings: SplitSettings) -> None:
        super().__init__(settings)
        settings.check_bins()
        assert settings.stackkey
        self._key = settings.stackkey

    def needs(self) -> Needs:
        needs = super().needs()
        return needs._replace(
            stations=Stream("it combines the stations of a bin"),
            by_number=needs.by_number or self._key == "station",
            tuning=Tuning(zero_copy=True),
        )

    def _placed(self, directions: Directions) -> Array:
        """Which stations have the directions that the method needs."""
        if self._how.method == "transverse":
            placed = np.isfinite(directions.radial)
            tally("{} stations have no coordinates to give the radial, and were left out", int((~placed).sum()))
            return placed
        placed = np.isfinite(directions.x)
        tally(
            "{} stations are coded as rotated and have no coordinates, and were left out; xaz= says where x points",
            int((~placed).sum()),
        )
        tally(
            "{} stations have no coordinates, so fast is from their x, which must point the same way in each",
            int((placed & np.isnan(directions.radial)).sum()) if self.settings.xaz is None else 0,
        )
        return placed

    def __call__(self, gather: HeadedGather) -> Result:
        spans, directions = self._spans(gather)[0], Directions.of(gather, self.settings)
        placed, members = self._placed(directions), dict[int, joint.Member]()
        for rows, raw in by_length(gather.data[:, 1:], spans, gather.dt):
            dead = evidence.dead(raw).any(axis=1)
            tally(
                "{} stations have an x or a y that is dead or constant in the window, and were left out",
                int(dead.sum()),
            )
            to_north = along(-np.nan_to_num(directions.x[rows])).astype(np.float32)
            raw = raw.around(raw.needed_margin(self._how.maxlag, self._how.f)).turned(to_north)
            for k in np.flatnonzero(placed[rows] & ~dead).tolist():
                members[rows[k]] = joint.Member(
                    raw.traces[k], raw.starts[k], raw.length, raw.dt, directions.radial[rows[k]]
                )
        table = {"station": gather.numbers, self._key: np.nan_to_num(gather.headers.key(self._key))} | ends(
            gather, spans
        )
        each = zip(table[self._key].tolist(), table["tmin"].tolist(), _ends(gather.headers), strict=True)
        details = [Station(value, members.get(k), start, place) for k, (value, start, place) in enumerate(each)]
        return Result(table=table, details=details)

    def pool(self) -> Pool:
        return _Bins(self.settings, self._key)


class Drawn:
    """Chooses the stations of the bins that a figure shows: those of bins=, or else the first few."""

    def __init__(self, settings: SplitSettings) -> None:
        self.bins, self._given = list(settings.bins or ()), bool(settings.bins)

    def __call__(self, stations: Sequence[Station]) -> list[Station]:
        if not self._given:
            self.bins = list(dict.fromkeys([*self.bins, *(each.bin for each in stations)]))
            if len(self.bins) > _USUALLY_DRAWN:
                notice(f"drawing the first {_USUALLY_DRAWN} bins; bins= chooses others; view=map shows all")
                del self.bins[_USUALLY_DRAWN:]
        return [each for each in stations if each.bin in self.bins]


class BinFigure(BinTable, Drawing[SplitSettings]):
    def figure(self, details: Sequence[Station]) -> Any:
        from supolar.plot.bins import DrawnBin, gathers

        drawn, found = Drawn(self.settings), []
        chosen = drawn(details)
        for value in drawn.bins:
            stations, label = [each for each in chosen if each.bin == value], f"{self._key} {value:.15g}"
            fitted = Fitted.of(self._how, stations)
            if not fitted.joint:
                raise DataError(f"{label} has no station that can be drawn; check bins=")
            if np.isnan([each.radial for each in fitted.members]).any():
                raise DataError(f"{label} has stations without coordinates, so it has no radial to draw")
            flags = str(tables.flags(fitted.marks)[0])
            found.append(DrawnBin(label, stations[0].start, fitted.members, fitted.joint, flags, self._how.f))
        return gathers(found, self.settings.title)


def map_of(table: Columns, settings: SplitSettings) -> Any:
    """The figure of view=map, from the table of a `BinTable`."""
    from supolar.plot.bins import split_map

    placed = np.isfinite(table["east"]) if table else np.zeros(0, bool)
    if not placed.any():
        raise DataError("no bin has coordinates, so there is no map to draw")
    tally("{} bins have no coordinates, and are not on the map", int((~placed).sum()))
    return split_map({name: values[placed] for name, values in table.items()}, settings.title)
