"""The parameters of supolrot, and the angles that are stated or follow from the coordinates."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import DataError, UsageError, notice, tally
from supolar.native import Array
from supolar.operations.contract import Watcher
from supolar.operations.orientation import wells
from supolar.operations.orientation.wells import WellSettings
from supolar.operations.shared import reports
from supolar.operations.shared.lookup import TABLEKEY, Lookup
from supolar.operations.shared.streams import OutputSettings, StationSettings
from supolar.operations.shared.windows import WindowSettings
from supolar.parameters import kinds
from supolar.parameters.param import GIVEN, Param
from supolar.stations import geometry
from supolar.stations.gather import HeadedGather

if TYPE_CHECKING:
    from supolar.io.text.tables import Table
    from supolar.operations.orientation.sensor_table import SensorTable


_ORIENT = {"orient": (True,)}


def _table(given: Any) -> str:
    from supolar.io.text.tables import Given

    return Given.of(given) if isinstance(given, Mapping) else kinds.FILE.parse(given)


_TABLE = kinds.Kind(_table, kinds.FILE.expected, f"{kinds.FILE.type} | dict[str, Any]")


class _OrientWindow(WindowSettings, title="Window, for orient=1", only=_ORIENT):
    pass


class RotationSettings(WellSettings, _OrientWindow, StationSettings, OutputSettings):
    angle = Param(kinds.each(kinds.ANGLE), None, "turn x towards y by this")
    table = Param(_TABLE, None, "table with a column angle, and perhaps tilt; with to=, xaz, or supolorient's")
    tablekey = TABLEKEY
    anglekey = Param(kinds.KEY, None, "header key that holds the angle; with to=, the x sensor's azimuth")
    angleunit = Param(kinds.ANGLE, "1", "degrees in its unit", {"anglekey": GIVEN})
    to = Param(
        kinds.choice(("radial", "ray", "zne")), None, "radial or ray, from the coordinates; or zne: up, north, east"
    )
    xaz = Param(kinds.ANGLE, None, "the x sensor's azimuth, clockwise from north", {"to": GIVEN})
    yaz = Param(kinds.ANGLE, None, "the y sensor's; default xaz + 90", {"to": GIVEN})
    tilt = Param(kinds.each(kinds.ANGLE), None, "turn z towards the new x by this; for an upgoing ray, its incidence")
    inv = Param(kinds.FLAG, "0", "1 undoes the rotation")
    orient = Param(kinds.FLAG, "0", "1 finds the angle from the first arrival")
    arrival = Param(kinds.choice(("down", "up")), "down", "it goes down, as in a VSP, or up", _ORIENT)
    well = WellSettings.well
    depthkey = WellSettings.depthkey
    wellhead = WellSettings.wellhead
    ensemble = Param(
        kinds.KEY_OR_NONE, None, "key whose runs of stations each show the well; default all", {"well": (wells.KEYS,)}
    )
    format = Param(kinds.choice(("stations", "table")), "stations", "table writes only the table of angles")
    report = reports.REPORT.within({"format": ("stations",)})

    def complete(self) -> None:
        self.at_most_one("angle table anglekey")
        self.set_default("demean", False)
        self.check_well()
        if self.well:
            self.refuse("arrival", "with well=, where the coordinates say which way the wave goes")
            if not (self.to or self.orient):
                raise UsageError("well= needs orient=1, or to= with the tool's xaz=")
        if self.orient:
            self.refuse("angle table anglekey xaz yaz inv tilt", "with orient=1")
            self.set_default("autopick", not self.given("tmin tmax pickkey picks"))
        elif self.to:
            self.refuse("angle", "with to=")
            if len(self.given("xaz table anglekey")) != 1:
                raise UsageError(
                    f"to={self.to} needs the x sensor's azimuth, clockwise from north: give xaz=, or table= or "
                    "anglekey= if it varies; orient=1 finds the rotation from the data"
                )
        elif self.angle is None and not self.given("table anglekey tilt"):
            raise UsageError("give angle=, table=, anglekey=, to=radial, to=ray, to=zne or orient=1")
        if self.to in ("radial", "zne"):
            self.refuse("tilt", f"with to={self.to}")
        if self.yaz is not None and (self.xaz is None or abs(np.sin(np.radians(self.yaz - self.xaz))) < 0.17):
            raise UsageError("yaz= needs xaz=, and the two sensors must be 10 degrees or more from parallel")
        if not (self.table or isinstance(self.picks, str)):
            self.refuse("tablekey", "without a table")

    def check_components(self, names: str) -> None:
        if self.format == "table":
            return
        if self.by_way_of_zne:
            if not set("xy" if self._keeps_z else "zxy") <= set(names):
                raise UsageError(f"this rotation needs a component that order={names} leaves out")
            return
        turns = self.orient or self.to or self.table or self.anglekey or (self.angle is not None and np.any(self.angle))
        tilts = (self.to == "ray" or self.tilts_in_table) if self.tilt is None else np.any(self.tilt)
        needed = set("xy" if turns else "") | set("zx" if tilts else "")
        if missing := sorted(needed - set(names)):
            raise UsageError(f"this rotation needs the {missing[0]} component, which order={names} leaves out")

    @property
    def by_way_of_zne(self) -> bool:
        """Whether the rotation goes by way of up, north and east, and so needs each sensor's three axes."""
        return bool(self.to == "zne" or self.well or self.sensors)

    @property
    def _keeps_z(self) -> bool:
        leaning = self.sensors and (np.abs(self.sensors.axes[:, 0, 1:]) > 1e-6).any()
        return not (leaning or self.well or self.to == "ray")

    @property
    def tilts_in_table(self) -> bool:
        rows = self.table_rows
        return bool(rows and self.tilt is None and self.to != "radial" and rows.find(("tilt",)) is not None)

    @functools.cached_property
    def sensors(self) -> SensorTable | None:
        """table=, if it says how each sensor lies."""
        if not self.table_rows:
            return None
        from supolar.operations.orientation.sensor_table import SensorTable, holds_axes

        return SensorTable(self.table_rows, self.tablekey) if holds_axes(self.table_rows) else None

    @functools.cached_property
    def table_rows(self) -> Table | None:
        """Those of table=, which is read once."""
        if not self.table:
            return None
        from supolar.io.text.tables import Table

        return Table(self.table)


