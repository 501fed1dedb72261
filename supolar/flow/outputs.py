"""The ways in which an operation's results are written: as stations, as new traces, as a table or as a figure."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np

from supolar.flow.streams import Input, chosen_format
from supolar.io.files import open_output
from supolar.io.records.channels import renamed
from supolar.io.text.writer import CsvWriter
from supolar.io.traces import labels
from supolar.io.traces.block import Traces, as_slice
from supolar.io.traces.convert import around, converted, with_headers
from supolar.io.traces.writer import InOrder, Writer
from supolar.messages import DataError, UsageError, tally
from supolar.native import Array
from supolar.operations import naming
from supolar.operations.base import Columns, Operation, Reach, Result
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.batch import Batch
from supolar.stations.gather import upright
from supolar.stations.headers import Headers
from supolar.stations.rules import standard_codes

Target = str | BinaryIO | None  # a file's name, an open file, or stdout

_DEAD = 2  # trid
REPORT = Param("report", kinds.FILE, None, "file for the table, beside the main output")


def opened(target: Target, binary: bool = True) -> contextlib.AbstractContextManager[BinaryIO]:
    return open_output(target, binary) if target is None or isinstance(target, str) else contextlib.nullcontext(target)


@contextlib.contextmanager
def writing(source: Input, target: Target, same_count: bool = False) -> Iterator[Writer]:
    with opened(target) as file:
        writer = Writer(file, chosen_format(source.options, source.format), same_count)
        yield writer
        writer.finish(source.reader.trailer)


@contextlib.contextmanager
def _in_input_order(source: Input, target: Target) -> Iterator[InOrder]:
    """After a fault in the data, the complete stations are still written."""
    with writing(source, target, source.rules.incomplete != "skip") as writer:
        ordered = InOrder(writer)
        try:
            yield ordered
        except DataError:
            ordered.flush()
            raise


def left_out(batch: Batch) -> None:
    count = len(batch.traces) - batch.index.size - sum(int((~batch.lacks(name)).sum()) for name in batch.further)
    tally("{} traces belong to no station and were left out", count)


class Output:
    """`prepare` runs on the thread that worked on a batch, and `write` takes what it gave, in the stream's order."""

    def __init__(self, target: Target = None, *more: Target) -> None:
        self.target, self.targets = target, (target, *more)

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        self.source, self.options, self.operation = source, source.options, operation

    def prepare(self, batch: Batch, result: Result) -> Any:
        return batch, result

    def write(self, prepared: Any) -> None:
        raise NotImplementedError

    def finish(self, rest: Columns) -> None:
        """`rest` holds the table's last rows."""


class Stations(Output):
    """Every trace, in input order, with the stations' samples replaced."""

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.writer: Writer | InOrder = stack.enter_context(self._writing(source))

    def _writing(self, source: Input) -> Any:
        return _in_input_order(source, self.target)

    def _recode(self, out: Traces, batch: Batch, mixing: Array | None) -> None:
        """Whatever a rotation mixes with a dead trace is dead. Without its matrix, the horizontals were mixed."""
        trid, slots = out.get("trid"), list(batch.components)
        codes = np.tile(standard_codes(bool(self.operation.rotated))[slots], (len(batch), 1))
        if (dead := batch.dead[batch.index]).any():
            mixed = np.array([[1, 0, 0], [0, 1, 1], [0, 1, 1]], bool) if mixing is None else np.abs(mixing) > 1e-9
            spoilt = (mixed[..., slots, :][..., slots] & dead[:, None]).any(axis=-1)
            codes = np.where(spoilt, np.where(dead, trid[batch.index], _DEAD), codes)
        if mixing is not None and (unknown := np.isnan(mixing[:, 0, 0])).any():  # sensors that lie nobody knows how
            codes = np.where(unknown[:, None], _DEAD, codes)
        trid[batch.index] = codes
        out.set("trid", trid)
        if (letters := self.operation.letters) and any(names := labels.names(out)):
            for rows, slot in zip(batch.index.T.tolist(), slots, strict=True):
                for row in rows:
                    names[row] = renamed(names[row], letters[slot])
            labels.set_names(out, names)

    def prepare(self, batch: Batch, result: Result) -> tuple[Traces, Sequence[int]]:
        form, rows, raw = self.writer.format, as_slice(batch.index.ravel()), None
        if result.stations is not None and isinstance(rows, slice) and batch.index.size == len(batch.traces):
            raw = around(list(result.stations.swapaxes(0, 1)), form)
        out = with_headers(batch.traces, form, raw=raw)
        if result.stations is not None:
            data = upright(result.stations, self.options.zpos)
            data = data[:, :3] if len(batch.components) == 3 else data[:, batch.components]
            if out.raw is not raw:
                out.put(data.reshape(-1, data.shape[-1]), rows)
            if self.operation.rotated is not None:
                self._recode(out, batch, result.mixing)
        if batch.index.size < len(out):
            others = batch.others()
            out.put(batch.traces.samples(others), others)
        if result.stations is not None and result.stations.shape[1] > 3:
            out.put(result.stations[own := ~batch.lacks("p"), 3], batch.further["p"][own])
        return out, batch.skipped

    def write(self, prepared: tuple[Traces, Sequence[int]]) -> None:
        self.writer.write(*prepared)


