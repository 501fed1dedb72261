"""A shot's stations as arms: runs along one receiver line that lead away from the shot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from supolar.methods.statistics import quantile, unique
from supolar.methods.windows import window_mean
from supolar.native import Array

LEAST_STATIONS = 6


class Arm(NamedTuple):
    rows: Array  # its stations, from the shot outwards
    distance: Array  # from the shot or, if that is not located, from the first station; m
    located: bool = True
    folded: Sequence[int] = ()  # those of `rows` that lie on the shot's other side

    def only(self, kept: Array) -> Arm:
        return self._replace(rows=self.rows[kept], distance=self.distance[kept])

    @property
    def enough(self) -> bool:
        return len(unique(self.distance)) >= LEAST_STATIONS


def _heading(places: Array) -> tuple[complex, float]:
    """The commonest direction from a station to its nearest neighbour, as a unit number; and the usual distance."""
    places = unique(places)
    apart = places - places[:: len(places) // 256 + 1, None]
    steps = apart[np.arange(len(apart)), np.where(apart == 0, np.inf, np.abs(apart)).argmin(axis=1)]
    doubled = (steps / np.abs(steps)) ** 2  # a line has no forwards or backwards
    alike = (doubled[:, None] * doubled.conj()).real > 0.7
    heading = np.sqrt(doubled[alike[alike.sum(axis=1).argmax()]].sum())
    return heading / abs(heading), float(quantile(np.abs(steps)))


def _lines(places: Array) -> Iterator[tuple[Array, Array]]:
    """The stations of each receiver line, and their positions along it. `places` are east + i north."""
    heading, spacing = _heading(places)
    turned = places / heading
    order = np.argsort(turned.imag, kind="stable")
    lines = np.split(order, np.flatnonzero(np.diff(turned.imag[order]) > 0.75 * spacing) + 1)
    side_by_side = sum(np.ptp(turned.real[rows]) for rows in lines) > 1.2 * np.ptp(turned.real)
    if not side_by_side or sum(len(rows) for rows in lines if len(rows) >= LEAST_STATIONS) < 0.8 * len(places):
        lines = [order]  # one crooked line, or a scatter
    for rows in lines:
        centred = places[rows] - places[rows].mean()
        yield rows, (centred * np.exp(-0.5j * np.angle(centred @ centred))).real


def _sides(rows: Array, along: Array, distance: Array) -> list[Arm]:
    """The two sides of the station nearest to the shot, which belongs to both.

    A side too short to stand alone joins the other, where the same distances see much the same waves.
    """
    order = np.argsort(distance, kind="stable")
    whole, along = Arm(rows[order], distance[order]), along[order]
    apex = along[whole.distance <= whole.distance[0] + 1e-3 * np.ptp(along) / len(along)].mean()
    sides = [whole.only(along <= apex), whole.only(along >= apex)]
    if all(side.enough for side in sides):
        return sides
    return [whole._replace(folded=min(whole.rows[along < apex], whole.rows[along > apex], key=len).tolist())]


def _guessed(rows: Array, along: Array, data: Array) -> list[Arm]:
    """The shot is taken to be where the energy comes first, if it comes later and later from there."""
    order = np.argsort(along, kind="stable")
    rows, along = rows[order], along[order]
    energy = np.square(data[rows]).sum(axis=1, dtype=np.float64) + 1e-300
    arrival = energy @ np.arange(data.shape[-1]) / energy.sum(axis=1)
    distance = np.abs(along - along[window_mean(arrival, 3).argmin()])
    further, later = distance - distance.mean(), arrival - arrival.mean()
    if further @ later > 0.7 * np.linalg.norm(further) * np.linalg.norm(later):
        return _sides(rows, along, distance)
    return [Arm(rows, along - along[0], located=False)]


def arms(places: Array, distance: Array | None, data: Array) -> list[Arm]:
    """`places` are east + i north, and `distance` is from the shot. Without it, the data say where the shot is.

    Surface waves spread in circles, so on a line that passes beside the shot they are straight in distance alone.
    """
    lines = list(_lines(places + 0j)) if len(unique(places)) > 1 else [(np.arange(len(places)), 0 * places.real)]
    if distance is None:
        return [arm for rows, along in lines for arm in _guessed(rows, along, data)]
    return [arm for rows, along in lines for arm in _sides(rows, along, distance[rows])]
