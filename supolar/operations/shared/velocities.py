"""Stacking velocities and layers, from parameters or from a user's table."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from supolar.messages import DataError, UsageError, notice
from supolar.methods.imaging.moveout import Velocities, VelocityFunction
from supolar.native import Array
from supolar.parameters import kinds
from supolar.parameters.param import Param
from supolar.parameters.settings import Settings

if TYPE_CHECKING:
    from supolar.io.text.tables import Table
    from supolar.methods.imaging.location import Layers

_SPEEDS = kinds.several(kinds.SPEED)
_VPVS = kinds.several(kinds.number(1, 100))
_VPVS_COLUMNS = ("vpvs", "vp_vs", "vp/vs")
_FALLS_TOO_FAST = "Vp/Vs falls so fast that S would reach a deeper reflector sooner; give its mean from the surface"
_SPEED_COLUMNS = ("v", "vnmo", "vrms", "vp", "vel", "velocity")


def _read(path: str) -> Table:
    from supolar.io.text.tables import Table

    return Table(path)


def _require(table: Table, good: Array, fault: str) -> None:
    if not good.all():
        raise DataError(f"{table.path}, line {table.rows[int(np.argmin(good))][0]}: {fault}")


def _speeds(table: Table) -> Array:
    column = table.column(_SPEED_COLUMNS, 1)
    speeds = table.metres(column)
    _require(table, speeds >= 1e-3, "a velocity must be above 0")
    kinds.doubt_speed(speeds.min())
    return speeds


def _s_times_rise(times: Array, vpvs: Array) -> Array:
    """For each of P's times, whether S takes longer to there than to the one before."""
    return np.diff(times * vpvs, prepend=-np.inf) > 0


def _thicknesses(table: Table) -> Array:
    column = table.column(("thickness", "h", "top", "bottom", "depth", "z"), 0)
    name, values = table.names[column].partition("_")[0] if table.names else "", table.metres(column)
    if name in ("thickness", "h", "bottom"):
        found = (np.diff(values, prepend=0) if name == "bottom" else values)[:-1]
        _require(table, found > 0, "each layer must be thicker than 0")
        return found
    if values[0]:
        raise DataError(
            f"{table.path}, line {table.rows[0][0]}: the first layer's top must be 0; "
            "if the column holds something else, name it thickness or bottom in a header row"
        )
    _require(table, np.diff(values, prepend=-1) > 0, "depths must increase")
    return np.diff(values)


class MoveoutSettings(Settings):
    vnmo = Param(_SPEEDS, None, "stacking velocities in m/s; without any, no moveout is applied")
    tnmo = Param(kinds.several(kinds.NUMBER).of("s"), None, "their times in s, increasing")
    vfile = Param(
        kinds.FILE, None, "table in place of both: columns t and v, perhaps vpvs, and cdp if it has several functions"
    )
    vpvs = Param(
        _VPVS,
        None,
        "Vp/Vs, for waves that go down as P and up as S: one, or the mean above each time of tnmo=; 1 for P waves",
    )

    @functools.cached_property
    def _table(self) -> Table | None:
        return _read(self.vfile) if self.vfile else None

    def stated_unit(self) -> float | None:
        """Metres in the velocities' unit, if they state one. Otherwise they are in that of the data's lengths."""
        return self._table.length_unit(self._table.column(_SPEED_COLUMNS, 1)) if self._table else None

    @property
    def stated_vpvs(self) -> tuple[float, ...]:
        """Those of vpvs=; none for P waves."""
        return () if self.vpvs in (None, (1,)) else self.vpvs or ()

    @functools.cached_property
    def velocities(self) -> Velocities | None:
        self.at_most_one("vnmo vfile")
        if not self.vnmo:
            self.refuse("tnmo", "without vnmo=")
            if len(self.stated_vpvs) > 1:
                raise UsageError("a list in vpvs= needs vnmo= and tnmo=; in vfile= it is a column, named vpvs")
            return self._from_table(self._table) if self._table else None
        times = self.tnmo or (0.0,)
        if len(times) != len(self.vnmo) or (np.diff(times) <= 0).any():
            raise UsageError("tnmo= needs one time for each velocity in vnmo=, increasing")
        if len(self.stated_vpvs) not in (0, 1, len(times)):
            raise UsageError("vpvs= needs one value, or one for each time in tnmo=")
        if len(self.stated_vpvs) > 1 and not _s_times_rise(np.array(times), np.array(self.stated_vpvs)).all():
            raise UsageError(_FALLS_TOO_FAST)
        return Velocities([0], [VelocityFunction(times, self.vnmo, self.stated_vpvs)])

    def _from_table(self, table: Table) -> Velocities:
        t, v = table.seconds(table.column(("t", "tnmo", "t0", "time", "twt"), 0)), _speeds(table)
        column = table.find(("cdp", "cmp"))
        cdp = np.zeros(len(t)) if column is None else table.numbers(column)
        column = None if self.vpvs else table.find(_VPVS_COLUMNS)
        vpvs = np.ones(len(t)) if column is None else table.numbers(column)
        if column is not None:
            _require(table, vpvs > 1, "Vp/Vs must be above 1")
            notice(f"{table.path} has a column vpvs, so converted waves are stacked; vpvs=1 stacks P waves")

        cdps, functions = sorted(set(cdp.tolist())), []
        times_rise, s_times_rise = np.ones((2, len(t)), bool)
        for rows in (cdp == value for value in cdps):
            times_rise[rows] = np.diff(t[rows], prepend=-np.inf) > 0
            s_times_rise[rows] = _s_times_rise(t[rows], vpvs[rows])
            ratios = self.stated_vpvs if column is None else vpvs[rows].tolist()
            functions.append(VelocityFunction(t[rows].tolist(), v[rows].tolist(), ratios))
        _require(table, times_rise, "times must increase within each function")
        _require(table, s_times_rise, _FALLS_TOO_FAST)
        return Velocities(cdps, functions)


class LayerSettings(Settings):
    v = Param(_SPEEDS, None, "velocity in m/s; for layers, one for each from the top down")
    thickness = Param(kinds.several(kinds.POSITIVE).of("m"), None, "in m, of each layer but the last")
    vfile = Param(kinds.FILE, None, "table in place of both: columns thickness (or top, or bottom) and v")
    vpvs = Param(kinds.number(1, 100, above=True), None, "Vp/Vs at a free surface, to correct the angles for it")

    def layers(self) -> Layers:
        from supolar.methods.imaging.location import Layers

        self.at_most_one("v vfile")
        self.at_most_one("thickness vfile")
        if self.vfile:
            table = _read(self.vfile)
            return Layers(tuple(_speeds(table).tolist()), tuple(_thicknesses(table).tolist()), self.vpvs)
        if not self.v:
            raise UsageError("give the velocity as v=, or layers as v= with thickness= or as vfile=")
        if len(self.thickness or ()) != len(self.v) - 1:
            raise UsageError("thickness= needs one value for each velocity in v= but the last")
        return Layers(self.v, self.thickness or (), self.vpvs)