class Picked(Stations):
    """The same for stations that were picked out of the stream: their own traces, as they come."""

    def _writing(self, source: Input) -> Any:
        return writing(source, self.target)


class Unchanged(Stations):
    """The input."""

    def prepare(self, batch: Batch, result: Result) -> tuple[Traces, Sequence[int]]:
        return converted(batch.traces, self.writer.format), batch.skipped


class Sections(Output):
    """For each station a trace of each section, under its first component's header: in one stream, or in one each."""

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.writers = [stack.enter_context(writing(source, target)) for target in self.targets]
        source.resize(min(3 / operation.sections, 1))  # keep a block's output about as large as a block of input

    def _traces(self, batch: Batch, sections: Sequence[Array], mark: int) -> Traces:
        count, form = len(sections), self.writers[0].format
        out = with_headers(batch.traces, form, np.repeat(batch.leaders, count), raw=(raw := around(sections, form)))
        for place, section in enumerate(() if out.raw is raw else sections):
            out.put(section, slice(place, None, count))
        out.set("trid", 1)
        if self.operation.marked:
            out.set("mark", np.tile(np.arange(count) + mark, len(batch)))
            if form.kind == "segy":
                out.set("tdcm", 0)
        return out

    def prepare(self, batch: Batch, result: Result) -> list[Traces]:
        left_out(batch)
        if len(self.writers) > 1:
            return [self._traces(batch, [section], mark) for mark, section in enumerate(result.sections, 1)]
        return [self._traces(batch, result.sections, 1)] if result.sections else []

    def write(self, prepared: list[Traces]) -> None:
        for writer, traces in zip(self.writers, prepared, strict=False):
            if self.source.all_in_stations:
                each = self.operation.sections if len(self.writers) == 1 else 1
                writer.growth = each / len(self.source.rules.components(True))
            writer.write(traces)


class Rows(Output):
    """The table, led by each row's station and its keys. It is kept, as `tables`."""

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.tables: list[Columns] = []
        self._names: list[str] | None = None  # which of id and time it has: those of its first rows
        self._put: Callable[[Columns], None] = self.tables.append

    def prepare(self, batch: Batch, result: Result) -> Columns:
        keys = ("station", *self.source.rules.keys) if result.table else ()
        leading = {name: batch.key(name)[result.owners()] for name in keys}
        return {**leading, **result.table, **(naming.columns(Headers([batch]), result) if keys else {})}

    def write(self, prepared: Columns) -> None:
        if prepared and self._names is None:
            self._names = [name for name in naming.COLUMNS if name in prepared]
        table = naming.only(prepared, self._names or ())
        self.finish(self.operation.tabulate(table) if table else {})

    def finish(self, rest: Columns) -> None:
        if rest:
            self._put(naming.only(rest, self._names or ()))


class Table(Rows):
    """The same as CSV."""

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self._put = CsvWriter(stack.enter_context(opened(self.target, binary=False))).write


class Text(Output):
    """Each of the results' details, in words."""

    def __init__(self, target: Target, words: Callable[[Any], str]) -> None:
        self.target, self.words = target, words

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        self.file = stack.enter_context(opened(self.target, binary=False))

    def write(self, prepared: tuple[Batch, Result]) -> None:
        self.file.write("".join(map(self.words, prepared[1].details)).encode())


class Drawing(Output):
    """The operation's figure of the results' details. It is kept, as `figure`."""

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.details: list[Any] = []

    def write(self, prepared: tuple[Batch, Result]) -> None:
        self.details += prepared[1].details

    def finish(self, rest: Columns) -> None:
        if not self.details:
            raise DataError("there is no complete station to draw")
        self.figure = self.operation.figure(self.details)


class Figure(Drawing):
    """The same in a file, or on the screen."""

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        from supolar.flow import screen

        super().open(stack, source, operation)
        self.put = stack.enter_context(screen.figure_output(self.target, self.options))

    def finish(self, rest: Columns) -> None:
        super().finish(rest)
        self.put(self.figure)


def write_table(target: Target, table: Columns) -> None:
    with opened(target, binary=False) as file:
        CsvWriter(file).write(table)


def check_report(options: Options) -> None:
    if options.report == "-":
        raise UsageError("report= needs a file's name; format=table writes the table to stdout")


def report(options: Options) -> list[Output]:
    """The table that report= asks for, if it does."""
    check_report(options)
    return [Table(options.report)] if options.report else []


def no_table(options: Options) -> Reach | None:
    """That a stream cannot be cut, if a table is written."""
    return Reach(never="it writes a table") if options.report or options.format == "table" else None
