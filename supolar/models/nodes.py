"""A line of nodes on the sea floor, each lying as it fell, under five lines of shots. Amplitudes are schematic."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from supolar.methods.orientation import attitudes
from supolar.models.arrivals import Arrival, Sampling, Shot
from supolar.native import Array

DEPTH, REFLECTOR, WATER, VP, VS = 300.0, 500.0, 1500.0, 2000.0, 900.0  # the reflector lies this far below the floor
HYDROPHONE, EAST, NORTH = 4.0, 5000.0, 8000.0
_LINES, _BEYOND = (-300, -150, 0, 150, 300), 6  # m north of the nodes; shots beyond each end of their line


def lying(count: int, tilt: float, random: np.random.Generator) -> Array:
    """Attitudes with any heading, and tilts of up to this many degrees."""
    xaz, towards, lean = random.uniform(size=(3, count)) * np.array([[360], [2 * np.pi], [np.radians(tilt)]])
    return attitudes.from_angles(xaz) @ attitudes.turned(
        np.column_stack([0 * lean, np.cos(towards), np.sin(towards)]) * lean[:, None]
    )


def _ray(distance: Array, legs: list[tuple[float, float]]) -> tuple[Array, Array]:
    """The time and the horizontal slowness through layers of these thicknesses and speeds."""
    h, v = np.array(legs).T[..., None]
    lo, hi = 0 * distance, 0 * distance + 1 / v.max()
    for _ in range(40):
        slow = (lo + hi) / 2
        short = (h * slow * v / np.sqrt(1 - (slow * v) ** 2)).sum(axis=0) < distance
        lo, hi = np.where(short, slow, lo), np.where(short, hi, slow)
    return (h / v / np.sqrt(1 - (lo * v) ** 2)).sum(axis=0), lo


def _events(apart: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Times, motion and pressure of the direct wave, the P reflection, the converted wave and P's ghost."""
    distance = np.hypot(*apart.T)
    away = apart / np.maximum(distance, 1e-9)[:, None]
    down = [(DEPTH, WATER), (REFLECTOR, VP)]
    pp = [*down, (REFLECTOR, VP)]
    for legs, strength, rising in (
        (down[:1], 1, -1),
        (pp, 0.2, 1),
        ([*down, (REFLECTOR, VS)], 0.5, 0),
        ([*pp, (2 * DEPTH, WATER)], -0.15, -1),
    ):
        t, slow = _ray(distance, legs)
        sin = slow * (WATER if rising else VS)
        cos, size = np.sqrt(1 - sin * sin), strength * sum(h / v for h, v in legs) / t * (1 if rising else slow * VP)
        up, level = (rising * cos, sin) if rising else (-sin, cos)
        yield t, size[:, None] * np.column_stack([up, level[:, None] * away]), size * abs(rising)


def shots(attitude: Array, dx: float, sampling: Sampling) -> Iterator[Shot]:
    count = len(attitude)
    gx, truth = EAST + dx * np.arange(count), attitudes.described(attitude) | attitudes.cosines(attitude)
    places = [(north, dx * (k + 0.5)) for north in _LINES for k in range(-_BEYOND, count + _BEYOND - 1)]
    for number, (north, east) in enumerate(places, 1):
        apart = np.column_stack([np.full(count, -north), gx - EAST - east])
        events = list(_events(apart))
        keys = {"fldr": number, "ep": number, "tracf": np.arange(count) + 1, "sx": EAST + east, "sy": NORTH + north}
        keys |= {"gx": gx, "gy": NORTH, "gelev": -DEPTH, "offset": np.hypot(*apart.T) * np.sign(apart[:, 1])}
        keys["cdp"] = np.floor((gx - EAST + east) / dx) + _BEYOND + 1
        arrivals = [Arrival(t, np.einsum("sij,sj->si", attitude, motion)) for t, motion, _ in events]
        heard = Shot({}, [Arrival(t, np.outer(p, [1, 0, 0])) for t, _, p in events], []).traces(sampling)[:, 0]
        yield Shot(keys, arrivals, [{"t": events[0][0], **truth}], pressure=HYDROPHONE * heard)
