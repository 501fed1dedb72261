"""Traces that must wait: in memory while they are few, and beyond that in a temporary file."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from supolar.io.traces.block import Shape, Traces
from supolar.messages import DataError

MEMORY = 24 << 20
_LEAST = 4096  # what a short trace counts as, since the records of it take room too


class Shelf:
    """Traces by their number."""

    def __init__(self) -> None:
        self.bytes = 0
        self._in_memory = 0
        self._items: dict[int, tuple[Shape, float, bytes | int]] = {}
        self._file: BinaryIO | None = None
        self._end = 0
        self._free: dict[int, list[int]] = defaultdict(list)

    def __contains__(self, number: int) -> bool:
        return number in self._items

    def numbers(self) -> list[int]:
        return sorted(self._items)

    def _spill(self, row: memoryview) -> int:
        import tempfile

        free = self._free[len(row)]
        offset = free.pop() if free else self._end
        self._end = max(self._end, offset + len(row))
        try:
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            done = 0
            while done < len(row):
                done += os.pwrite(self._file.fileno(), row[done:], offset + done)
        except OSError as error:
            raise DataError(f"cannot keep waiting traces on disk: {error.strerror}; set TMPDIR") from None
        return offset

    def put(self, traces: Traces, row: int) -> int:
        raw, number = traces.raw[row].data, int(traces.numbers[row])
        self.bytes += max(len(raw), _LEAST)
        stays = self._in_memory + len(raw) <= MEMORY
        self._in_memory += len(raw) * stays
        self._items[number] = (traces.shape, float(traces.t0[row]), raw.tobytes() if stays else self._spill(raw))
        return number

    def sampling(self, number: int) -> tuple[Shape, float]:
        return self._items[number][:2]

    def take(self, numbers: Sequence[int]) -> Traces:
        """Remove traces of one shape, as a block."""
        items = [self._items.pop(number) for number in numbers]
        shape = items[0][0]
        size, rows = shape.bytes, []
        for _, _, place in items:
            if isinstance(place, bytes):
                self._in_memory -= size
                rows.append(place)
            elif self._file:
                rows.append(os.pread(self._file.fileno(), size, place))
                self._free[size].append(place)
        self.bytes -= max(size, _LEAST) * len(items)
        raw = np.frombuffer(bytearray().join(rows), np.uint8).reshape(len(items), size)
        return Traces(shape, raw, np.array([item[1] for item in items]), np.array(numbers))
