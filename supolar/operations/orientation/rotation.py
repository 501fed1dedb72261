"""Rotate components: by angles that are stated, or that follow from the coordinates or from a first arrival."""

from __future__ import annotations

import numpy as np

from supolar.messages import tally
from supolar.methods.gather import ROTATION
from supolar.methods.orientation import rotation
from supolar.native import Array
from supolar.operations.contract import Alone, Margin, Needs, Operation, Result, Tuning, Turn
from supolar.operations.orientation.turning import Coordinates, RotationSettings, StatedAngles
from supolar.operations.orientation.wells import LeaningCheck
from supolar.operations.shared.lookup import Lookup
from supolar.stations.gather import HeadedGather


class Rotation(Operation[RotationSettings]):
    """Turns x towards y by an angle, and then perhaps z towards the new x by a tilt."""

    def __init__(self, settings: RotationSettings, with_tilt: bool = False) -> None:
        """`with_tilt` puts a first arrival's tilt in the table, even if it is not asked for by to=ray."""
        super().__init__(settings)
        rows = settings.table_rows
        self._arrivals = None
        if settings.orient:
            from supolar.operations.orientation.arrivals import FirstArrivals

            self._arrivals = FirstArrivals(settings)
        self._stated, self._coordinates = StatedAngles(settings, rows), Coordinates(settings)
        self._tilt_table = Lookup(rows, ("tilt",), settings.tablekey) if rows and settings.tilts_in_table else None
        self._tilted = with_tilt or settings.to == "ray" or settings.tilt is not None or settings.tilts_in_table

    def needs(self) -> Needs:
        if self._arrivals:
            return Needs(
                time=self._arrivals.need(),
                stations=Alone(),
                others=ROTATION,
                others_optional=True,
                watchers=[LeaningCheck()],
                tuning=Tuning(block_factor=3 if self.settings.format == "table" else 1),
            )
        return Needs(
            time=Margin(),
            stations=Alone(),
            others=ROTATION,
            others_optional=True,
            by_number=self._stated.by_number,
            watchers=[self._stated, self._coordinates] if self.settings.to else [self._stated],
            tuning=Tuning(zero_copy=True),
        )

    def _from_coordinates(self, gather: HeadedGather) -> dict[str, Array]:
        xaz, ray = self._stated(gather), self._coordinates(gather)
        if self.settings.to == "ray" and self.settings.tilt is None and not self._tilt_table:
            horizontal = int((ray.incidence == 90).sum())
            tally("{} stations are level with their source, so the ray was taken as level; see tilt=", horizontal)
        return {"angle": np.nan_to_num(ray.azimuth - xaz) % 360, "tilt": ray.incidence}

    def _columns(self, gather: HeadedGather) -> dict[str, Array]:
        if self._arrivals:
            found = self._arrivals(gather)
        elif self.settings.to:
            found = self._from_coordinates(gather)
        else:
            found = {"angle": self._stated(gather)}
        if self._tilt_table:
            found["tilt"] = self._tilt_table(gather.headers)
        elif self.settings.tilt is not None:
            found["tilt"] = gather.each(self.settings.tilt)
        elif not self._tilted:
            found.pop("tilt", None)
        return found

    def __call__(self, gather: HeadedGather) -> Result:
        settings, table = self.settings, self._columns(gather)
        if settings.format == "table":
            return Result(table=table, last_columns=("snr",))
        x_to_y = 90 if settings.yaz is None or settings.xaz is None else settings.yaz - settings.xaz
        matrices = rotation.matrices(table["angle"], table.get("tilt", 0 * table["angle"]), x_to_y, settings.inv)
        turned = rotation.with_rates(rotation.rotate(gather.data, matrices), gather, matrices)
        return Result(turned, table=table, last_columns=("snr",), turn=Turn(not settings.inv, matrices))


def rotating(settings: RotationSettings, with_tilt: bool = False) -> Operation[RotationSettings]:
    """The operation that these settings ask for."""
    if not settings.by_way_of_zne:
        return Rotation(settings, with_tilt)
    from supolar.operations.orientation.earth import EarthRotation

    return EarthRotation(settings)
