"""Normal and converted-wave moveout, with one mute for all of a station's components."""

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


def converted(t: Array, offset: float, sloth: Array, vpvs: float) -> tuple[Array, Array]:
    """When a wave that goes down as P and up as S arrives, and at what share of the offset it converts.

    `t` is its time at zero offset, and `sloth` is 1/v^2 of P above the reflector. Both legs are straight, and meet
    where Snell's law holds. With u the tangent of P's angle, the offset is depth (u + u / sqrt(g^2 + (g^2 - 1) u^2)).
    """
    depth = np.maximum(t / (1 + vpvs) / np.sqrt(sloth), 1e-6 * abs(offset) + 1e-12)
    reach = abs(offset) / depth + 1e-12
    u = reach * vpvs / (1 + vpvs)
    for _ in range(5):  # Newton's method, from the answer at great depth
        root = np.sqrt(vpvs**2 + (vpvs**2 - 1) * u * u)
        u -= (u + u / root - reach) / (1 + vpvs**2 / root**3)
    return depth * np.sqrt(sloth) * (np.hypot(1, u) + vpvs * np.hypot(1, reach - u)), u / reach


def normal(t: Array, offset: float, sloth: Array) -> Array:
    """When a reflection arrives whose time at zero offset is `t`."""
    return np.sqrt(t * t + offset * offset * sloth)


def correct(station: Array, t0: float, dt: float, t: Array, arrivals: Array, smute: float) -> tuple[Array, Array]:
    """Traces that start at t0, with what is at `arrivals` moved to the times `t`; and which of those are not muted."""
    live, places = live_span(station), (arrivals - t0) / dt
    keep = np.logical_or.accumulate((np.gradient(places) * smute >= 1) & (t >= 0))
    keep &= (places >= 0) & (places <= len(live) - 1)
    keep &= live[np.clip(np.rint(places), 0, len(live) - 1).astype(np.intp)]
    return interpolate(station, places) * keep, keep
