"""Events whose positions are not known. Each is taken to reach all levels of a well from one azimuth."""

from __future__ import annotations

import numpy as np

from supolar.messages import DataError
from supolar.methods.gather import divide
from supolar.methods.orientation.arrivals import Arrivals
from supolar.methods.orientation.robust import numbered
from supolar.native import Array


def _of_events(measured: Array, weights: Array, sensor: Array, event: Array) -> tuple[Array, int]:
    """For events of unknown position, each seen in one direction by all sensors: that direction, for each arrival.

    It counts from the x of the first sensor that shares an event, whose number is also given. It is 0 for an arrival
    that nothing links to that sensor.
    """

    def summed(index: Array, values: Array) -> Array:
        total = np.bincount(index, values.real) + 1j * np.bincount(index, values.imag)
        return divide(total, np.abs(total))[index]

    weights = weights * (np.bincount(event, weights > 0)[event] > 1)
    if not weights.any():
        return 0 * measured, -1
    first, weights = int(sensor[weights > 0].min()), np.minimum(weights, 4 * np.median(weights[weights > 0]))
    doubled, turns, trusted = measured**2, (sensor == first) + 0j, weights
    for step in range(20):
        ways = summed(event, trusted * doubled * turns)
        turns = summed(sensor, trusted * ways * doubled.conj())
        if step > 4:
            off = np.abs(np.angle(doubled * turns * ways.conj()))
            trusted = weights / (1 + (off / max(2 * np.median(off[weights > 0]), 0.02)) ** 2)
    ways, signs = np.sqrt(ways), (sensor == first) + 0j
    agree = np.sqrt(trusted) * (measured * np.sqrt(turns) * ways.conj()).real
    for _ in range(8):
        sides = summed(event, agree * signs)
        signs = summed(sensor, agree * sides)
    return ways * sides * (np.sqrt(turns) * signs)[sensor == first][0].conj() * (weights > 0), first


def _beyond_apex(times: Array, usable: Array, event: Array, sensor: Array) -> Array:
    """Which arrivals came after an event's earliest in the order of the levels, where it lies amid them.

    The wave goes up on one side of that level and down on the other.
    """
    found, order = np.zeros(len(times), bool), np.lexsort((sensor, event))
    order = order[usable[order]]
    for rows in np.split(order, np.flatnonzero(np.diff(event[order])) + 1):
        if len(rows) >= 7:
            smooth = np.median(np.lib.stride_tricks.sliding_window_view(times[rows], 3), axis=1)
            least = np.flatnonzero(smooth == smooth.min())
            apex, slopes = int(least.mean()), np.sign(np.diff(smooth))
            falls, rises = -slopes[:apex], slopes[apex:]
            if min(falls.sum(), rises.sum()) >= 2 and min(falls.min(), rises.min()) >= 0:
                found[rows[apex + 2 :]] = True
    return found


def rays(found: Arrivals, sensor: Array, event: Array) -> tuple[Array, Array, int]:
    """Rays, the way that each goes, and the sensor that they count from. A sensor that recurs begins an event."""
    pair = numbered([sensor, event])[0]
    again = np.empty(len(pair), int)
    again[np.argsort(pair, kind="stable")] = np.arange(len(pair)) - np.repeat(np.cumsum(n := np.bincount(pair)) - n, n)
    event, usable = numbered([again, event])[0], found.usable & ~found.dead[:, :3].any(axis=1)
    rising = np.where(_beyond_apex(found.time, usable, event, sensor), -1, 1)
    level = (found.axis[:, 1] + 1j * found.axis[:, 2]).astype(complex)
    level *= np.where((found.flow > 0.4) | (found.axis[:, 0] * rising >= 0), 1, -1)
    weights = usable * np.abs(level) ** 2 / (found.scatter**2 + 1e-3)
    ways, reference = _of_events(np.exp(1j * np.angle(level)), weights, sensor, event)
    if reference < 0 and usable.any():
        raise DataError(
            "the stations have no source positions or offsets, and no two sensors share an event; "
            "set sx to gy, or see sensorkey= and eventkey="
        )
    return np.column_stack([0 * weights, ways.real, ways.imag]), rising, reference
