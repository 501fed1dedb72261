"""Read a stream for drawing: as stations, as attribute traces, or as traces of one component."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from supolar.flow import choice
from supolar.flow.streams import Input
from supolar.io.traces.block import Traces
from supolar.messages import DataError, tally
from supolar.methods.gather import Gather
from supolar.stations import geometry, section
from supolar.stations.batch import Batch
from supolar.stations.grouping import look_ahead
from supolar.stations.headers import Headers
from supolar.stations.rules import AUX


def _keys_never_repeat(source: Input, first: list[Traces]) -> bool:
    keys = np.concatenate([source.rules.key_values(block) for block in first])
    return bool(source.rules.keys) and bool((keys[1:] != keys[:-1]).any(axis=1).all())


class Collector:
    def __init__(self, source: Input) -> None:
        self.source, self.options = source, source.options
        self.kind, self._singles = "stations", 0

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

    def _gather(self, batch: Batch) -> Gather:
        if self.kind == "stations":
            return self.source.gather([batch])
        if self.kind == "traces":
            return Gather(batch.data()[:, :1], batch.traces.shape.dt, batch.t0)
        data = np.nan_to_num(batch.traces.samples()[batch.index], posinf=0, neginf=0)
        return Gather(data, batch.traces.shape.dt, batch.t0)

    def _columns(self, tmin: float | None, tmax: float | None) -> Iterator[section.Column]:
        wanted = self.options.station
        for whole in choice.until_last(self._batches(), wanted, self.source.is_file):
            for batch in choice.chosen(whole, wanted):
                labels = geometry.scaled(Headers([batch]), self.options.xkey)
                yield from section.columns(self._gather(batch), labels, batch.key("tracl"), tmin, tmax)

    def collect(self, tmin: float | None, tmax: float | None) -> section.Section:
        return section.collect(self._columns(tmin, tmax))._replace(kind=self.kind)
