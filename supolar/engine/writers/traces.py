"""Writing new traces, such as attributes, each under the header of its station's first component."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence

import numpy as np

from supolar.engine.input import Input
from supolar.engine.writers.base import Destination, Writer, count_left_out
from supolar.frozen import Frozen
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import around, with_headers
from supolar.native import Array
from supolar.operations.contract import Result
from supolar.stations.batch import Batch


class Addressed(Frozen):
    destination: int  # its place among the writer's
    traces: Traces


class TraceWriter(Writer):
    """`count` traces for each station: all to one destination, or each to its own."""

    def __init__(self, destinations: Sequence[Destination], count: int = 1) -> None:
        self._destinations, self._count = destinations, count

    def open(self, stack: contextlib.ExitStack, source: Input) -> None:
        self._source = source
        self._streams = [stack.enter_context(destination.writing(source)) for destination in self._destinations]
        source.resize(min(3 / self._count, 1))  # keep a block's output about as large as a block of input

    def _traces(self, batch: Batch, samples: Sequence[Array], marks: Array | None) -> Traces:
        """For each station, a trace from each of `samples`. Attributes have `marks`, one for each of those."""
        count, form = len(samples), self._streams[0].format
        raw = around(samples, form)  # the result's own memory, if it has room for headers
        out = with_headers(batch.traces, form, np.repeat(batch.leaders, count), raw=raw)
        if out.raw is not raw:
            for place, each in enumerate(samples):
                out.put(each, slice(place, None, count))
        out.set("trid", 1)
        if marks is not None:
            out.set("mark", np.tile(marks, len(batch)))
            if form.kind == "segy":
                out.set("tdcm", 0)
        return out

    def prepare(self, batch: Batch, result: Result) -> Iterable[Addressed]:
        count_left_out(batch)
        share = self._count // len(self._destinations)
        found = []
        for first in range(0, len(result.traces), share):
            marks = first + 1 + np.arange(share) if result.are_attributes else None
            found.append(Addressed(first // share, self._traces(batch, result.traces[first : first + share], marks)))
        return found

    def write(self, prepared: Iterable[Addressed]) -> None:
        for each in prepared:
            stream = self._streams[each.destination]
            if self._source.all_in_stations:
                stream.growth = self._count / len(self._streams) / len(self._source.rules.components(True))
            stream.write(each.traces)
