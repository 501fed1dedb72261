"""Writing a stack: a station for each bin, under the headers of the one nearest to its shot."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar.engine.input import Input
from supolar.engine.writers.base import Destination, Writer, count_left_out
from supolar.io.environment import BINS_VARIABLE
from supolar.io.traces import timing
from supolar.io.traces.block import Shape, Traces
from supolar.io.traces.convert import with_headers
from supolar.io.traces.format import Format
from supolar.io.traces.layout import scalar, trace_codes
from supolar.operations.contract import Result
from supolar.operations.imaging.settings import StackSettings
from supolar.operations.imaging.stacking import Stacked, Stacker
from supolar.stations.batch import Batch
from supolar.stations.gather import upright
from supolar.stations.rules import standard_codes

_MOST_FOLD = 32767  # that nhs can hold


class _Kind(NamedTuple):
    """What all stations of the stream share."""

    format: Format
    slots: list[int]  # each trace's component, with 3 for the pressure


class StackWriter(Writer):
    def __init__(self, settings: StackSettings, destination: Destination) -> None:
        self._settings, self._destination = settings, destination
        lowest, _, beyond = os.environ.get(BINS_VARIABLE, "").partition(",")
        self._stacker = Stacker(settings, (float(lowest), float(beyond)) if beyond else None)
        self._kind: _Kind | None = None

    def open(self, stack: contextlib.ExitStack, source: Input) -> None:
        self._traces = stack.enter_context(self._destination.writing(source))

    def prepare(self, batch: Batch, result: Result) -> tuple[Batch, Result]:
        count_left_out(batch)
        return batch, result

    def write(self, prepared: tuple[Batch, Result]) -> None:
        batch, result = prepared
        if len(batch):
            rows = np.column_stack([batch.index, *batch.further.values()])
            self._stacker.add(result.details[0], batch.traces.raw[:, : batch.traces.shape.header][rows])
            slots = [*batch.components, 3] if batch.further else list(batch.components)
            self._kind = _Kind(batch.traces.shape.format, slots)

    def _set_places(self, out: Traces, found: Stacked) -> None:
        """Put source and receiver at the bin. Those of a sector lie to either side of it, along its mean path."""
        settings, way = self._settings, 0j
        if settings.sectors > 1:
            way = found.bin.paths / (abs(found.bin.paths) or 1) * found.bin.distances / found.bin.count
            out.set("tracf", found.key.sector + 1)
        elif settings.stackkey != "cdp":
            return out.set("offset", 0)
        place = self._stacker.binning.place(found.key.value, found.bin)
        unit = scalar(out.get("scalco"))
        for x, y, end in (("sx", "sy", place - way / 2), ("gx", "gy", place + way / 2)):
            out.set(x, np.round(end.real / unit, 6))
            out.set(y, np.round(end.imag / unit, 6))
        out.set("offset", abs(way))
        if settings.map_grid and out.shape.format.kind == "segy":
            i, j = settings.map_grid.indices(np.array(found.key.value))
            keys = {"iline": j + 1, "xline": i + 1, "cdpx": place.real / unit, "cdpy": place.imag / unit}
            for name, value in keys.items():
                out.set(name, value)

    def _set_codes(self, out: Traces, found: Stacked, slots: Sequence[int]) -> None:
        """The nearest station may have lacked a trace that the stack has, or have had one that it lacks."""
        trid = out.get("trid")
        if self._settings.fold == "component":
            rotated = np.isin(trid, standard_codes(rotated=True)).any()
            for k, slot in enumerate(slots[:3]):
                if slot < 3 and trid[k] in trace_codes("dead") and found.folds[slot]:
                    trid[k] = standard_codes(bool(rotated))[slot]
        if slots[-1] == 3:
            (trid[-1],) = trace_codes("p")
        out.set("trid", trid)

    def _station(self, found: Stacked, kind: _Kind, number: int) -> Traces:
        """The traces of the bin that is the stack's station `number`, from 0."""
        assert found.bin.headers is not None
        shape, slots = Shape(kind.format, found.bin.ns, found.bin.dt, found.bin.headers.shape[1]), kind.slots
        t0 = np.full(len(slots), found.bin.headers_t0)
        out = with_headers(Traces(shape, found.bin.headers, t0, np.zeros(len(slots), int)), self._traces.format)
        out.put(upright(found.data[None], self._settings.zpos)[0, slots])
        out.set("tracl", number * len(slots) + 1 + np.arange(len(slots)))
        out.set("nhs", np.minimum([found.folds[slot] for slot in slots], _MOST_FOLD))
        out.set("fldr", 0)
        self._set_codes(out, found, slots)
        if (out.t0 != found.bin.t0).any():
            out.t0 = np.full(len(slots), found.bin.t0)
            timing.stamp_start(out)
        self._set_places(out, found)
        if self._settings.stackkey in out.shape.format.layout.fields:
            out.set(self._settings.stackkey, found.key.value)
        return out

    def finish(self) -> None:
        kind = self._kind
        for number, found in enumerate(self._stacker.stacked(with_pressure=bool(kind and 3 in kind.slots))):
            assert kind
            self._traces.write(self._station(found, kind, number))
