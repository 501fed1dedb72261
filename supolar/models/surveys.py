"""Zheng's (1995) surveys beside a fault, a dome and a reef.

The line runs east along x, and the target lies on its right, the +y side. Times and directions are those
of P rays. Amplitudes are schematic: they fall with travel time, and there is no free surface.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supolar.methods.imaging.location import Layers
from supolar.models import rays
from supolar.models.arrivals import Arrival, Shot, line_keys
from supolar.native import Array

_UP = np.array([1.0, 0, 0])
_FADE = np.sin(np.radians(20))  # a dome's echo fades as its face tilts along the line


class Survey(NamedTuple):
    layers: Layers
    flats: tuple[tuple[float, float], ...]  # depth and strength of level reflectors; the last is the main one
    y: float  # of the target
    radii: tuple[float, float, float] | None  # of a dome on the last flat: z, x, y. None is the fault
    end_on: bool = False


SURVEYS = {
    "fault": Survey(Layers((2000.0,)), ((500, 1),), 150, None),
    "dome": Survey(Layers((2000.0,)), ((500, 1),), 150, (100, 37.5, 25)),
    "weathered": Survey(Layers((1300.0, 2000.0), (20.0,)), ((20, 0.5), (500, 1)), 150, (50, 37.5, 25)),
    "reef": Survey(Layers((2750.0,)), ((990, 1),), 200, (168, 100, 50), end_on=True),
}


def _spreads(survey: Survey) -> list[tuple[float, Array]]:
    if survey.end_on:
        return [(sx, sx + np.arange(200.0, 1101, 100)) for sx in np.arange(0.0, 1101, 100).tolist()]
    stations = np.arange(0.0, 1001, 20)
    return [(sx, stations[stations != sx]) for sx in np.arange(0.0, 1001, 100).tolist()]


def _reflections(survey: Survey, source: Array, receivers: Array) -> Iterator[tuple[Array, Array | float]]:
    """Each event's reflection points and strength."""
    for depth, strength in survey.flats:
        yield rays.on_plane(_UP, -depth * _UP, source, receivers), strength
    foot = np.array([-depth, 875.0 if survey.end_on else 500.0, survey.y])
    if survey.radii:
        points, normal = rays.on_dome(survey.layers, foot, np.array(survey.radii), source, receivers)
        yield points, 0.5 * np.exp(-((normal[:, 1] / _FADE) ** 2))
    else:  # the fault rises at 45 degrees from its foot, away from the line
        yield rays.on_plane(np.array([1, 0, -1]) / np.sqrt(2), foot, source, receivers), 1.0


def shots(survey: Survey) -> Iterator[Shot]:
    for number, (sx, gx) in enumerate(_spreads(survey), 1):
        source, receivers = np.array([0, sx, 0]), gx[:, None] * [0, 1, 0]
        arrivals, truth = [], []
        for points, strength in _reflections(survey, source, receivers):
            down, up = rays.leg(survey.layers, points, source), rays.leg(survey.layers, points, receivers)
            t, direct = down.time + up.time, 2 * rays.leg(survey.layers, points, points * [0, 1, 0]).time
            arrivals.append(Arrival(t, up.arriving * (strength * direct / t)[:, None]))
            truth.append({**arrivals[-1].described("zy"), "y": points[:, 2], "depth": -points[:, 0]})
        keys = line_keys(number, sx, gx, 50, 100) if survey.end_on else line_keys(number, sx, gx, 10)
        yield Shot(keys, arrivals, truth)
