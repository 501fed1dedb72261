"""A stream of bytes with look-ahead. It never seeks, and takes whatever each read returns."""

from __future__ import annotations

import select
import zlib
from typing import Any

from supolar.messages import DataError


class Source:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._ahead = bytearray()
        self._ended = False
        self._fault: DataError | None = None

    def __del__(self) -> None:
        getattr(self._file, "close", lambda: None)()

    def _fill(self, view: memoryview) -> int:
        done = 0
        while done < len(view) and not self._ended:
            try:
                got = self._file.readinto(view[done:])
            except zlib.error as error:
                self._fault, got = DataError(f"the gzip data are damaged or cut short ({error})"), 0
            if got is None:  # a non-blocking descriptor with nothing in it yet
                select.select([self._file], [], [])
                continue
            self._ended = not got
            done += got
        return done

    def check_end(self) -> None:
        """Raise the fault that ended the stream, if one did. What came before it has been delivered."""
        if self._fault:
            raise self._fault

    def peek(self, count: int, offset: int = 0) -> bytes:
        """Up to `count` bytes from `offset` ahead, leaving them unread."""
        while len(self._ahead) < offset + count and not self._ended:
            more = memoryview(bytearray(min(offset + count - len(self._ahead), 1 << 20)))
            self._ahead += more[: self._fill(more)]
        return bytes(self._ahead[offset : offset + count])

    def available(self, count: int) -> int:
        """How many of the next `count` bytes exist."""
        self.peek(0, count)
        return min(count, len(self._ahead))

    def read(self, count: int) -> bytes:
        data = self.peek(count)
        del self._ahead[:count]
        return data

    def read_into(self, view: memoryview) -> int:
        """Fill `view`, unless the stream ends first."""
        held = min(len(view), len(self._ahead))
        view[:held] = self.read(held)
        return held + self._fill(view[held:])

    def unread(self, data: memoryview) -> None:
        self._ahead[:0] = data


class _Gunzip:
    """The members of a gzip stream, one after another."""

    def __init__(self, source: Source) -> None:
        self._source, self._member = source, zlib.decompressobj(31)

    def readinto(self, view: memoryview) -> int:
        while True:
            packed = self._member.unconsumed_tail
            if self._member.eof:
                packed = self._member.unused_data + self._source.read(1 << 16)
                if not packed.strip(b"\0"):
                    return 0
                self._member = zlib.decompressobj(31)
            packed = packed or self._source.read(1 << 16)
            data = self._member.decompress(packed, min(len(view), 1 << 16))
            if data:
                view[: len(data)] = data
                return len(data)
            if not packed and not self._member.eof:
                raise zlib.error("they end early")


def unzipped(source: Source) -> Source:
    """The same source or, if it holds gzip data, their contents."""
    if source.peek(3) != b"\x1f\x8b\x08":
        return source
    try:  # an SU trace number can have those three bytes too
        if not zlib.decompressobj(31).decompress(source.peek(1 << 16), 64):
            return source
    except zlib.error:
        return source
    return Source(_Gunzip(source))
