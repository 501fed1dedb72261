"""A table that is written beside a program's main output."""

from __future__ import annotations

from typing import Any

from supolar.engine.job import Job
from supolar.engine.writers.base import Writer
from supolar.engine.writers.stations import StationWriter
from supolar.messages import UsageError
from supolar.operations.contract import Operation
from supolar.operations.shared.streams import OutputSettings, job
from supolar.parameters import kinds
from supolar.parameters.param import Param

REPORT = Param(kinds.FILE, None, "file for the table, beside the main output").for_programs()


def check(path: str | None) -> None:
    if path == "-":
        raise UsageError("report= needs a file's name; format=table writes the table to stdout")


def table_writer(operation: Operation[Any], path: str | None) -> Writer:
    """What writes tables is loaded only for one."""
    from supolar.engine.writers.tables import TableWriter

    return TableWriter(operation, path)


def writers(operation: Operation[Any], path: str | None) -> list[Writer]:
    """The writer of the table that report= asks for, if it does."""
    check(path)
    return [table_writer(operation, path)] if path else []


def with_stations(operation: Operation[Any], output: OutputSettings, form: str, path: str | None) -> Job:
    """The job of writing the stations, and the table to any `path`. If the `form` is "table", it is written alone."""
    main = table_writer(operation, output.out) if form == "table" else StationWriter(output.destination())
    return job(operation, *writers(operation, path), main)
