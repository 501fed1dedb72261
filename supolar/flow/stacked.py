"""The output of a stack: a station for each bin, under the headers of the one nearest to its shot."""

from __future__ import annotations

import contextlib

import numpy as np

from supolar.flow import streams
from supolar.flow.outputs import Output, left_out, writing
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import with_headers
from supolar.messages import DataError
from supolar.operations.base import Columns, Operation, Result
from supolar.operations.stack import Stack
from supolar.stations.batch import Batch
from supolar.stations.gather import upright


class Stacked(Output):
    operation: Stack

    def open(self, stack: contextlib.ExitStack, source: streams.Input, operation: Operation) -> None:
        super().open(stack, source, operation)
        self.writer = stack.enter_context(writing(source, self.target))
        self.headers, self.components, self.bytes = dict[float, Traces](), list[int](), 0

    def write(self, done: tuple[Batch, Result]) -> None:
        (batch, result), o = done, self.options
        left_out(batch)
        for value, i in self.operation.add(*result.details).items() if len(batch) else ():
            self.bytes += (28 * batch.traces.shape.ns + 3 * batch.traces.shape.bytes) * (value not in self.headers)
            self.headers[value], self.components = batch.traces[batch.index[i]], list(batch.components)
        if self.bytes > o.hold * 2**20:
            raise DataError(f"the stack is over hold={o.hold:g} MB; raise it, or check stackkey={o.stackkey}")

    def finish(self, rest: Columns) -> None:
        key, size, form = self.options.stackkey, len(self.components), self.writer.format
        for number, (value, count, data) in enumerate(self.operation.stacked()):
            out = with_headers(self.headers[value], form)
            out.put(upright(data[None], self.options.zpos)[0, self.components])
            out.set("tracl", number * size + 1 + np.arange(size))
            out.set("nhs", min(count, 32767))
            for name in ("fldr", "offset"):
                out.set(name, 0)
            for source, receiver in (("sx", "gx"), ("sy", "gy")) if key == "cdp" else ():
                middle = (out.get(source) + out.get(receiver)) / 2
                out.set(source, middle)
                out.set(receiver, middle)
            if key in form.layout.fields:
                out.set(key, value)
            self.writer.write(out)
