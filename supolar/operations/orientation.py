"""How each sensor lies, from all of its shots or events. Arrivals are measured as they pass, and solved at the end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from supolar.io.traces.lengths import SCALAR_OF
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.orientation import arrivals, frames, relative, robust, wells
from supolar.methods.orientation.arrivals import Arrivals
from supolar.methods.orientation.sensors import Solution
from supolar.methods.orientation.wiring import wiring
from supolar.native import Array
from supolar.operations import figures
from supolar.operations import wells as surveys
from supolar.operations.base import Columns, Operation, Reach, Result, joined
from supolar.operations.frames import GAINS
from supolar.operations.windows import WINDOW, Windows
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations import geometry
from supolar.stations.gather import Stations

_P, _PLACE = {"wave": ("p",)}, ("gx", "gy", "gelev")
_STATED = ("tmin", "tmax", "pickkey", "picks")
_RAYS = {
    "auto": "straight where the source is well above or below a sensor and its arrivals fit that; otherwise bent",
    "straight": "try for each sensor's whole frame, however flat its rays",
    "bent": "only the azimuths are known, as on land and from earthquakes: sensors are taken as upright",
    "unknown": "the events have no positions: sensors are oriented relative to the first",
}
_ASSUMED = {
    "z_up": "without pressure an arrival has no sign, so each sensor's z is taken to point roughly up",
    "polarity": "some sensors' wavelets are opposite to those of the rest, so they are taken to be reversed",
    "upright": "sensors whose rays give only azimuths are taken as upright; see the column assumed",
    "upgoing": "without pressure, xaz rests on the waves arriving from below; if from above, give arrival=down",
    "downgoing": "without pressure, xaz rests on the waves arriving from above; if from below, give arrival=up",
}


class Measured(NamedTuple):
    arrivals: Arrivals
    columns: Columns  # what the headers say of each


def _doubt_picks(times: Array, distances: Array) -> None:
    values, counts = np.unique(np.round(times, 6), return_counts=True)
    if counts.max(initial=0) > max(len(times) / 4, 9):
        near, far = np.percentile(distances[np.round(times, 6) == values[counts.argmax()]], [10, 90])
        if far > 1.5 * near:
            notice("many first breaks come at one time whatever the distance; if they are no arrival, give after=")


def _words(marks: dict[str, Array], count: int) -> Array:
    found = np.full(count, "", object)
    for name, which in marks.items():
        found[which] += f" {name}"
    return np.array([text[1:] for text in found], str)


class Orientation(Operation):
    PARAMS = (
        Param("wave", kinds.choice(("p", "rayleigh")), "p", "p, the first arrival; or rayleigh"),
        Param(
            "sensorkey",
            kinds.KEYS,
            None,
            "header keys that name a sensor; default gx,gy,gelev, or if those are 0, tracf",
        ),
        Param("rays", kinds.explained(_RAYS), "auto", "what is known of the rays"),
        Param(
            "arrival",
            kinds.choice(("down", "up")),
            None,
            "without pressure or a whole frame: the wave goes down, or up; default down if the source is well above",
            _P,
        ),
        Param("f", kinds.BAND, "0.02,0.04", "LO,HI: the Rayleigh wave's band in Hz", {"wave": ("rayleigh",)}),
        Param(
            "pressure",
            kinds.mapped({"auto": "p?", "1": "p", "0": ""})._replace(type="bool | str"),
            "auto",
            "auto uses any pressure that the first stations have; 1 insists on it; 0 leaves it aside",
            _P,
        ),
        Param("xaz", kinds.ANGLE, None, "where each x was meant to point, if known: it tells swapped from reversed"),
        Param("eventkey", kinds.KEY, "fldr", "for events without positions: the key that an event's stations share"),
        *surveys.PARAMS,
        Param(
            "format",
            kinds.choice(("table", *figures.FORMATS)),
            None,
            "table; or the figure as png, pdf or svg; default: by the suffix of out=, else table",
        ),
        Param(
            "sensor",
            kinds.COUNT,
            None,
            "the row whose arrivals are drawn; default the one that fits worst",
            figures.IN_A_FIGURE,
        ),
        figures.TITLE.within(figures.IN_A_FIGURE),
    )
    SHARED: ClassVar = {
        "Window; by default from the first break, or where the Rayleigh wave is strongest": [
            param.within(_P) if param.name == "after" else param for param in WINDOW if param.name != "autopick"
        ]
    }

    @staticmethod
    def prepare(o: Options) -> None:
        o.check_rising("f")
        surveys.prepare(o)
        o.default("autopick", o.wave == "p" and not o.given & set(_STATED))
        if o.given & set(_STATED):
            o.refuse("after", "with a window or picks that are given")
        if o.wave == "rayleigh":
            o.refuse("well", "with wave=rayleigh")
            if not o.f[0] or o.rays == "straight":
                raise UsageError(
                    "wave=rayleigh needs a band above 0 Hz, and gives no whole frame as rays=straight asks"
                )
            if o.given & {"pickkey", "picks"} and not o.given & {"tmax", "wl"}:
                raise UsageError("a Rayleigh wave's window after a pick needs its end; give tmax=")

    def __init__(self, o: Options) -> None:
        self.options, self.others, self.parts = o, o.pressure if o.wave == "p" else "", list[Measured]()
        if len(o.order or "zxy") < 3:
            raise UsageError("a sensor's orientation needs all of z, x and y")
        self._windows, self.well = Windows(o), surveys.Well(o) if o.well else None
        self.windows = self._windows if o.given & set(_STATED) or o.wl == "auto" else None
        self.keys: Sequence[str] = (*_PLACE, "tracf") if o.sensorkey is None else o.sensorkey
        self._has_pressure = False

    def margin(self, dt: float) -> tuple[int, int]:
        return round(4 / self.options.f[0] / dt) + 1 if self.options.wave == "rayleigh" else 1 << 10, 1

    @property
    def needs_record(self) -> bool:
        return True

    def __call__(self, gather: Stations) -> Result:
        o, headers = self.options, gather.headers
        spans = self.windows.spans(gather)[0] if self.windows else None
        if o.wave == "rayleigh":
            found = arrivals.rayleigh_waves(gather, o.f, spans)
        else:
            after = np.zeros(len(gather)) if o.after is None else headers.seconds(o.after) - gather.t0
            found = arrivals.p_waves(
                gather, 0.05 if o.wl == "auto" else o.wl, np.ceil(after / gather.interval()).clip(0).astype(int), spans
            )
        self._has_pressure |= "p" in gather.others
        east, north = geometry.from_source(headers)
        columns = {"ray": np.column_stack([geometry.rise(headers), north, east]), "place": surveys.places(headers)}
        columns |= {"offset": geometry.scaled(headers, "offset"), "event": headers.key(o.eventkey)}
        if self.well and self.well.path:
            columns["axis"], moved = self.well(headers)
            columns["ray"] += moved
        stored = {*self.keys, *(SCALAR_OF[key] for key in self.keys if key in SCALAR_OF)}
        columns |= {f"key {key}": headers.key(key) for key in stored}
        columns |= {f"true {key}": geometry.scaled(headers, key) for key in self.keys if key in SCALAR_OF}
        return Result(details=[Measured(found, columns | {"id": headers.ids})])

    def _sensors(self, columns: Columns) -> tuple[Array, Array, list[str]]:
        """Each arrival's sensor, an arrival of each sensor, and the keys that name them."""
        keys, values = list(self.keys), {key: columns.get(f"true {key}", columns[f"key {key}"]) for key in self.keys}
        if self.options.sensorkey is None:  # row by row of the map, and down each well
            keys = keys[:3] if columns["place"].any(axis=1).all() else keys
            values = {"gy": values["gy"], "gx": values["gx"], "gelev": -values["gelev"]} | {
                key: values[key] for key in keys[3:]
            }
        names = [columns["id"]] if columns["id"].any() else []
        return *robust.numbered(
            [*names, np.zeros(len(columns["id"])), *(np.round(v, 6) for v in reversed(values.values()))]
        ), keys

    def _solved(self, found: Arrivals, columns: Columns, sensor: Array, count: int) -> Solution:
        o, rays, reference = self.options, columns["ray"], None
        rising, level = np.full(len(rays), {None: 0, "up": 1, "down": -1}[o.arrival]), rays[:, 1:].any(axis=1)
        straight = False if o.wave == "rayleigh" or o.well else {"auto": None, "straight": True}.get(o.rays, False)
        on_a_line = not level.any() and columns["offset"].any() and o.rays != "unknown"
        if on_a_line:
            notice("there are no coordinates, so north is taken to be the way that waves travel at positive offsets")
            rays = np.column_stack([rays[:, 0], columns["offset"], 0 * rays[:, 0]])
        elif o.rays == "unknown" or not level.any():
            if o.well:
                raise DataError("well= needs the sources' positions, in sx, sy and selev or sdepth")
            (rays, rising, reference), straight = relative.rays(found, sensor, columns["event"]), False
        if o.autopick:
            _doubt_picks(found.time[found.usable], np.linalg.norm(rays[found.usable], axis=1))
        if o.well:
            leaning = wells.leaning(columns["axis"] if "axis" in columns else surveys.along_receivers(columns["place"]))
            rays = np.einsum("sij,sj->si", leaning, rays)
            rising = np.where(rays[:, 0] < 0, -1, 1)
        solution = self.solution = Solution(found, sensor, count, rays, rising, straight)
        self._azimuths = solution.azimuths() if o.format != "table" else None
        known = ~np.isnan(solution.frame[:, 0, 0])
        solution.flags |= wiring(solution.frame, np.full(count, np.nan if o.xaz is None else o.xaz))
        if o.well:
            solution.frame = solution.frame @ leaning[np.unique(sensor, return_index=True)[1]]
            solution.assumed = {"along_well": known}
        if reference is not None:
            solution.count_from(reference)
            notice(f"the events have no positions, so north is taken to be the x of the sensor in row {reference + 1}")
        solution.assumed["line_north"] = known & on_a_line
        return solution

    def finish(self, whole: bool) -> Columns:
        if not self.parts:
            raise DataError("there is no complete station to orient")
        found, columns = Arrivals.joined([p.arrivals for p in self.parts]), joined([p.columns for p in self.parts])
        self.parts.clear()
        sensor, first, keys = self._sensors(columns)
        count, s = len(first), self._solved(found, columns, sensor, len(first))
        s.flags["dead_p"] &= self._has_pressure
        for name, text in _ASSUMED.items():
            if np.any(s.assumed.get(name)) and self.options.wave == "p" and "relative" not in s.assumed:
                notice(text)
        tally("{} sensors could not be oriented; their flags say why", int(np.isnan(s.frame[:, 0, 0]).sum()))
        if count > 2 and s.flags["reversed_z"].all():
            notice("every sensor's z is reversed: either z points down (zpos=down), or pressure is negative")
        angles, tilted = frames.described(s.frame), s.whole | bool(self.options.well)
        table = {key: columns[f"key {key}"][first] for key in keys}
        table |= {
            "shots": np.bincount(sensor, s.kept > 0, count).astype(int),
            "xaz": angles["xaz"],
            "xaz_error": s.xaz_error,
        }
        table |= {name: np.where(tilted, angles[name], np.nan) for name in ("tilt", "tiltaz")}
        table |= {"misfit": s.misfit, "flags": _words(s.flags, count), **frames.cosines(s.frame)}
        table |= {
            "tilt_error": s.tilt_error,
            "angle": np.round(-angles["xaz"] % 360, 3),
            "assumed": _words(s.assumed, count),
        }
        table |= {name: np.round(table[name], 3) for name in ("xaz_error", "tilt_error", "misfit")}
        table |= dict(zip(GAINS, np.round(s.gains.T, 4), strict=True))
        table |= {SCALAR_OF[key]: columns[f"key {SCALAR_OF[key]}"][first] for key in keys if key in SCALAR_OF}
        table |= {"records": np.bincount(sensor), **({"id": columns["id"][first]} if columns["id"].any() else {})}
        self.table, self._keys, self._places = table, keys, columns["place"][first]
        return table

    def figure(self, details: Sequence[Any]) -> Any:
        from supolar.plot.orientation import Check, sign_off

        o, table, s = self.options, self.table, self.solution
        if (o.sensor or 0) > s.count:
            raise DataError(f"sensor={o.sensor} was asked for, and the data have {s.count}")
        row = o.sensor - 1 if o.sensor else int(np.nan_to_num(table["misfit"], nan=-1).argmax())
        name = "  ".join(
            [f"{key} {table[key][row]:.10g}" for key in self._keys if table[key].any()]
            + [*table.get("id", [])[row : row + 1]]
        )
        assert self._azimuths
        own = (s.sensor == row) & (s.weights > 0)
        return sign_off(
            table, self._places, Check(row, name, *(each[own] for each in (*self._azimuths, s.kept))), o.title
        )

    def reach(self) -> Reach:
        return Reach(never="it pools all of the file")
