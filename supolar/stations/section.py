"""Stations, attributes or single traces, gathered on one time axis to be drawn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from supolar.messages import DataError, notice
from supolar.methods.gather import Gather
from supolar.native import Array

MOST_STATIONS, MOST_SAMPLES = 2000, 4_000_000  # the latter of each panel
_MOST_JOINS = 10  # more than this, and the traces were sorted


class Column(NamedTuple):
    data: Array  # (panel, sample)
    t0: float
    dt: float
    label: float
    tracl: int
    components: str


class Section(NamedTuple):
    gather: Gather  # its second axis counts the panels
    labels: Array
    kind: str  # stations, attributes or traces
    joins: list[int]  # the stations at which tracl starts again, as where files were put end to end


def columns(gather: Gather, labels: Array, tracl: Array, tmin: float | None, tmax: float | None) -> Iterator[Column]:
    for i, label in enumerate(labels.tolist()):
        span, dt = gather.span(i, tmin, tmax), gather.interval()
        yield Column(
            gather.data[i, :, span].copy(), gather.t0[i] + span.start * dt, dt, label, tracl[i], gather.components
        )


def collect(given: Iterable[Column]) -> Section:
    """Of too many, an even selection."""
    kept: list[Column] = []
    step, size = 1, 0
    for count, column in enumerate(given):
        if count % step == 0:
            kept.append(column)
            size += column.data.shape[1]
            if len(kept) > MOST_STATIONS or size > MOST_SAMPLES:
                kept, step = kept[::2], 2 * step
                size = sum(column.data.shape[1] for column in kept)
    if not kept:
        raise DataError("there is no complete station to draw")
    if step > 1:
        notice(f"drawing one station in {step}; station=, tmin= and tmax= choose a part to see whole")
    joins = [k for k in range(1, len(kept)) if 0 < kept[k].tracl <= kept[k - 1].tracl]
    labels = np.array([column.label for column in kept])
    return Section(_on_one_axis(kept), labels, "stations", joins if len(joins) < _MOST_JOINS else [])


def _on_one_axis(columns: list[Column]) -> Gather:
    start, dt = min(c.t0 for c in columns), min(c.dt for c in columns)
    ns = round((max(c.t0 + c.dt * (c.data.shape[1] - 1) for c in columns) - start) / dt) + 1
    if ns * len(columns) > 2 * MOST_SAMPLES or ns < 2:
        raise DataError(f"the stations' times span {ns} samples, which cannot be drawn; choose some with station=")
    data = np.zeros((len(columns), len(columns[0].data), ns), np.float32)
    for out, column in zip(data, columns, strict=True):
        nearest = np.rint((start + dt * np.arange(ns) - column.t0) / column.dt).astype(np.intp)
        inside = (nearest >= 0) & (nearest < column.data.shape[1])
        out[:, inside] = column.data[:, nearest[inside]]
    return Gather(data, dt, np.full(len(columns), start), components=columns[0].components)