class StatedAngles(Watcher):
    """The angle that the user gives each station: as a value, in a table, or in a header key. With to=, it is xaz."""

    def __init__(self, settings: RotationSettings, rows: Table | None) -> None:
        self._settings = settings
        self._table = (
            Lookup(rows, ("xaz",) if settings.to else ("angle", "rotation"), settings.tablekey) if rows else None
        )
        self._any_in_key = False
        self.by_number = settings.anglekey == "station" or bool(self._table and "station" in self._table.keys)

    def __call__(self, gather: HeadedGather) -> Array:
        settings = self._settings
        if settings.anglekey:
            values = np.nan_to_num(gather.headers.key(settings.anglekey))
            self._any_in_key |= bool(values.any())
            return values * settings.angleunit
        if self._table:
            return self._table(gather.headers)
        stated = settings.xaz if settings.to else settings.angle
        return gather.each(0.0 if stated is None else stated)

    def finish(self, entire: bool) -> None:
        if self._settings.anglekey and entire and not self._any_in_key:
            notice(f"{self._settings.anglekey} is 0 throughout; check anglekey=")


class Bearings(Frozen):
    """Of the straight ray from each station's source, in degrees."""

    azimuth: Array  # NaN for a station at its source's coordinates
    incidence: Array  # from straight up


class Coordinates(Watcher):
    """Gives the direction from each station's source, and complains if no station has one."""

    def __init__(self, settings: RotationSettings) -> None:
        self._settings = settings
        self.any_direction = False

    def __call__(self, gather: HeadedGather) -> Bearings:
        if not self._settings.inv:
            again = int(gather.headers.radial.sum())
            tally("{} stations are coded as rotated already; xaz= must be where their x points now", again)
        east, north = geometry.from_source(gather.headers, needed=True)
        distance = np.hypot(east, north)
        if (unknown := (distance == 0) & (np.abs(gather.headers.key("offset")) > 1)).any():
            raise DataError(f"station {gather.numbers[unknown][0]} has an offset, but sx, sy, gx, gy give no direction")
        self.any_direction |= bool(distance.any())
        tally("{} stations lie at their source's coordinates; their x was taken as radial", int((distance == 0).sum()))
        azimuth = np.where(distance > 0, np.degrees(np.arctan2(east, north)), np.nan)
        return Bearings(azimuth, np.degrees(np.arctan2(distance, geometry.rise(gather.headers))))

    def finish(self, entire: bool) -> None:
        if self.any_direction or not entire:
            return
        if not self._settings.orient:
            raise DataError(f"to={self._settings.to} needs coordinates, and sx, sy equal gx, gy at every station")
        notice("sx, sy equal gx, gy at every station, so the rays were taken to run north")
