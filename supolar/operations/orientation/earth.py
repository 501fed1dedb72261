"""Rotations that go by way of up, north and east: to=zne, a table of sensors' axes, and a deviated well."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.messages import UsageError, notice, tally
from supolar.methods.gather import ROTATION
from supolar.methods.orientation import attitudes, rotation, wells
from supolar.methods.polarisation.eigen import eigen
from supolar.methods.windows import span_covariance
from supolar.native import Array
from supolar.operations.contract import Alone, Columns, Ensemble, Margin, Needs, Operation, Result, Turn, Watcher
from supolar.operations.orientation.arrivals import FirstArrivals
from supolar.operations.orientation.turning import Coordinates, RotationSettings, StatedAngles
from supolar.operations.orientation.wells import KEYS, LeaningCheck, Well
from supolar.operations.shared.lookup import Lookup
from supolar.stations import geometry
from supolar.stations.gather import HeadedGather


class _Sensors(NamedTuple):
    """How some stations' sensors lie. Vectors are up, north and east."""

    axes: Array  # (station, z x y, 3); NaN where they are not known
    gains: Array  # (station, z x y)
    rays: Array  # (station, 3): unit vectors, the way that the wave travels
    columns: Columns  # what a measurement adds to the table


def _azimuths(vectors: Array) -> Array:
    return np.degrees(np.arctan2(vectors[:, 2], vectors[:, 1]))


