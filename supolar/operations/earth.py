"""Rotations that go by way of up, north and east: to=zne, a table of sensors' frames, and a deviated well."""

from __future__ import annotations

import numpy as np

from supolar.io.text.tables import Table
from supolar.messages import UsageError, notice, tally
from supolar.methods.orientation import frames, rotation, wells
from supolar.methods.polarisation.eigen import eigen
from supolar.methods.windows import span_covariance
from supolar.native import Array
from supolar.operations.base import BY_NUMBER, Columns, Reach, Result
from supolar.operations.frames import FrameTable, holds_frames
from supolar.operations.lookup import Lookup
from supolar.operations.rotation import Rotation
from supolar.operations.wells import KEYS, Leaning, Well
from supolar.operations.windows import Windows
from supolar.parameters.options import Options
from supolar.stations import geometry
from supolar.stations.gather import Stations


class ByFrames(Rotation):
    def __init__(self, o: Options, rows: Table | None = None) -> None:
        self.options, self.with_direction, self.any_angle, self.tilts = o, o.to == "zne", False, None
        self.rotated, self.tilted = not (o.inv or o.to == "zne"), o.to == "ray"
        self.letters = "" if o.to != "zne" else "Z12" if o.inv else "ZNE"
        self.windows, self.well = Windows(o) if o.orient else None, Well(o) if o.well else None
        self.whole, self.leaning = o.well == KEYS, Leaning() if o.orient and not o.well else None
        self.rows = rows = rows or self.rows
        self.sensors = FrameTable(rows, o.tablekey) if rows and holds_frames(rows) else None
        self.table = Lookup(rows, ("xaz",), o.tablekey) if rows and not self.sensors else None
        self.yaz = Lookup(rows, ("yaz",), o.tablekey) if rows and self.table and "yaz" in rows.names else None
        if self.sensors and not o.to:
            raise UsageError(f"{o.table} says how sensors lie; give to=zne, to=radial or to=ray")
        if self.sensors:
            o.refuse("well", "with a table of whole frames")
        elif rows and "tilt" in rows.names:
            notice(f"the column tilt of {o.table} is not used; beside a column tiltaz it would be the sensor's")
        if o.format != "table" and not set("xy" if self._level else "zxy") <= set(o.order or "zxy"):
            raise UsageError(f"this rotation needs a component that order={o.order} leaves out")

    @property
    def _level(self) -> bool:
        """Whether z stays as it is."""
        upright = not (self.sensors and (np.abs(self.sensors.frames[:, 0, 1:]) > 1e-6).any())
        return upright and not (self.well or self.tilted)

    def margin(self, dt: float) -> tuple[int, int]:
        return super().margin(dt) if self.windows else (0, 1)  # of a whole well it needs only the places

    def apply(self, gather: Stations) -> Result:
        return self(gather)  # stations share only their places, so they need no common time axis

    def _rays(self, gather: Stations, moved: Array | float) -> Array:
        """From source to receiver."""
        if not np.any(moved):
            self._from_coordinates(gather, np.zeros(len(gather)))  # for its checks
        self.with_direction |= bool(np.any(moved))
        east, north = geometry.from_source(gather.headers)
        return frames.unit(np.column_stack([geometry.rise(gather.headers), north, east]) + moved)

    def _measured(self, gather: Stations, rays: Array, axes: Array | None) -> tuple[Array, Array, dict[str, Array]]:
        """Each tool's xaz, the true rays, and the table's columns."""
        assert self.windows
        if axes is None:
            found = self._angles(gather)
            return np.degrees(np.arctan2(rays[:, 2], rays[:, 1])) - found.pop("angle"), rays, found
        spans, picks = self.windows.spans(gather)
        m = span_covariance(gather.data, spans, demean=True)
        xaz, rays, polarity = wells.spun(eigen(m).axis[..., 0].astype(float), rays, axes)
        quality = rotation.orient(gather.data, spans, True)["quality"]
        tally("{} stations have no direction across the well in the window", int((quality == 0).sum()))
        unsure = int(((polarity < 0.3) & (quality > 0)).sum())
        tally("{} stations may be 180 degrees out: the ray crosses the well at nearly a right angle", unsure)
        return xaz, rays, {"quality": quality, "polarity": polarity.astype(np.float32)} | picks

    def __call__(self, gather: Stations) -> Result:
        o, (axes, moved) = self.options, self.well(gather.headers) if self.well else (None, 0.0)
        rays = self._rays(gather, moved) if o.orient or o.to != "zne" else np.zeros((len(gather), 3))
        gains, more = np.ones((len(gather), 3)), dict[str, Array]()
        if o.to == "zne" and not o.inv:
            tally(
                "{} stations are coded as rotated already; the angles must be theirs now",
                int(gather.headers.radial.sum()),
            )
        if self.sensors:
            frame, gains = self.sensors(gather.headers)
            tally(
                "{} stations had a component's gain corrected, as the table says", int((gains != 1).any(axis=1).sum())
            )
        else:
            xaz, rays, more = self._measured(gather, rays, axes) if o.orient else (self._stated(gather), rays, more)
            yaz = self.yaz(gather.headers) if self.yaz else xaz + 90 if o.yaz is None else o.yaz
            if (np.abs(np.sin(np.radians(yaz - xaz))) < 0.17).any():
                raise UsageError("xaz and yaz must be 10 degrees or more from parallel")
            frame = frames.from_angles(xaz, yaz - xaz)
            frame = frame if axes is None else frame @ wells.leaning(axes)
        unknown = np.isnan(frame[:, 0, 0])
        tally("{} stations have no frame in the table; they are left as they are, and coded dead", int(unknown.sum()))
        table = frames.described(frame) | more | frames.cosines(frame)
        if o.format == "table":
            return Result(table=table)
        azimuth = np.degrees(np.arctan2(rays[:, 2], rays[:, 1])) * (o.to != "zne")
        tilt = np.degrees(np.arccos(np.clip(rays[:, 0], -1, 1))) * self.tilted
        target = rotation.matrices(azimuth, tilt if o.tilt is None else gather.each(o.tilt))
        matrix = np.tile(np.eye(3), (len(gather), 1, 1))
        matrix[~unknown] = target[~unknown] @ np.linalg.inv((gains[..., None] * frame)[~unknown])
        matrix = np.round(np.linalg.inv(matrix) if o.inv else matrix, 14)
        mixing = np.where(unknown[:, None, None], np.nan, matrix)
        return Result(rotation.rotate(gather.data, matrix), table=table, mixing=mixing)

    def finish(self, whole: bool) -> Columns:
        if self.options.orient and whole and not self.with_direction:
            notice("sx, sy equal gx, gy at every station, so the rays were taken to run north")
        return super().finish(whole)

    def reach(self) -> Reach:
        if self.sensors and "station" in self.sensors.keys:
            return Reach(never=BY_NUMBER)
        return super(Rotation, self).reach() if self.whole else super().reach()
