"""Named fields of headers, from the tables in headers/ and a user's overlay."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import supolar
from supolar.io.text.lines import read_lines
from supolar.messages import DataError, UsageError, nearest
from supolar.native import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

HEADER = 240  # bytes in a trace header
SAMPLING = slice(114, 118)  # those of ns and dt, which recur from trace to trace

_TYPES = ("i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8")


class Field(NamedTuple):
    start: int  # counted from 0
    type: str

    @property
    def bytes(self) -> slice:
        return slice(self.start, self.start + int(self.type[1]))


def _rows(lines: Iterable[str]) -> list[tuple[int, list[str]]]:
    plain = str.maketrans(",;=\"'", "     ")
    rows = [(n, line.partition("#")[0].translate(plain).split()) for n, line in enumerate(lines, 1)]
    return [(n, words) for n, words in rows if words]


@functools.cache
def _shipped(name: str) -> list[str]:
    package = os.path.dirname(supolar.__file__)
    folder = os.path.join(package, "headers")
    if not os.path.isdir(folder):  # in a checkout the tables lie beside the package
        folder = os.path.join(os.path.dirname(package), "headers")
    with open(os.path.join(folder, f"{name}.txt"), encoding="utf-8") as file:
        return file.read().splitlines()


@functools.cache
def table(name: str) -> dict[str, Field]:
    rows = (line.partition("#")[0].split() for line in _shipped(name))
    return {words[0]: Field(int(words[1]) - 1, words[2]) for words in rows if words}


@functools.cache
def trace_codes(kind: str) -> dict[int, str]:
    """The values of trid of one kind (z, x, y, dead, aux or refused), and what each means."""
    rows = [line.split(None, 2) for line in _shipped("codes") if line[:1].isdigit()]
    return {int(value): meaning for value, its_kind, meaning in rows if its_kind == kind}


def read_overlay(path: str) -> dict[str, Field]:
    """A user's table of trace header fields, in the form of headers/trace.txt."""
    fields: dict[str, Field] = {}
    for line, words in _rows(read_lines(path)):
        name, byte, kind, *rest = [*map(str.lower, words), "", ""]
        if not fields and (name, byte) == ("name", "byte"):
            continue
        if not (name.isidentifier() and byte.isdecimal() and len(byte) < 9 and kind in _TYPES) or any(rest):
            raise UsageError(
                f"{path}, line {line}: expected NAME BYTE TYPE, as in 'sensor 233 i2'; the types are "
                + " ".join(_TYPES)
            )
        field = Field(int(byte) - 1, kind)
        if field.start < 0 or field.bytes.stop > HEADER:
            raise UsageError(f"{path}, line {line}: {name} must lie within bytes 1 to {HEADER}")
        fields[name] = field
    return fields


@functools.cache
def _limits(kind: np.dtype[Any]) -> tuple[int, int]:
    return int(np.iinfo(kind).min), int(np.iinfo(kind).max)


class Layout:
    """The fields of one kind of header in one byte order. Headers are the rows of a uint8 array."""

    def __init__(self, fields: dict[str, Field], order: str) -> None:
        self.fields, self.order = fields, order
        self._places: dict[str, tuple[slice, np.dtype[Any]]] = {}
        self._swaps: dict[int, Array] = {}  # by the header's size, where each byte comes from

    def field(self, name: str) -> Field:
        if name not in self.fields:
            raise UsageError(f"there is no header key '{name}' in this format{nearest(name, self.fields)}")
        return self.fields[name]

    def _place(self, name: str) -> tuple[slice, np.dtype[Any]]:
        field = self.field(name)
        return self._places.setdefault(name, (field.bytes, np.dtype(self.order + field.type)))

    def _view(self, rows: Array, name: str) -> Array:
        place, kind = self._places.get(name) or self._place(name)
        return rows[:, place].view(kind)[:, 0]

    def get(self, rows: Array, name: str) -> Array:
        values = self._view(rows, name)
        return values.astype(np.float64 if values.dtype.kind == "f" else np.int64)

    def first(self, header: bytes, name: str) -> float:
        """The value in a single header."""
        place, kind = self._places.get(name) or self._place(name)
        return np.frombuffer(header, kind, 1, place.start).item()

    def set(self, rows: Array, name: str, values: ArrayLike) -> None:
        view, numbers = self._view(rows, name), np.asarray(values)
        if view.dtype.kind != "f":
            numbers, (lo, hi) = np.rint(numbers) if numbers.dtype.kind == "f" else numbers, _limits(view.dtype)
            some = numbers.ravel().tolist()
            if some and not (lo <= min(some) and max(some) <= hi and math.isfinite(sum(some))):
                odd = next(number for number in some if not lo <= number <= hi)
                raise DataError(f"{odd:.0f} does not fit the header field {name}, which holds {lo} to {hi}")
        view[:] = numbers

    def swap(self, rows: Array) -> Array:
        """The headers in the other byte order. Of fields that overlap, the later decides."""
        size = rows.shape[1]
        if size not in self._swaps:
            source, taken = np.arange(size), np.zeros(size, bool)
            for field in reversed(self.fields.values()):
                if field.bytes.stop <= size and not taken[field.bytes].any():
                    source[field.bytes], taken[field.bytes] = source[field.bytes][::-1].copy(), True
            self._swaps[size] = source
        return rows.take(self._swaps[size], axis=1)


def trace_layout(kind: str, order: str, overlay: dict[str, Field] | None = None, extended: bool = False) -> Layout:
    fields = table("trace") | table(kind) | (table("extension") if extended else {})
    overlay = overlay or {}
    return Layout({name: field for name, field in fields.items() if name not in overlay} | overlay, order)


def scalar(values: Array) -> Array:
    """The factor that a SEG-Y scalar stands for: a negative one divides, and 0 means 1."""
    return np.where(values < 0, -1 / np.minimum(values, -1), np.maximum(values, 1))
