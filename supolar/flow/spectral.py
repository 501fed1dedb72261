"""Attributes in time and frequency as traces. They are many times their input, so a large station goes out in parts."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from supolar.flow import outputs
from supolar.flow.streams import Input
from supolar.flow.threads import in_order
from supolar.io.traces.block import Traces
from supolar.methods.spectral.voices import Part, Transform
from supolar.native import Array
from supolar.operations.base import Operation, Result
from supolar.operations.spectral import InFrequency
from supolar.stations.batch import Batch

_HELD, _WRITTEN = 3 << 22, 1 << 19  # cells of one station that are held at a time, and that are written at a time
_LONG = 1 << 18  # samples, of which there is no room to transform two frequencies at once


class Voices(outputs.Sections):
    """For each station and attribute, a trace for each frequency: in one stream, or in one for each attribute."""

    operation: InFrequency

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.operation.deferring, self.f = True, self.operation.frequencies.values
        self._threads, self._room = min(source.threads, 2), np.empty(0, np.float32)

    def _stamped(self, batch: Batch, sections: Sequence[Array], first: int) -> Traces:
        """`first` is the place of the first section among all of a station's."""
        out = self._traces(batch, sections, 0)
        attribute, k = np.divmod(np.tile(first + np.arange(len(sections)), len(batch)), len(self.f))
        out.set("mark", attribute + 1)
        out.set("nvs", k + 1)
        out.set("cdpt", np.minimum(np.rint(1000 * self.f[k]), 2**31 - 1))
        if out.shape.format.kind == "su":
            out.set("f2", self.f[k])
        return out

    def _cells(self, transform: Transform, names: Sequence[str], rows: range, own: slice) -> Array:
        """(attribute, frequency, sample), in memory that the next call uses again."""
        shape = len(names), len(rows), own.stop - own.start
        self._room = self._room if len(self._room) >= math.prod(shape) else np.empty(max(_HELD, shape[-1]), np.float32)
        cells = self._room[: math.prod(shape)].reshape(shape)

        def work(part: Part) -> None:
            for place, values in enumerate(part.attributes(names)):
                cells[place, part.group.start - rows.start : part.group.stop - rows.start] = values

        in_order(
            transform.near(own, names, rows), work, lambda _: None, self._threads if transform.gather.ns < _LONG else 1
        )
        return cells

    def _in_parts(self, batch: Batch, transform: Transform) -> Iterator[tuple[int, Traces]]:
        """One station. A pass over the frequencies gives as many attributes as there is room for."""
        names, count, ns = self.operation.names, len(self.f), batch.traces.shape.ns
        rows, step = max(_HELD // ns, 1), max(_WRITTEN // ns, 1)
        together, start = max(rows // count, 1), round((batch.t0[0] - transform.gather.t0[0]) / transform.gather.dt)
        for a, k in itertools.product(range(0, len(names), together), range(0, count, rows)):
            some = range(k, min(k + rows, count))
            cells = self._cells(transform, names[a : a + together], some, slice(start, start + ns))
            for place, at in itertools.product(range(len(cells)), range(0, len(some), step)):
                first = (a + place) * count + k + at
                yield a + place, self._stamped(batch, list(cells[place, at : at + step, None]), first)

    def prepare(self, batch: Batch, result: Result) -> Any:
        outputs.left_out(batch)
        if result.details:
            return (part for i, each in enumerate(result.details) for part in self._in_parts(batch[i : i + 1], each))
        size = len(self.f) if len(self.writers) > 1 else self.operation.sections
        starts = range(0, len(result.sections), size)
        return [(k // size, self._stamped(batch, result.sections[k : k + size], k)) for k in starts]

    def write(self, prepared: Any) -> None:
        for attribute, traces in prepared:
            writer = self.writers[attribute % len(self.writers)]
            if self.source.all_in_stations:
                writer.growth = self.operation.sections / len(self.writers) / len(self.source.rules.components(True))
            writer.write(traces)