class EarthRotation(Operation[RotationSettings]):
    def __init__(self, settings: RotationSettings) -> None:
        super().__init__(settings)
        rows = None if settings.sensors else settings.table_rows  # a table of xaz, and perhaps yaz
        self._arrivals = FirstArrivals(settings) if settings.orient else None
        self._well = Well(settings) if settings.well else None
        self._stated, self._coordinates = StatedAngles(settings, rows), Coordinates(settings)
        self._yaz = Lookup(rows, ("yaz",), settings.tablekey) if rows and "yaz" in rows.names else None
        self._needs_rays = settings.orient or settings.to != "zne"
        if settings.sensors:
            if not settings.to:
                raise UsageError(f"{settings.table} says how sensors lie; give to=zne, to=radial or to=ray")
            settings.refuse("well", "with a table that has all three axes")
        elif rows and "tilt" in rows.names:
            notice(f"the column tilt of {settings.table} is not used; beside a column tiltaz it would be the sensor's")

    def needs(self) -> Needs:
        settings, watchers = self.settings, list[Watcher]([self._stated])
        if self._needs_rays:
            watchers.append(self._coordinates)
        if settings.orient and not settings.well:
            watchers.append(LeaningCheck())
        sensors_by_number = bool(settings.sensors and "station" in settings.sensors.keys)
        return Needs(
            time=self._arrivals.need() if self._arrivals else Margin(),
            # Of a whole well it needs only the places, and so no common time axis.
            stations=Ensemble(settings.ensemble, common_axis=False) if settings.well == KEYS else Alone(),
            others=ROTATION,
            others_optional=True,
            by_number=self._stated.by_number or sensors_by_number,
            watchers=watchers,
        )

    def _rays(self, gather: HeadedGather, moved: Array | float) -> Array:
        """From source to receiver, which a well's survey may have `moved` from its coordinates."""
        if np.any(moved):
            self._coordinates.any_direction = True
        else:
            self._coordinates(gather)  # for its checks
        east, north = geometry.from_source(gather.headers)
        return attitudes.unit(np.column_stack([geometry.rise(gather.headers), north, east]) + moved)

    def _measured(
        self, gather: HeadedGather, arrivals: FirstArrivals, rays: Array, along_well: Array | None
    ) -> tuple[Array, Array, Columns]:
        """Each tool's xaz, the true rays, and the table's columns."""
        if along_well is None:
            found = arrivals(gather)
            if self.settings.to != "ray":
                del found["tilt"]
            return _azimuths(rays) - found.pop("angle"), rays, found
        spans, picks = arrivals.windows.spans(gather)
        covariance = span_covariance(gather.data, spans, demean=True)
        xaz, rays, polarity = wells.spun(eigen(covariance).axis[..., 0].astype(float), rays, along_well)
        quality = rotation.orient(gather.data, spans, True)["quality"]
        tally("{} stations have no direction across the well in the window", int((quality == 0).sum()))
        unsure = int(((polarity < 0.3) & (quality > 0)).sum())
        tally("{} stations may be 180 degrees out: the ray crosses the well at nearly a right angle", unsure)
        found = {"quality": quality, "polarity": polarity.astype(np.float32)} | picks
        return xaz, rays, arrivals.judged(gather, spans, found)

    def _sensors(self, gather: HeadedGather) -> _Sensors:
        settings, columns = self.settings, dict[str, Array]()
        along_well, moved = self._well(gather.headers) if self._well else (None, 0.0)
        rays = self._rays(gather, moved) if self._needs_rays else np.zeros((len(gather), 3))
        if settings.sensors:
            axes, gains = settings.sensors(gather.headers)
            corrected = int((gains != 1).any(axis=1).sum())
            tally("{} stations had a component's gain corrected, as the table says", corrected)
            return _Sensors(axes, gains, rays, columns)
        if self._arrivals:
            xaz, rays, measured = self._measured(gather, self._arrivals, rays, along_well)
            columns |= measured
        else:
            xaz = self._stated(gather)
        if self._yaz:
            yaz = self._yaz(gather.headers)
        else:
            yaz = xaz + 90 if settings.yaz is None else gather.each(settings.yaz)
        if (np.abs(np.sin(np.radians(yaz - xaz))) < 0.17).any():
            raise UsageError("xaz and yaz must be 10 degrees or more from parallel")
        axes = attitudes.from_angles(xaz, yaz - xaz)
        if along_well is not None:
            axes = axes @ wells.leaning(along_well)
        return _Sensors(axes, np.ones((len(gather), 3)), rays, columns)

    def _wanted_axes(self, gather: HeadedGather, rays: Array) -> Array:
        """Those of the new components."""
        settings, none = self.settings, np.zeros(len(gather))
        tilt = np.degrees(np.arccos(np.clip(rays[:, 0], -1, 1))) if settings.to == "ray" else none
        azimuth = none if settings.to == "zne" else _azimuths(rays)
        return rotation.matrices(azimuth, tilt if settings.tilt is None else gather.each(settings.tilt))

    def __call__(self, gather: HeadedGather) -> Result:
        settings, sensors = self.settings, self._sensors(gather)
        if settings.to == "zne" and not settings.inv:
            again = int(gather.headers.radial.sum())
            tally("{} stations are coded as rotated already; the angles must be theirs now", again)
        known = np.isfinite(sensors.axes.sum(axis=(1, 2)))
        tally("{} stations have no axes in the table; they are left as they are, and coded dead", int((~known).sum()))
        table = {**attitudes.described(sensors.axes), **sensors.columns, **attitudes.cosines(sensors.axes)}
        if settings.format == "table":
            return Result(table=table, last_columns=("snr",))

        recording = sensors.gains[..., None] * sensors.axes  # takes the ground's motion to the samples
        matrices = np.tile(np.eye(3), (len(gather), 1, 1))
        matrices[known] = self._wanted_axes(gather, sensors.rays)[known] @ np.linalg.inv(recording[known])
        matrices = np.round(np.linalg.inv(matrices) if settings.inv else matrices, 14)
        turn = Turn(not settings.inv, np.where(known[:, None, None], matrices, np.nan))
        if settings.to == "zne":
            turn = turn._replace(rotated=False, letters="Z12" if settings.inv else "ZNE")
        gains = np.where(known[:, None], sensors.gains, 1)  # of the motion's channels alone
        of_axes = matrices / gains[..., None] if settings.inv else matrices * gains[:, None]
        return Result(
            rotation.with_rates(rotation.rotate(gather.data, matrices), gather, of_axes),
            table=table,
            last_columns=("snr",),
            turn=turn,
        )
