"""Normal moveout, with one mute for all of a station's components."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar.methods.resample import interpolate
from supolar.native import Array


class Velocities(NamedTuple):
    """Functions of time at some CDPs. As in SU, v is linear in time and 1/v^2 is linear between CDPs."""

    cdps: Sequence[float]  # increasing
    functions: Sequence[tuple[Sequence[float], Sequence[float]]]  # times and velocities

    def sloth(self, cdp: float, t: Array) -> Array:
        place = float(np.interp(cdp, self.cdps, range(len(self.cdps))))
        below, share = int(place), place % 1
        sloth = np.interp(t, *self.functions[below]) ** -2.0
        return (1 - share) * sloth + share * np.interp(t, *self.functions[below + 1]) ** -2.0 if share else sloth


def live_span(station: Array) -> Array:
    """From the first sample that moves to the last: what lies outside has been muted."""
    moving = (station != 0).max(axis=0)
    return np.logical_or.accumulate(moving) & np.logical_or.accumulate(moving[::-1])[::-1]


def correct(station: Array, t: Array, dt: float, offset: float, sloth: Array, smute: float) -> tuple[Array, Array]:
    """A station's traces at zero offset, and which of their samples are not muted."""
    live = live_span(station)
    if not offset or len(t) < 2:
        return station, live
    places = (np.sqrt(t * t + offset * offset * sloth) - t[0]) / dt
    keep = np.logical_or.accumulate((np.gradient(places) * smute >= 1) & (t >= 0)) & (places <= len(t) - 1)
    keep &= live[np.clip(np.rint(places), 0, len(t) - 1).astype(np.intp)]
    return interpolate(station, places) * keep, keep
