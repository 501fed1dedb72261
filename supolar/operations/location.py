"""Locate off-line reflectors: the events of a section, or times and angles that are given."""

from __future__ import annotations

import numpy as np

from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.imaging import location
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.windows import TAPERS
from supolar.operations import margins, velocities
from supolar.operations.base import Columns, Operation, Result, joined, rows_of
from supolar.operations.periods import LENGTH, Doubt
from supolar.parameters import kinds, times
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations

_SECTION = {"t": (None,)}


def given_events(options: Options) -> Columns:
    """A row for each time with each angle."""
    if not options.angles:
        raise UsageError("t= needs angles=, the angle or angles in the zy plane")
    t, angle = (values.ravel() for values in np.meshgrid(options.t, options.angles, indexing="ij"))
    y, depth = velocities.layers(options).locate(t, angle)
    if (lost := np.isnan(depth)).any():
        raise UsageError(f"no ray reaches t={t[lost][0]:g} s from an angle of {angle[lost][0]:g}: it is past critical")
    return {"t": t, "angle": angle, "y": y.astype(np.float32), "depth": depth.astype(np.float32)}


class Location(Operation):
    PARAMS = (
        *velocities.LAYERS,
        Param("t", kinds.several(kinds.NON_NEGATIVE).of("s"), None, "two-way times in s of events to locate"),
        Param(
            "angles",
            kinds.several(kinds.number(0, 180)).of("degrees"),
            None,
            "their angles; in a section, LO,HI limits events",
        ),
        Param(
            "wl", LENGTH, "0.03", "window in s for the angle, or auto; events lie half of it apart or more", _SECTION
        ),
        Param(
            "win", kinds.choice(("boxcar", *TAPERS)), "hann", "its weights; a taper keeps the next event out", _SECTION
        ),
        Param(
            "nsta", kinds.integer(1, 1001), "1", "neighbouring stations over which the angle is taken; odd", _SECTION
        ),
        Param(
            "ensemble", kinds.KEY_OR_NONE, "fldr", "they are neighbours only while this key stays the same", _SECTION
        ),
        Param("tmin", times.TIME, None, "earliest time of an event", _SECTION),
        Param("tmax", times.TIME, None, "latest", _SECTION),
        Param("minlin", kinds.number(0, 1), "0.6", "least lin of an event", _SECTION),
        Param("threshold", kinds.number(0, 1), "0.3", "least amplitude, as a share of the strongest event's", _SECTION),
    )

    needs = "zy"

    def __init__(self, options: Options) -> None:
        if options.angles and len(options.angles) != 2:
            raise UsageError("without t=, angles=LO,HI is the sector in which events are sought")
        if not set("zy") <= set(options.order or "zy"):
            raise UsageError(f"the angle is measured between z and y, and order={options.order} leaves one out")
        self.how = Estimator(**options.values(("wl", "win", "nsta")))
        self.events, self.layers = (
            location.Events(**options.values(location.Events._fields)),
            velocities.layers(options),
        )
        self.options, self.neighbours = options, self.how.reach
        self._found, self._strongest = list[Columns](), 0.0
        self.doubt = Doubt(options)

    def margin(self, dt: float) -> tuple[int, int]:
        return margins.sliding(dt, self.options.wl), 1

    def __call__(self, gather: Stations) -> Result:
        rows, found = self.events.find(location.measure(gather, self.how), gather.t0, gather.interval())
        self.doubt(gather)
        kept = np.ones(len(rows), bool)
        for limit, side in ((self.options.tmin, 1), (self.options.tmax, -1)):
            if limit is not None:
                kept &= side * (found["t"] - gather.headers.seconds(limit)[rows]) >= 0
        return Result(table=rows_of(found, kept), rows=rows[kept])

    def _strong(self, table: Columns) -> Columns:
        return rows_of(table, table["amplitude"] >= self.options.threshold * self._strongest)

    def tabulate(self, table: Columns) -> Columns:
        self._strongest = max(self._strongest, float(table["amplitude"].max(initial=0)))
        self._found.append(self._strong(table))
        return {}

    def finish(self, whole: bool) -> Columns:
        if not self._found:
            raise DataError("there is no complete station")
        found = self._strong(joined(self._found))
        y, depth = self.layers.locate(found["t"], found["angle"])
        tally("{} events were left out: no ray has their time and angle", int(np.isnan(depth).sum()))
        if not len(y):
            notice("no event was found; check angles=, minlin=, tmin= and tmax=")
        return rows_of({**found, "y": y.astype(np.float32), "depth": depth.astype(np.float32)}, ~np.isnan(depth))
