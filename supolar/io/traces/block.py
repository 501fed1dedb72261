"""A block of traces of one shape, still in the bytes of their format."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from supolar.io.traces import samples, spare
from supolar.io.traces.format import Format
from supolar.io.traces.layout import HEADER
from supolar.native import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Shape(NamedTuple):
    format: Format
    ns: int
    dt: float  # s; 0 if the headers do not say
    header: int = HEADER  # bytes, extra headers included

    @property
    def sampling(self) -> tuple[int, float]:
        return self.ns, self.dt

    @property
    def bytes(self) -> int:
        return self.header + self.ns * self.format.width


class Traces:
    def __init__(self, shape: Shape, raw: Array, t0: Array, numbers: Array) -> None:
        self.shape = shape
        self.raw = raw  # (trace, byte)
        self.t0 = t0  # the time of each trace's first sample, s
        self.numbers = numbers  # each trace's place in the input, from 1

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, rows: slice | Array) -> Traces:
        return Traces(self.shape, self.raw[rows], self.t0[rows], self.numbers[rows])

    def get(self, key: str) -> Array:
        form = self.shape.format
        if key in spare.PICKS and key not in form.layout.fields:
            return spare.pick(form, self.raw, key)
        return form.layout.get(self.raw, key)

    def set(self, key: str, values: ArrayLike) -> None:
        self.shape.format.layout.set(self.raw, key, values)

    def samples(self, rows: slice | Array = slice(None)) -> Array:
        """(trace, sample) in float32, with the factors that the headers state. It may share memory with the block."""
        form = self.shape.format
        values = samples.decode(self.raw[rows, self.shape.header :], form.code, form.sample_order)
        factors = form.scaling.factors(form.layout, self.raw[rows, :HEADER]) if form.scaling else None
        if factors is None:
            return values
        with np.errstate(over="ignore", invalid="ignore"):
            return (values * factors[:, None]).astype(np.float32)

    @property
    def stored_samples(self) -> Array:
        """(trace, sample): the block's own memory, in a block whose format is IEEE."""
        return self.raw[:, self.shape.header :].view(self.shape.format.order + "f4")

    def put(self, values: Array, rows: slice | Array = slice(None)) -> None:
        """Store samples, in a block whose format is IEEE."""
        target = self.stored_samples
        if isinstance(rows, slice):
            samples.store(values, target[rows])
        else:
            target[rows] = values


def as_slice(rows: Array) -> slice | Array:
    """Evenly spaced rows as a slice, which NumPy takes without copying."""
    each = rows.tolist()
    step = each[1] - each[0] if len(each) > 1 else 0
    if step > 0 and each == list(range(each[0], each[0] + len(each) * step, step)):
        return slice(each[0], each[-1] + 1, step)
    return rows
