"""Reading gzip data as they come."""

from __future__ import annotations

import zlib
from collections.abc import Callable

from supolar.messages import DataError

_GZIP = 31  # how zlib is told to expect gzip's header
_CHUNK = 1 << 16


def begins(start: bytes) -> bool:
    """Whether a stream that starts with these bytes can be unpacked."""
    try:
        return bool(zlib.decompressobj(_GZIP).decompress(start, 64))
    except zlib.error:
        return False


class Members:
    """The members of a gzip stream, one after another. `read` gives up to so many of its bytes."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read, self._member = read, zlib.decompressobj(_GZIP)
        self.fault: DataError | None = None  # what ended them early

    def _next(self, most: int) -> bytes:
        while True:
            packed = self._member.unconsumed_tail
            if self._member.eof:
                packed = self._member.unused_data + self._read(_CHUNK)
                if not packed.strip(b"\0"):
                    return b""
                self._member = zlib.decompressobj(_GZIP)
            packed = packed or self._read(_CHUNK)
            if data := self._member.decompress(packed, most):
                return data
            if not packed and not self._member.eof:
                raise zlib.error("they end early")

    def readinto(self, view: memoryview) -> int:
        try:
            data = self._next(min(len(view), _CHUNK))
        except zlib.error as error:
            self.fault, data = DataError(f"the gzip data are damaged or cut short ({error})"), b""
        view[: len(data)] = data
        return len(data)
