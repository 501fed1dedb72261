"""The samples of recordings: in memory while they are few, and beyond that in a temporary file."""

from __future__ import annotations

import os
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from supolar.messages import DataError
from supolar.native import Array

MEMORY = 32 << 20


class _OnDisk:
    """Stands in for an array, as far as slices go."""

    def __init__(self, file: BinaryIO, start: int, like: Array) -> None:
        self._file, self._start, self._size, self.dtype = file, start, len(like), like.dtype

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, span: slice) -> Array:
        first, stop, _ = span.indices(self._size)
        width = self.dtype.itemsize
        return np.frombuffer(
            os.pread(self._file.fileno(), (stop - first) * width, self._start + first * width), self.dtype
        )


class Kept(NamedTuple):
    """As much of an ObsPy trace as records need."""

    id: str
    stats: Any
    data: _OnDisk


class Store:
    def __init__(self) -> None:
        self._room = MEMORY
        self._file: BinaryIO | None = None

    def keep(self, trace: Any) -> Any:
        data = trace.data
        if data.nbytes <= self._room or data.dtype.kind not in "iuf" or np.ma.isMaskedArray(data):
            self._room -= data.nbytes
            return trace
        import tempfile

        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            start = self._file.tell()
            self._file.write(np.ascontiguousarray(data).view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            raise DataError(f"cannot keep the samples on disk: {error.strerror}; set TMPDIR") from None
        return Kept(trace.id, trace.stats, _OnDisk(self._file, start, data))
