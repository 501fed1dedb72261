"""Columns written as CSV."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from supolar import native
from supolar.native import Array, Op

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_ROWS = 1 << 14  # written at a time


def _column(values: Array) -> tuple[str, list[Any]]:
    """How a column's values are written, as a conversion of the % operator; and the values."""
    if values.dtype.kind == "U":
        return "%s", [
            '"' + text.replace('"', '""') + '"' if set(text) & set(',"') else text for text in values.tolist()
        ]
    if values.dtype.kind != "f":
        return "%d", values.tolist()
    late = (np.abs(values) >= 1e4) & (np.abs(values) < 1e10)
    if values.dtype != np.float32 and late.any():  # times keep their microseconds
        pairs = zip(values.tolist(), late, strict=True)
        return "%s", [f"{v:.6f}".rstrip("0").rstrip(".") if is_late else f"{v + 0.0:.9g}" for v, is_late in pairs]
    return "%.6g" if values.dtype == np.float32 else "%.9g", (values + 0).tolist()


def _lines(columns: list[Array]) -> list[bytes]:
    forms, values = zip(*map(_column, columns), strict=True)
    return list(map(str.encode, map(f"{','.join(forms)}\n".__mod__, zip(*values, strict=True))))


def _in_kernel(columns: list[Array]) -> bytes | None:
    """The same, if they are all plain numbers. The kernel leaves the few rows whose rounding it is not sure of."""
    if not native.kernel or any(values.dtype.kind not in "fiub" for values in columns):
        return None
    numbers = np.array(columns, np.float64)
    digits = np.array([6 if values.dtype == np.float32 else 9 + (values.dtype.kind != "f") for values in columns])
    if (np.abs(numbers[digits == 9]) >= 1e4).any() or (np.abs(numbers[digits == 10]) >= 1e10).any():
        return None
    text = np.zeros((numbers.shape[1], 17 * len(columns)), np.uint8)
    native.run(Op.LINE, numbers.T, text, table=np.concatenate([10.0 ** np.arange(-40, 41), digits]))
    lines, left = text.view(f"S{text.shape[1]}")[:, 0].tolist(), np.flatnonzero(text[:, 0] == 0)
    for row, line in zip(left, _lines([values[left] for values in columns]) if len(left) else (), strict=True):
        lines[row] = line
    return b"".join(lines)


class CsvWriter:
    """Takes columns by name. Those of the first call become the header row."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._started = file, False

    def write(self, columns: Mapping[str, ArrayLike]) -> None:
        if not self._started:
            self._file.write(f"{','.join(columns)}\n".encode())
        self._started = True
        arrays = np.broadcast_arrays(*(np.atleast_1d(values) for values in columns.values()))
        for start in range(0, len(arrays[0]), _ROWS):
            some = [values[start : start + _ROWS] for values in arrays]
            self._file.write(_in_kernel(some) or b"".join(_lines(some)))
