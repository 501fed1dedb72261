"""A stream of bytes with look-ahead. It never seeks, and takes whatever each read returns."""

from __future__ import annotations

from typing import Any


class Source:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._ahead = bytearray()
        self._ended = False

    def __del__(self) -> None:
        getattr(self._file, "close", lambda: None)()

    def _fill(self, view: memoryview) -> int:
        done = 0
        while done < len(view) and not self._ended:
            got = self._file.readinto(view[done:])
            if got is None:  # a non-blocking descriptor with nothing in it yet
                import select

                select.select([self._file], [], [])
                continue
            self._ended = not got
            done += got
        return done

    def check_end(self) -> None:
        """Raise the fault that ended the stream, if one did. What came before it has been delivered."""
        if fault := getattr(self._file, "fault", None):
            raise fault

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
        view[:held] = memoryview(self._ahead)[:held]
        del self._ahead[:held]
        return held + self._fill(view[held:])

    def unread(self, data: memoryview) -> None:
        self._ahead[:0] = data


def unzipped(source: Source) -> Source:
    """The same source or, if it holds gzip data, their contents."""
    if source.peek(3) != b"\x1f\x8b\x08":
        return source
    from supolar.io import gunzip

    is_gzip = gunzip.begins(source.peek(1 << 16))  # an SU trace number can have those three bytes too
    return Source(gunzip.Members(source.read)) if is_gzip else source
