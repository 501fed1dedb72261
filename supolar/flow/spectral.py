"""Attributes in time and frequency as traces. They are many times their input, so a large station goes out in parts."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from supolar.flow import outputs
from supolar.flow.streams import Input
from supolar.flow.threads import in_order
from supolar.io.traces.block import Traces
from supolar.methods.spectral.voices import Transform
from supolar.native import Array
from supolar.operations.base import Operation, Result
from supolar.operations.spectral import InFrequency
from supolar.stations.batch import Batch

_HELD, _WRITTEN = 1 << 24, 1 << 19  # cells of one station that are held at a time, and that are written at a time
_LONG = 1 << 19  # samples, of which there is no room to transform two stations at once


class Voices(outputs.Sections):
    """For each station and attribute, a trace for each frequency: in one stream, or in one for each attribute."""

    operation: InFrequency

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.operation.deferring, self.f = True, self.operation.frequencies.values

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
        cells = np.empty((len(names), len(rows), own.stop - own.start), np.float32)

        def work(group: range) -> None:
            for place, values in enumerate(transform.attributes(group, names)):
                cells[place, group.start - rows.start : group.stop - rows.start] = values[:, 0, own]

        threads = min(self.source.threads, 1 + (transform.gather.ns < _LONG))
        in_order(transform.groups(names, rows), work, lambda _: None, threads)
        return cells.reshape(-1, 1, cells.shape[-1])

    def _in_parts(self, batch: Batch, transforms: Sequence[Transform]) -> Iterator[tuple[int, Traces]]:
        names, count, ns = self.operation.names, len(self.f), batch.traces.shape.ns
        rows, step = max(_HELD // ns, 1), max(_WRITTEN // ns, 1)
        together = max(rows // count, 1)  # attributes that one pass over the frequencies gives
        for i, transform in enumerate(transforms):
            start = round((batch.t0[i] - transform.gather.t0[0]) / transform.gather.dt)
            cells_of = functools.partial(self._cells, transform, own=slice(start, start + ns))
            for a in range(0, len(names), together):
                for k in range(0, count, rows):
                    cells, size = (
                        cells_of(names[a : a + together], range(k, min(k + rows, count))),
                        min(rows, count - k),
                    )
                    for at in (at for top in range(0, len(cells), size) for at in range(top, top + size, step)):
                        stop, first = min(at + step, (at // size + 1) * size), a * count + k + at
                        yield first // count, self._stamped(batch[i : i + 1], list(cells[at:stop]), first)
                    del cells
            transform.spectra.forget()

    def prepare(self, batch: Batch, result: Result) -> Any:
        outputs.left_out(batch)
        if result.details:
            return self._in_parts(batch, result.details)
        size = len(self.f) if len(self.writers) > 1 else self.operation.sections
        starts = range(0, len(result.sections), size)
        return [(k // size, self._stamped(batch, result.sections[k : k + size], k)) for k in starts]

    def write(self, prepared: Any) -> None:
        for attribute, traces in prepared:
            writer = self.writers[attribute % len(self.writers)]
            if self.source.all_in_stations:
                writer.growth = self.operation.sections / len(self.writers) / len(self.source.rules.components(True))
            writer.write(traces)
