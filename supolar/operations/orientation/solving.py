"""How each sensor lies, from all of its arrivals: supolorient's table and figure."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from supolar.engine.input import Input
from supolar.engine.writers.base import opened
from supolar.engine.writers.figures import DetailCollector
from supolar.engine.writers.screen import FigureDestination
from supolar.io.text.writer import CsvWriter
from supolar.io.traces.lengths import SCALAR_OF
from supolar.messages import DataError, notice, tally
from supolar.methods.orientation import attitudes, relative, robust, wells
from supolar.methods.orientation.sensors import Solution
from supolar.methods.orientation.wiring import wiring
from supolar.methods.quality.faults import words
from supolar.native import Array
from supolar.operations.orientation.sensor_table import GAINS
from supolar.operations.orientation.sensors import Measured, OrientationSettings
from supolar.operations.orientation.wells import along_receivers

_ASSUMED = {
    "z_up": "without pressure an arrival has no sign, so each sensor's z is taken to point roughly up",
    "polarity": "some sensors' wavelets are opposite to those of the rest, so they are taken to be reversed",
    "upright": "sensors whose rays give only azimuths are taken as upright; see the column assumed",
    "upgoing": "without pressure, xaz rests on the waves arriving from below; if from above, give arrival=down",
    "downgoing": "without pressure, xaz rests on the waves arriving from above; if from below, give arrival=up",
}


def _check_picks(times: Array, distances: Array) -> None:
    values, counts = np.unique(np.round(times, 6), return_counts=True)
    if counts.max(initial=0) > max(len(times) / 4, 9):
        near, far = np.percentile(distances[np.round(times, 6) == values[counts.argmax()]], [10, 90])
        if far > 1.5 * near:
            notice("many first breaks come at one time whatever the distance; if they are no arrival, give after=")


class Orientation:
    """The solution for all sensors. `table` has a row for each."""

    def __init__(self, settings: OrientationSettings, parts: Sequence[Measured]) -> None:
        if not parts:
            raise DataError("there is no complete station to orient")
        self._settings, self._measured = settings, Measured.joined(parts)
        self._keys = self._naming_keys()
        self._sensor, self._first = self._numbered()  # each arrival's sensor; and an arrival of each sensor
        self._solution = self._solved()
        self._remark()
        self.table = self._table()

    def _naming_keys(self) -> list[str]:
        keys = list(self._settings.sensor_keys)
        if self._settings.sensorkey is None and self._measured.places.any(axis=1).all():
            keys.remove("tracf")  # the places tell them apart
        return keys

    def _numbered(self) -> tuple[Array, Array]:
        scaled, ids = self._measured.scaled, self._measured.ids
        columns = [scaled[key] for key in self._keys]
        if self._settings.sensorkey is None:  # row by row of the map, and down each well
            columns[:3] = scaled["gy"], scaled["gx"], -scaled["gelev"]
        names = [ids] if ids.any() else []
        return robust.numbered([*names, np.zeros(len(ids)), *(np.round(values, 6) for values in reversed(columns))])

    def _solved(self) -> Solution:
        settings, measured, count = self._settings, self._measured, len(self._first)
        found, rays, reference = measured.arrivals, measured.rays, None
        rising = np.full(len(rays), {None: 0, "up": 1, "down": -1}[settings.arrival])
        straight = {"auto": None, "straight": True}.get(settings.rays, False)
        if settings.wave == "rayleigh" or settings.well:
            straight = False

        has_bearings = rays[:, 1:].any()
        on_a_line = not has_bearings and measured.offsets.any() and settings.rays != "unknown"
        if on_a_line:
            notice("there are no coordinates, so north is taken to be the way that waves travel at positive offsets")
            rays = np.column_stack([rays[:, 0], measured.offsets, np.zeros(len(rays))])
        elif settings.rays == "unknown" or not has_bearings:
            if settings.well:
                raise DataError("well= needs the sources' positions, in sx, sy and selev or sdepth")
            rays, rising, reference = relative.rays(found, self._sensor, measured.events)
            straight = False
        if settings.autopick:
            _check_picks(found.time[found.usable], np.linalg.norm(rays[found.usable], axis=1))
        if settings.well:  # the rays are given to the solution as a tool would see them if it were stood upright
            along_well = along_receivers(measured.places) if measured.along_well is None else measured.along_well
            leaning = wells.leaning(along_well)
            rays = np.einsum("sij,sj->si", leaning, rays)
            rising = np.where(rays[:, 0] < 0, -1, 1)

        solution = Solution(found, self._sensor, count, rays, rising, straight)
        solution.flag_odd_wavelets(measured.events)
        if reference is None:
            solution.keep_y(settings.xaz)
        self._azimuths = solution.azimuths() if settings.format != "table" else None
        known = ~np.isnan(solution.attitude).any(axis=(1, 2))
        solution.flags |= wiring(solution.attitude, np.full(count, np.nan if settings.xaz is None else settings.xaz))
        solution.flags["dead_p"] &= measured.has_pressure
        if settings.well:
            solution.attitude = solution.attitude @ leaning[np.unique(self._sensor, return_index=True)[1]]
            solution.assumed = {"along_well": known}
        if reference is not None:
            solution.count_from(reference)
            notice(f"the events have no positions, so north is taken to be the x of the sensor in row {reference + 1}")
        solution.assumed["line_north"] = known & on_a_line
        return solution

    def _remark(self) -> None:
        solution = self._solution
        for name, text in _ASSUMED.items():
            if np.any(solution.assumed.get(name)) and self._settings.wave == "p" and "relative" not in solution.assumed:
                notice(text)
        lost = int(np.isnan(solution.attitude).any(axis=(1, 2)).sum())
        tally("{} sensors could not be oriented; their flags say why", lost)
        tally("{} sensors may be 180 degrees out; see unresolved_180", int(np.sum(solution.flags["unresolved_180"])))
        inverted = int((solution.flags["reversed_z"] | solution.flags["upside_down"]).sum())
        if inverted > max((solution.count - lost) / 2, 1):
            share = "every sensor's z is" if inverted == solution.count else f"the z of {inverted} sensors is"
            notice(f"{share} reversed: either z points down (zpos=down), or pressure is negative")

    def _table(self) -> dict[str, Array]:
        solution, measured, first, count = self._solution, self._measured, self._first, len(self._first)
        angles = attitudes.described(solution.attitude)
        tilt_known = solution.whole | bool(self._settings.well)
        scalars = [SCALAR_OF[key] for key in self._keys if key in SCALAR_OF]
        return {
            **{key: measured.stored[key][first] for key in self._keys},
            "shots": np.bincount(self._sensor, solution.kept > 0, count).astype(int),
            "xaz": angles["xaz"],
            "xaz_error": np.round(solution.xaz_error, 3),
            "tilt": np.where(tilt_known, angles["tilt"], np.nan),
            "tiltaz": np.where(tilt_known, angles["tiltaz"], np.nan),
            "misfit": np.round(solution.misfit, 3),
            "flags": words(solution.flags, count),
            **attitudes.cosines(solution.attitude),
            "tilt_error": np.round(solution.tilt_error, 3),
            "angle": np.round(-angles["xaz"] % 360, 3),
            "assumed": words(solution.assumed, count),
            **dict(zip(GAINS, np.round(solution.gains.T, 4), strict=True)),
            **{key: measured.stored[key][first] for key in scalars},
            "records": np.bincount(self._sensor),
            **({"id": measured.ids[first]} if measured.ids.any() else {}),
        }

    def figure(self) -> Any:
        from supolar.plot.orientation import Check, sign_off

        chosen, table, solution = self._settings.sensor, self.table, self._solution
        if chosen and chosen > solution.count:
            raise DataError(f"sensor={chosen} was asked for, and the data have {solution.count}")
        row = chosen - 1 if chosen else int(np.nan_to_num(table["misfit"], nan=-1).argmax())
        words = [f"{key} {table[key][row]:.10g}" for key in self._keys if table[key].any()]
        if "id" in table:
            words.append(table["id"][row])
        assert self._azimuths
        own = (solution.sensor == row) & (solution.weights > 0)
        check = Check(row, "  ".join(words), *(each[own] for each in (*self._azimuths, solution.kept)))
        return sign_off(table, self._measured.places[self._first], check, self._settings.title)


class OrientationWriter(DetailCollector):
    """Keeps the arrivals, and at the end writes the table, or the figure and perhaps the table too."""

    uncuttable = "it pools all of the file"

    def __init__(self, settings: OrientationSettings) -> None:
        super().__init__()
        self._settings = settings

    def open(self, stack: contextlib.ExitStack, source: Input) -> None:
        settings, drawn = self._settings, self._settings.format != "table"
        self._csv = self._draw = None
        if settings.report or not drawn:
            self._csv = CsvWriter(stack.enter_context(opened(settings.report or settings.out, binary=False)))
        if drawn:
            self._draw = stack.enter_context(FigureDestination(settings.out, settings.format, settings.dpi).opened())

    def finish(self) -> None:
        found = Orientation(self._settings, self.details)
        if self._csv:
            self._csv.write(found.table)
        if self._draw:
            self._draw(found.figure())
