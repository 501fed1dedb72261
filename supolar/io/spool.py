"""Temporary files, for data that must wait and are too many for memory. They lie in TMPDIR."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from supolar.io.source import Source
from supolar.messages import DataError
from supolar.native import Array

if TYPE_CHECKING:
    from numpy.typing import DTypeLike


def _failure(what: str, error: OSError) -> DataError:
    return DataError(f"cannot keep {what} on disk: {error.strerror}; set TMPDIR")


def _unnamed_file() -> BinaryIO:
    import tempfile

    return tempfile.TemporaryFile(buffering=0)


class Spool:
    """Arrays on disk, each known by the offset of its first byte. `what` names them in a message.

    The file is made at the first write, and is removed when nothing refers to the spool any more.
    """

    def __init__(self, what: str) -> None:
        self._what = what
        self._file: BinaryIO | None = None
        self._end = 0

    def __del__(self) -> None:
        if self._file:
            self._file.close()

    def write(self, values: Array, offset: int | None = None) -> int:
        """Put an array at the end, or over what was at `offset`. Gives its offset."""
        offset = self._end if offset is None else offset
        data = np.ascontiguousarray(values).reshape(-1).view(np.uint8).data
        try:
            self._file = self._file or _unnamed_file()
            done = 0
            while done < len(data):
                done += os.pwrite(self._file.fileno(), data[done:], offset + done)
        except OSError as error:
            raise _failure(self._what, error) from None
        self._end = max(self._end, offset + len(data))
        return offset

    def read(self, offset: int, count: int, dtype: DTypeLike = np.uint8) -> Array:
        """A new array of the `count` values that begin at the byte `offset`. Several threads may read at once."""
        values = np.empty(count, dtype)
        target, done = values.view(np.uint8).data, 0
        while done < len(target):
            got = os.preadv(self._file.fileno(), [target[done:]], offset + done) if self._file else 0
            if not got:
                raise IndexError("a read goes beyond what was spooled")
            done += got
        return values


@contextlib.contextmanager
def as_named_file(source: Source) -> Iterator[str]:
    """The rest of a stream as a file with a name, for readers that need to seek."""
    import tempfile

    with tempfile.NamedTemporaryFile() as file:
        while data := source.read(1 << 20):
            try:
                file.write(data)
                file.flush()
            except OSError as error:
                raise _failure("the input", error) from None
        source.check_end()
        yield file.name
