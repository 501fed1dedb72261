"""Rotate components: by angles that are stated, or that follow from the coordinates or from a first arrival."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.orientation import rotation
from supolar.native import Array
from supolar.operations import wells
from supolar.operations.base import BY_NUMBER, Columns, Operation, Reach, Result
from supolar.operations.lookup import TABLEKEY, Lookup
from supolar.operations.windows import WINDOW, Windows
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations import geometry
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers

if TYPE_CHECKING:
    from supolar.io.text.tables import Table

_ORIENT = {"orient": (True,)}


def _table(given: Any) -> str:
    from supolar.io.text.tables import Given

    return Given.of(given) if isinstance(given, Mapping) else kinds.FILE.parse(given)


_TABLE = kinds.FILE._replace(parse=_table, type=f"{kinds.FILE.type} | dict[str, Any]")


class Rotation(Operation):
    PARAMS = (
        Param("angle", kinds.each(kinds.ANGLE), None, "turn x towards y by this"),
        Param("table", _TABLE, None, "table with a column angle, and perhaps tilt; with to=, xaz, or supolorient's"),
        TABLEKEY,
        Param("anglekey", kinds.KEY, None, "header key that holds the angle; with to=, the x sensor's azimuth"),
        Param("angleunit", kinds.ANGLE, "1", "degrees in its unit", {"anglekey": GIVEN}),
        Param(
            "to",
            kinds.choice(("radial", "ray", "zne")),
            None,
            "radial or ray, from the coordinates; or zne: up, north, east",
        ),
        Param("xaz", kinds.ANGLE, None, "the x sensor's azimuth, clockwise from north", {"to": GIVEN}),
        Param("yaz", kinds.ANGLE, None, "the y sensor's; default xaz + 90", {"to": GIVEN}),
        Param(
            "tilt", kinds.each(kinds.ANGLE), None, "turn z towards the new x by this; for an upgoing ray, its incidence"
        ),
        Param("inv", kinds.FLAG, "0", "1 undoes the rotation"),
        Param("orient", kinds.FLAG, "0", "1 finds the angle from the first arrival"),
        Param("arrival", kinds.choice(("down", "up")), "down", "it goes down, as in a VSP, or up", _ORIENT),
        *wells.PARAMS,
        Param(
            "ensemble",
            kinds.KEY_OR_NONE,
            None,
            "key whose runs of stations each show the well; default all",
            {"well": (wells.KEYS,)},
        ),
        Param("format", kinds.choice(("stations", "table")), "stations", "table writes only the table of angles"),
    )
    SHARED: ClassVar = {"Window, for orient=1": [param.within(_ORIENT) for param in WINDOW if param != TABLEKEY]}

    rows: Table | None = None  # those of table=, which are read once and outlast `adopt`

    @staticmethod
    def prepare(o: Options) -> None:
        o.at_most_one("angle table anglekey")
        o.default("demean", False)
        wells.prepare(o)
        if o.well:
            o.refuse("arrival", "with well=, where the coordinates say which way the wave goes")
            if not (o.to or o.orient):
                raise UsageError("well= needs orient=1, or to= with the tool's xaz=")
        if o.orient:
            o.refuse("angle table anglekey xaz yaz inv tilt", "with orient=1")
            o.default("autopick", not o.given & {"tmin", "tmax", "pickkey", "picks"})
        elif o.to:
            o.refuse("angle", "with to=")
            if len(o.given & {"xaz", "table", "anglekey"}) != 1:
                raise UsageError(
                    f"to={o.to} needs the x sensor's azimuth, clockwise from north: give xaz=, or table= or anglekey= "
                    "if it varies; orient=1 finds the rotation from the data"
                )
        elif not o.given & {"angle", "table", "anglekey", "tilt"}:
            raise UsageError("give angle=, table=, anglekey=, to=radial, to=ray, to=zne or orient=1")
        if o.to in ("radial", "zne"):
            o.refuse("tilt", f"with to={o.to}")
        if o.yaz is not None and (o.xaz is None or abs(np.sin(np.radians(o.yaz - o.xaz))) < 0.17):
            raise UsageError("yaz= needs xaz=, and the two sensors must be 10 degrees or more from parallel")
        if not (o.table or isinstance(o.picks, str)):
            o.refuse("tablekey", "without a table")

    def __init__(self, o: Options, rows: Table | None = None) -> None:
        self.options, self.rotated, self.with_direction, self.any_angle = o, not o.inv, False, False
        self.windows = Windows(o) if o.orient else None
        self.light = not o.orient
        self.leaning = wells.Leaning() if o.orient else None
        self.rows = rows = rows or self.rows
        self.table = Lookup(rows, ("xaz",) if o.to else ("angle", "rotation"), o.tablekey) if rows else None
        tilts = rows if o.tilt is None and o.to != "radial" else None
        self.tilts = Lookup(tilts, ("tilt",), o.tablekey) if tilts and tilts.find(("tilt",)) is not None else None
        self.tilted = bool(o.to == "ray" or o.tilt is not None or self.tilts)
        if o.format != "table":
            self._check_components()

    def look(self, headers: Headers) -> None:
        if self.leaning:
            self.leaning.look(headers)

    def _check_components(self) -> None:
        o, names = self.options, self.options.order or "zxy"
        turns = o.orient or o.to or o.table or o.anglekey or np.any(o.angle)
        tilts = self.tilted if o.tilt is None else np.any(o.tilt)
        if missing := sorted(set("xy" * bool(turns) + "zx" * bool(tilts)) - set(names)):
            raise UsageError(f"this rotation needs the {missing[0]} component, which order={names} leaves out")

    def _stated(self, gather: Stations) -> Array:
        o = self.options
        if o.anglekey:
            values = np.nan_to_num(gather.headers.key(o.anglekey))
            self.any_angle |= bool(values.any())
            return values * o.angleunit
        stated = o.xaz if o.to else o.angle
        return self.table(gather.headers) if self.table else gather.each(0.0 if stated is None else stated)

    def _from_coordinates(self, gather: Stations, xaz: Array) -> tuple[Array, Array]:
        if not self.options.inv:
            again = int(gather.headers.radial.sum())
            tally("{} stations are coded as rotated already; xaz= must be where their x points now", again)
        east, north = geometry.from_source(gather.headers, needed=True)
        distance = np.hypot(east, north)
        if (unknown := (distance == 0) & (np.abs(gather.headers.key("offset")) > 1)).any():
            raise DataError(f"station {gather.numbers[unknown][0]} has an offset, but sx, sy, gx, gy give no direction")
        self.with_direction |= bool(distance.any())
        tally("{} stations lie at their source's coordinates; their x was taken as radial", int((distance == 0).sum()))
        angle = np.where(distance > 0, np.degrees(np.arctan2(east, north)) - xaz, 0) % 360
        return angle, np.degrees(np.arctan2(distance, geometry.rise(gather.headers)))

    def _angles(self, gather: Stations) -> dict[str, Array]:
        o = self.options
        if self.windows:
            spans, picks = self.windows.spans(gather)
            found = rotation.orient(gather.data, spans, o.arrival == "down") | picks
            tally("{} stations have no horizontal direction in the window", int((found["quality"] == 0).sum()))
            unsure = (found["polarity"] < 0.3) & (found["quality"] > 0)
            tally("{} stations may be 180 degrees out: their polarity in the table is low", int(unsure.sum()))
        elif o.to:
            found = dict(zip(("angle", "tilt"), self._from_coordinates(gather, self._stated(gather)), strict=True))
            if o.to == "ray" and o.tilt is None and not self.tilts:
                level = int((found["tilt"] == 90).sum())
                tally("{} stations are level with their source, so the ray was taken as level; see tilt=", level)
        else:
            found = {"angle": self._stated(gather)}
        if self.tilts or o.tilt is not None:
            found["tilt"] = self.tilts(gather.headers) if self.tilts else gather.each(o.tilt)
        return {name: values for name, values in found.items() if name != "tilt" or self.tilted}

    def __call__(self, gather: Stations) -> Result:
        o = self.options
        if o.format == "table":
            return Result(table=self._angles(gather))
        found, between = self._angles(gather), 90 if o.yaz is None else o.yaz - o.xaz
        matrix = rotation.matrices(found["angle"], found.get("tilt", 0 * found["angle"]), between, o.inv)
        return Result(rotation.rotate(gather.data, matrix), table=found, mixing=matrix)

    def finish(self, whole: bool) -> Columns:
        o = self.options
        if self.leaning:
            self.leaning.report()
        if o.anglekey and whole and not self.any_angle:
            notice(f"{o.anglekey} is 0 throughout; check anglekey=")
        if o.to and whole and not (o.orient or self.with_direction):
            raise DataError(f"to={o.to} needs coordinates, and sx, sy equal gx, gy at every station")
        return {}

    def reach(self) -> Reach:
        by_number = self.options.anglekey == "station" or (self.table and "station" in self.table.keys)
        return Reach(never=BY_NUMBER) if by_number or (self.windows and self.windows.by_number()) else Reach()


def rotating(options: Options) -> Rotation:
    """The operation that these options ask for."""
    if not (options.table or options.to == "zne" or options.well):
        return Rotation(options)
    from supolar.io.text.tables import Table
    from supolar.operations.earth import ByFrames
    from supolar.operations.frames import holds_frames

    rows = Table(options.table) if options.table else None
    by_frames = options.to == "zne" or options.well or (rows and holds_frames(rows))
    return (ByFrames if by_frames else Rotation)(options, rows)
