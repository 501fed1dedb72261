"""The output of an operation that pools the whole stream before it has anything to say."""

from __future__ import annotations

import contextlib

from supolar.flow import screen
from supolar.flow.outputs import Output, Target, opened
from supolar.flow.streams import Input
from supolar.io.text.writer import CsvWriter
from supolar.operations.base import Columns, Operation, Result
from supolar.operations.orientation import Orientation
from supolar.stations.batch import Batch


class Pooled(Output):
    """It writes nothing, and keeps the table as `table`."""

    operation: Orientation

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        source.resize(3)  # little is done to each station, so a block's own cost counts

    def prepare(self, batch: Batch, result: Result) -> Result:
        return result

    def write(self, prepared: Result) -> None:
        self.operation.parts += prepared.details

    def finish(self, rest: Columns) -> None:
        self.table = rest


class Last(Output):
    """What such an operation gives at the end: its table or, if `drawn`, its figure."""

    def __init__(self, target: Target, drawn: bool = False) -> None:
        self.target, self.drawn = target, drawn

    def open(self, stack: contextlib.ExitStack, source: Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        if self.drawn:
            self.put = stack.enter_context(screen.figure_output(self.target, self.options))
        else:
            self.put = CsvWriter(stack.enter_context(opened(self.target, binary=False))).write

    def write(self, prepared: object) -> None:
        pass

    def finish(self, rest: Columns) -> None:
        self.put(self.operation.figure(()) if self.drawn else rest)
