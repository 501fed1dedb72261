"""Writing stations under the headers that they came with."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from supolar.engine.input import Input
from supolar.engine.writers.base import Destination, Writer
from supolar.frozen import Frozen
from supolar.io.records.channels import renamed
from supolar.io.traces import labels, writer
from supolar.io.traces.block import Traces, as_slice
from supolar.io.traces.convert import around, converted, with_headers
from supolar.messages import DataError
from supolar.methods.gather import ROTATION
from supolar.native import Array
from supolar.operations.contract import Columns, Result, Turn
from supolar.stations.batch import Batch
from supolar.stations.gather import further_upright, upright
from supolar.stations.rules import standard_codes

_DEAD = 2  # trid
_HORIZONTALS_MIXED = np.array([[1, 0, 0], [0, 1, 1], [0, 1, 1]], bool)


class _Ready(Frozen):
    traces: Traces
    skipped: Sequence[int]  # the numbers of the input's traces that are not to be waited for


def _recode(out: Traces, batch: Batch, turn: Turn) -> None:
    """Give the traces the codes of their new components. Whatever a rotation mixes with a dead trace is dead."""
    trid, slots = out.get("trid"), list(batch.components)
    codes = np.tile(standard_codes(turn.rotated)[slots], (len(batch), 1))
    if (dead := batch.dead[batch.index]).any():
        mixed = _HORIZONTALS_MIXED if turn.matrices is None else np.abs(turn.matrices) > 1e-9
        spoilt = (mixed[..., slots, :][..., slots] & dead[:, None]).any(axis=-1)
        codes = np.where(spoilt, np.where(dead, trid[batch.index], _DEAD), codes)
    if turn.matrices is not None:
        codes[np.isnan(turn.matrices).any(axis=(1, 2))] = _DEAD  # sensors that lie nobody knows how
    trid[batch.index] = codes
    out.set("trid", trid)


def _rename(out: Traces, batch: Batch, letters: str) -> None:
    """Give the channels along and about z, x and y these last letters."""
    if any(names := labels.names(out)):
        about = {
            ROTATION.index(name): rows[~batch.lacks(name)] for name, rows in batch.further.items() if name in ROTATION
        }
        for slot, rows in [*zip(batch.components, batch.index.T, strict=True), *about.items()]:
            for row in rows.tolist():
                names[row] = renamed(names[row], letters[slot])
        labels.set_names(out, names)


def _with_keys(out: Traces, batch: Batch, keys: Columns) -> Traces:
    """With each station's values of these keys in all of its traces."""
    for name, values in keys.items():
        column = out.get(name).astype(np.float64)
        column[np.column_stack([batch.index, *batch.further.values()])] = values[:, None]
        out.set(name, column)
    return out


class StationWriter(Writer):
    """Every trace, in input order, with the stations' samples replaced."""

    def __init__(self, destination: Destination) -> None:
        self._destination = destination

    @contextlib.contextmanager
    def _writing(self, source: Input) -> Iterator[writer.Writer | writer.InOrder]:
        """After a fault in the data, the complete stations are still written."""
        with self._destination.writing(source, same_count=source.keeps_all) as traces:
            ordered = writer.InOrder(traces)
            try:
                yield ordered
            except DataError:
                ordered.flush()
                raise

    def open(self, stack: contextlib.ExitStack, source: Input) -> None:
        self._zpos = source.reading.zpos
        self._traces = stack.enter_context(self._writing(source))

    def _with_motion(self, batch: Batch, stations: Array) -> Traces:
        """The batch's headers, over these samples for z, x and y."""
        form, rows, raw = self._traces.format, as_slice(batch.index.ravel()), None
        if isinstance(rows, slice) and batch.index.size == len(batch.traces):
            raw = around(list(stations.swapaxes(0, 1)), form)  # the result's own memory, if it has room for headers
        out = with_headers(batch.traces, form, raw=raw)
        data = upright(stations, self._zpos)
        if out.raw is not raw:
            data = data[:, :3] if len(batch.components) == 3 else data[:, batch.components]
            out.put(data.reshape(-1, data.shape[-1]), rows)
        return out

    def _traces_of(self, batch: Batch, result: Result) -> Traces:
        if result.stations is None:
            return _with_keys(converted(batch.traces, self._traces.format), batch, result.keys)
        out = _with_keys(self._with_motion(batch, result.stations), batch, result.keys)
        if result.turn:
            _recode(out, batch, result.turn)
            if result.turn.letters:
                _rename(out, batch, result.turn.letters)
        if result.dead is not None:
            trid = out.get("trid")
            trid[batch.index[result.dead[:, batch.components] & ~batch.dead[batch.index]]] = _DEAD
            out.set("trid", trid)
        if batch.index.size < len(out):
            others = batch.others()
            out.put(batch.traces.samples(others), others)
        for (name, rows), samples in zip(batch.further.items(), result.stations[:, 3:].swapaxes(0, 1), strict=False):
            has = ~batch.lacks(name)
            out.put(further_upright(name, samples[has], self._zpos), rows[has])
        return out

    def prepare(self, batch: Batch, result: Result) -> _Ready:
        out = self._traces_of(batch, result)
        if result.left_out is None or not result.left_out.any():
            return _Ready(out, batch.skipped)
        kept = np.ones(len(out), bool)
        kept[np.column_stack([batch.index, *batch.further.values()])[result.left_out]] = False
        return _Ready(out[kept], [*batch.skipped, *out.numbers[~kept].tolist()])

    def write(self, prepared: _Ready) -> None:
        self._traces.write(prepared.traces, prepared.skipped)


class PickedStationWriter(StationWriter):
    """The same for stations that were picked out of the stream: their own traces, as they come."""

    @contextlib.contextmanager
    def _writing(self, source: Input) -> Iterator[writer.Writer]:
        with self._destination.writing(source) as traces:
            yield traces


class InputWriter(StationWriter):
    """The input, unchanged."""

    passes_input_on = True

    def prepare(self, batch: Batch, result: Result) -> _Ready:
        return super().prepare(batch, Result())
