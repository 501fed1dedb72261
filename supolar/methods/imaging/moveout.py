"""Normal and converted-wave moveout, with one mute for all of a station's components."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from supolar import native
from supolar.frozen import Frozen
from supolar.methods.resample import interpolate, tap_table
from supolar.native import Array, Op

_BETWEEN_TIMES = 64  # steps in which PS time is turned back into P's
_NEAREST = 4  # functions that count at a place on the map


class VelocityFunction(Frozen):
    """P's stacking velocity at some of its two-way times. As in SU, it is linear between them."""

    times: Sequence[float]
    velocities: Sequence[float]
    vpvs: Sequence[float] = ()  # for converted waves: one for all times, or at each the ratio of S's time to P's

    def at(self, t: Array) -> tuple[Array, Array | float]:
        """The velocity, and Vp/Vs, above the reflectors whose times at zero offset are `t`. For P waves, that is 1."""
        vpvs: Array | float = self.vpvs[0] if self.vpvs else 1.0
        if len(set(self.vpvs)) > 1:
            fine = np.linspace(self.times[:-1], self.times[1:], _BETWEEN_TIMES, axis=1).ravel()
            ratios = np.interp(fine, self.times, self.vpvs)
            vpvs = np.interp(t, fine * (1 + ratios) / 2, ratios)
        return np.interp(2 * t / (1 + vpvs) if self.vpvs else t, self.times, self.velocities), vpvs


class Velocities(Frozen):
    """Functions at some CDPs. As in SU, it is 1/v^2 that is interpolated between them."""

    cdps: Sequence[float]  # increasing
    functions: Sequence[VelocityFunction]

    @property
    def converted(self) -> bool:
        return bool(self.functions[0].vpvs)

    def shares_on_a_line(self, cdps: Array) -> Array:
        """(station, function): each function's share at these CDPs. With one function, there is one row for all."""
        places = np.interp(cdps if len(self.cdps) > 1 else cdps[:1], self.cdps, range(len(self.cdps)))
        return np.maximum(1 - np.abs(places[:, None] - np.arange(len(self.cdps))), 0)

    def shares_on_a_map(self, places: Array, own_places: Array) -> Array:
        """The same at these places, east + i north, where the functions lie at `own_places`.

        The nearest few share by their inverse distances. Each one's share falls to 0 as it ceases to be among them.
        """
        if len(self.cdps) == 1:
            return np.ones((1, 1))
        nearness = 1 / np.maximum(np.abs(places[:, None] - own_places), 1e-6)
        if len(self.cdps) > _NEAREST:
            next_nearest = np.sort(nearness, axis=1)[:, -_NEAREST - 1, None]
            nearness = np.maximum(nearness - next_nearest * (1 - 1e-9), 0)
        return nearness**2 / (nearness**2).sum(axis=1, keepdims=True)

    def at(self, shares: Array, t: Array) -> tuple[Array, Array | float]:
        """1/v^2 and Vp/Vs for stations that have these shares. `t` has a row for each, or one for all."""
        sloth, ratios = np.zeros(1), []
        for k in np.flatnonzero(shares.any(axis=0)).tolist():
            velocity, vpvs = self.functions[k].at(t)
            sloth = sloth + shares[:, k, None] / velocity**2
            ratios.append((shares[:, k, None], vpvs))
        if all(np.ndim(vpvs) == 0 and vpvs == ratios[0][1] for _, vpvs in ratios):
            return sloth, ratios[0][1]
        return sloth, sum((share * vpvs for share, vpvs in ratios), np.zeros(1))


def live_ends(stations: Array) -> tuple[Array, Array]:
    """Each station's first and last sample that moves: what lies outside has been muted."""
    first, last = np.zeros(len(stations), int), np.full(len(stations), stations.shape[-1] - 1)
    muted = ~stations[..., [0, -1]].any(axis=1).all(axis=-1)
    if not muted.any():
        return first, last
    moving = (stations[muted] != 0).max(axis=1, initial=False)
    first[muted] = np.where(moving.any(axis=1), moving.argmax(axis=1), stations.shape[-1] + 1)
    last[muted] -= moving[:, ::-1].argmax(axis=1)
    return first, last


def live_span(stations: Array) -> Array:
    """The same as (station, sample)."""
    (first, last), samples = live_ends(stations), np.arange(stations.shape[-1])
    return (samples >= first[:, None]) & (samples <= last[:, None])


def converted(t: Array, offset: Array, sloth: Array, vpvs: Array | float) -> tuple[Array, Array]:
    """When a wave that goes down as P and up as S arrives, and at what share of the offset it converts.

    `t` is its time at zero offset, and `sloth` is 1/v^2 of P above the reflector. Both legs are straight, and meet
    where Snell's law holds. With u the tangent of P's angle, the offset is depth (u + u / sqrt(g^2 + (g^2 - 1) u^2)).
    """
    depth = np.maximum(t / (1 + vpvs) / np.sqrt(sloth), 1e-6 * abs(offset) + 1e-12)
    spread = abs(offset) / depth + 1e-12
    u = spread * vpvs / (1 + vpvs)
    for _ in range(5):  # Newton's method, from the answer at great depth
        ratio = 1 / np.sqrt(vpvs**2 + (vpvs**2 - 1) * u * u)  # of S's tangent to P's
        u -= (u + u * ratio - spread) / (1 + vpvs**2 * ratio * ratio * ratio)
    down, up = np.sqrt(1 + u * u), np.sqrt(1 + np.square(spread - u))  # the legs' lengths, in depths
    return depth * np.sqrt(sloth) * (down + vpvs * up), u / spread


def normal(t: Array, offset: Array, sloth: Array) -> Array:
    """(station, sample): when a reflection arrives whose time at zero offset is `t`. `offset` is a column."""
    if not native.kernel:
        return np.sqrt(offset * offset * sloth + t * t)
    out = np.empty((len(offset), t.shape[-1]))
    t, sloth = np.broadcast_to(t, out.shape), np.broadcast_to(sloth, out.shape)
    return native.run(Op.NORMAL, sloth, out, extra=t, table=offset.astype(np.float64))


@functools.cache
def _wide_taps() -> Array:
    """For the kernel, which takes four at a time."""
    return np.pad(tap_table(), ((0, 0), (0, 2)))


def correct(stations: Array, t0: Array, dt: float, t: Array, arrivals: Array, smute: float, out: Array) -> None:
    """Move what is at `arrivals`, in stations that start at t0, to the times `t`. Both are (station, sample).

    `out` is (station, 4, sample). Its last row becomes 1 where a sample is not muted, and 0 where it is.
    """
    (first, last), count, rate = live_ends(stations), arrivals.shape[-1], 1 / dt
    lo, hi = np.maximum(first - 0.5, 0), np.minimum(last + 0.5, stations.shape[-1] - 1)
    if native.kernel and stations.shape[-1] < 1 << 20:
        more = np.column_stack(np.broadcast_arrays(t0, rate, 1 / smute, np.count_nonzero(t < 0, axis=-1), lo, hi))
        native.run(Op.MOVE, stations, out, count, extra=np.hstack([arrivals, more]), table=_wide_taps())
        return
    places = (arrivals - t0[:, None]) * rate
    keep = np.logical_or.accumulate((np.gradient(places, axis=-1) >= 1 / smute) & (t >= 0), axis=-1)
    keep &= (places >= lo[:, None]) & (places <= hi[:, None])
    out[:, :3] = np.array([interpolate(*each) for each in zip(stations, places, strict=True)]) * keep[:, None]
    out[:, 3] = keep
