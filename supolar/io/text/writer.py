"""Columns written as CSV."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from supolar.native import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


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
        return "%s", [f"{round(v, 6):.16g}" if is_late else f"{v + 0.0:.9g}" for v, is_late in pairs]
    return "%.6g" if values.dtype == np.float32 else "%.9g", (values + 0).tolist()


class CsvWriter:
    """Takes columns by name. Those of the first call become the header row."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._started = file, False

    def write(self, columns: Mapping[str, ArrayLike]) -> None:
        lines = [] if self._started else [",".join(columns)]
        self._started = True
        arrays = np.broadcast_arrays(*(np.atleast_1d(values) for values in columns.values()))
        forms, values = zip(*map(_column, arrays), strict=True)
        lines += map(",".join(forms).__mod__, zip(*values, strict=True))
        self._file.write("\n".join([*lines, ""]).encode())
