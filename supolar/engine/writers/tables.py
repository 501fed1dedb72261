"""Writing an operation's table, with each row led by its station and that station's keys."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

from supolar.engine.input import Input
from supolar.engine.writers import naming
from supolar.engine.writers.base import Target, Writer, opened
from supolar.frozen import Frozen
from supolar.io.text.writer import CsvWriter
from supolar.operations.contract import Columns, Operation, Pooling, Result, joined
from supolar.stations.batch import Batch
from supolar.stations.headers import Headers


class _Rows(Frozen):
    columns: Columns
    details: Sequence[Any]
    last_columns: Sequence[str] = ()


class RowCollector(Writer):
    """Keeps the table in memory."""

    uncuttable = "it writes a table"

    def __init__(self, operation: Operation[Any]) -> None:
        self._pool = operation.pool() if isinstance(operation, Pooling) else None
        self._names: list[str] | None = None  # which of naming's columns the table has: those of its first rows
        self._last_columns: Sequence[str] = ()
        self._parts: list[Columns] = []

    @property
    def table(self) -> Columns:
        return joined(self._parts)

    def open(self, stack: contextlib.ExitStack, source: Input) -> None:
        self._source = source

    def prepare(self, batch: Batch, result: Result) -> _Rows:
        if not result.table:
            return _Rows({}, ())
        leading = {name: batch.key(name)[result.owners()] for name in ("station", *self._source.rules.keys)}
        columns = {**leading, **result.table, **naming.columns(Headers([batch]), result)}
        return _Rows(columns, result.details, result.last_columns)

    def write(self, prepared: _Rows) -> None:
        if not prepared.columns:
            return
        if self._names is None:
            self._names = [name for name in naming.COLUMNS if name in prepared.columns]
            self._last_columns = prepared.last_columns
        rows = naming.filled(prepared.columns, self._names)
        self._give(self._pool.add(rows, prepared.details) if self._pool else rows)

    def finish(self) -> None:
        if self._pool:
            self._give(self._pool.finish())

    def _give(self, rows: Columns) -> None:
        if rows:
            self._put(naming.in_order(rows, self._names or (), self._last_columns))

    def _put(self, rows: Columns) -> None:
        self._parts.append(rows)


class TableWriter(RowCollector):
    """Writes it as CSV."""

    def __init__(self, operation: Operation[Any], target: Target) -> None:
        super().__init__(operation)
        self._target = target

    def open(self, stack: contextlib.ExitStack, source: Input) -> None:
        super().open(stack, source)
        self._csv = CsvWriter(stack.enter_context(opened(self._target, binary=False)))

    def _put(self, rows: Columns) -> None:
        self._csv.write(rows)


def write_table(target: Target, table: Columns) -> None:
    """For a table that comes from no stream."""
    with opened(target, binary=False) as file:
        CsvWriter(file).write(table)
