"""Collect a stream into one array for drawing: stations, attribute traces, or traces of one component."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from supolar.flow import figures
from supolar.flow.streams import Input
from supolar.io.traces.block import Traces
from supolar.messages import DataError, notice, tally
from supolar.methods.gather import Gather
from supolar.native import Array
from supolar.stations import geometry
from supolar.stations.batch import Batch
from supolar.stations.grouping import look_ahead
from supolar.stations.rules import AUX

MOST_STATIONS, MOST_SAMPLES = 2000, 4_000_000  # the latter of each panel
_MOST_JOINS = 10  # more than this, and the traces were sorted


class _Column(NamedTuple):
    data: Array  # (panel, sample)
    t0: float
    dt: float
    label: float
    tracl: int


class Section(NamedTuple):
    gather: Gather  # its second axis counts the panels
    labels: Array
    kind: str  # stations, attributes or traces
    components: tuple[int, ...]
    joins: list[int]  # the stations at which tracl starts again, as where files were put end to end


def _keys_never_repeat(source: Input, first: list[Traces]) -> bool:
    keys = np.concatenate([source.rules.key_values(block) for block in first])
    return bool(source.rules.keys) and bool((keys[1:] != keys[:-1]).any(axis=1).all())


class Collector:
    def __init__(self, source: Input) -> None:
        self.source, self.options = source, source.options
        self.kind, self.components = "stations", tuple[int, ...]()
        self._singles = 0

    def _alone(self, traces: Traces) -> Batch:
        """Each trace as a station of its own."""
        first, self._singles = self._singles + 1, self._singles + len(traces)
        return Batch(traces, np.arange(len(traces))[:, None], (0,), self.source.rules.dead(traces), first)

    def _by_mark(self, blocks: Iterable[Traces], marks: list[int]) -> Iterator[Batch]:
        rest, first, size = None, 1, len(marks)
        for block in blocks:
            if rest and rest.shape == block.shape:
                block = Traces(
                    block.shape, *(np.concatenate([vars(rest)[k], vars(block)[k]]) for k in ("raw", "t0", "numbers"))
                )
            elif rest:
                break
            index = np.arange(len(block) - len(block) % size).reshape(-1, size)
            if (odd := (block.get("mark")[index] != marks).any(axis=1)).any():
                rest = block[index[odd][0]]
                break
            yield Batch(block, index, tuple(range(size)), np.zeros(len(block), bool), first)
            rest, first = block[index.size :], first + len(index)
        if rest:
            raise DataError(
                f"trace {rest.numbers[0]}: its station lacks one of the {size} attributes; see the key mark"
            )

    def _batches(self) -> Iterator[Batch]:
        source = self.source
        coded, first, blocks = look_ahead(source.traces(), source.rules)
        if first and not (coded or source.rules.order or source.rules.blocks):
            marks = np.concatenate([block.get("mark") for block in first]).tolist()
            if all(marks):
                self.kind = "attributes"
                yield from self._by_mark(blocks, list(dict.fromkeys(marks)))
                return
            if _keys_never_repeat(source, first):
                self.kind = "traces"
        if self.kind == "traces" or not self.options.group:
            self.kind = "traces"
            yield from map(self._alone, blocks)
            return
        for batch in source.group(blocks, coded, singles=not source.rules.order):
            others = batch.traces[batch.others()]
            if source.grouper and source.grouper.passed_singles:
                self.kind, batch = "traces", self._alone(others[source.rules.classify(others) != AUX])
            tally(
                "{} traces belong to no station and are not drawn", len(others) - (self.kind == "traces") * len(batch)
            )
            yield batch

    def _columns(self, margin: float) -> Iterator[_Column]:
        o = self.options
        for whole in figures.until_last(self._batches(), o):
            for batch in figures.chosen(whole, o.station):
                if self.kind == "attributes":
                    data = np.nan_to_num(batch.traces.samples()[batch.index], posinf=0, neginf=0)
                else:
                    data = self.source.gather([batch]).data if self.kind == "stations" else batch.data()[:, :1]
                gather, self.components = Gather(data, batch.traces.shape.dt, batch.t0), batch.components
                ends = [None if t is None else t + side * margin for t, side in ((o.tmin, -1), (o.tmax, 1))]
                tracl = batch.key("tracl")
                for i, label in enumerate(geometry.scaled(batch, o.xkey).tolist()):
                    span, dt = gather.span(i, ends[0], ends[1]), gather.interval()
                    yield _Column(data[i, :, span].copy(), gather.t0[i] + span.start * dt, dt, label, tracl[i])

    def collect(self, margin: float = 0.0) -> Section:
        """The stations chosen, `margin` seconds beyond tmin and tmax. Of too many, an even selection."""
        kept: list[_Column] = []
        step, size = 1, 0
        for count, column in enumerate(self._columns(margin)):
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
        return Section(
            _on_one_axis(kept), labels, self.kind, self.components, joins if len(joins) < _MOST_JOINS else []
        )


def _on_one_axis(columns: list[_Column]) -> Gather:
    start, dt = min(c.t0 for c in columns), min(c.dt for c in columns)
    ns = round((max(c.t0 + c.dt * (c.data.shape[1] - 1) for c in columns) - start) / dt) + 1
    if ns * len(columns) > 2 * MOST_SAMPLES or ns < 2:
        raise DataError(f"the stations' times span {ns} samples, which cannot be drawn; choose some with station=")
    data = np.zeros((len(columns), len(columns[0].data), ns), np.float32)
    for out, column in zip(data, columns, strict=True):
        nearest = np.rint((start + dt * np.arange(ns) - column.t0) / column.dt).astype(np.intp)
        inside = (nearest >= 0) & (nearest < column.data.shape[1])
        out[:, inside] = column.data[:, nearest[inside]]
    return Gather(data, dt, np.full(len(columns), start))
