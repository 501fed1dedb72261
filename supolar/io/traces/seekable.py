"""A file of traces, read at any place. Only cutting a file into parts needs this."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator

import numpy as np

from supolar.io.source import Source, unzipped
from supolar.io.traces import labels, segy, spare
from supolar.io.traces.block import Traces
from supolar.io.traces.format import Overrides
from supolar.io.traces.layout import HEADER
from supolar.io.traces.reader import Reader
from supolar.messages import DataError
from supolar.native import Array


def byte_range(descriptor: int, start: int, stop: int) -> Iterator[bytes]:
    while start < stop:
        data = os.pread(descriptor, min(stop - start, 1 << 20), start)
        if not data:
            raise DataError("a file became shorter while it was being read")
        start += len(data)
        yield data


class ChunkReader:
    """Chunks of bytes as a file to read."""

    def __init__(self, chunks: Iterator[bytes | memoryview]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readinto(self, view: memoryview) -> int:
        while not self._rest:
            if (chunk := next(self._chunks, None)) is None:
                return 0
            self._rest = memoryview(chunk)
        size = min(len(view), len(self._rest))
        view[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


class TraceFile:
    """The traces must be of one length, so that each one's place is known without reading the others.

    Our recordings are the exception. They come as few long traces, of which the last of a record is shorter, so all
    of their headers are read.
    """

    def __init__(self, descriptor: int, given: Overrides) -> None:
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            raise DataError("only a regular file can be cut into parts, not a pipe")
        self.descriptor, self.size = descriptor, status.st_size
        source = Source(ChunkReader(byte_range(descriptor, 0, self.size)))
        if unzipped(source) is not source:
            raise DataError("a gzip file cannot be cut into parts; unpack it first")
        label = segy.label_size(source)
        reader = Reader(source, given)
        shape = reader.next_shape()
        if shape is None:
            raise DataError("the file holds no traces")
        self.shape, self.format, self._given = shape, reader.format, given
        self.start = label + len(self.format.file_header)
        self._starts: Array | None = None  # of each trace and of the end, if all headers were read
        self._open_records: Array | None = None  # then also: before each trace, the channels that have a piece to come
        if self.size < self.start + shape.header:
            raise DataError("the file is cut short in trace 1")
        first = self._read(0, 1)
        self._ns = first.get("ns")[0]
        uneven = (self.size - self.start) % shape.bytes and spare.are_ours(self.format, first.raw)[0]
        if (uneven or labels.flagged(first, labels.PIECE)[0]) and not given.ns:
            self._walk()
        else:
            self._divide(reader.binary)

    def _divide(self, binary: segy.BinaryHeader | None) -> None:
        """Count the traces from the size of the file."""
        length = self.shape.bytes
        trailers, promised = (int(binary[key]) if binary else 0 for key in ("xtrailers", "xtraces"))
        if trailers < 0 and promised <= 0:
            raise DataError("the file counts neither its traces nor its trailer records, so it cannot be cut")
        room = promised * length if trailers < 0 else self.size - self.start - trailers * segy.TEXT_BLOCK
        self.count = room // length
        self.end = self.start + self.count * length
        if room % length or self.count < promised or self.end > self.size:
            raise DataError(f"the file is cut short in trace {self.count + 1}, or its traces differ in length")

    def _walk(self) -> None:
        """Count the traces of an SU file by going from header to header."""
        starts, opened = [self.start], [0]
        ns_bytes, flag_bytes = (self.format.layout.field(key).bytes for key in ("ns", "shortpad"))
        little = self.format.order == "<"
        while starts[-1] < self.size:
            header = os.pread(self.descriptor, HEADER, starts[-1])
            ns, flags = (int.from_bytes(header[at], "little" if little else "big") for at in (ns_bytes, flag_bytes))
            end = starts[-1] + HEADER + ns * self.format.width
            if not ns or end > self.size:
                raise DataError(f"the file is cut short or damaged in trace {len(starts)}")
            flags = flags if flags & 0xFF00 == spare.SIGNATURE else 0
            starts.append(end)
            opened.append(max(opened[-1] + bool(flags & spare.FOLLOWED) - bool(flags & spare.FOLLOWS), 0))
        self._starts, self._open_records = np.array(starts), np.array(opened)
        self.count, self.end = len(starts) - 1, self.size

    @property
    def is_even(self) -> bool:
        """Whether all traces are of one length."""
        return self._starts is None or not np.ptp(np.diff(self._starts))

    def _offset(self, trace: int) -> int:
        return self.start + trace * self.shape.bytes if self._starts is None else int(self._starts[trace])

    def within_records(self, headers: Traces) -> Array:
        """Before which of these consecutive traces a cut would part the pieces of a long record."""
        if self._open_records is not None:
            return self._open_records[headers.numbers - 1] > 0
        followed = labels.flagged(headers, labels.FOLLOWED)
        return labels.flagged(headers, labels.FOLLOWS) | followed | np.roll(followed, 1)

    def _read(self, first: int, stop: int) -> Traces:
        shape = self.shape
        rows = [os.pread(self.descriptor, shape.header, self._offset(k)) for k in range(first, stop)]
        raw = np.frombuffer(b"".join(rows), np.uint8).reshape(-1, shape.header)
        return Traces(shape, raw, np.zeros(len(raw)), np.arange(first, stop) + 1)

    def headers(self, first: int, stop: int) -> Traces:
        """Traces `first` up to `stop`, counted from 0, without their samples."""
        found = self._read(first, stop)
        if self._starts is None and not self._given.ns and (found.get("ns") != self._ns).any():
            raise DataError("the file's traces differ in length, so it cannot be cut; process it as one stream")
        return found

    def ranges(self, first: int, stop: int) -> list[tuple[int, int]]:
        """The bytes of a file that holds only these traces: file header, traces, trailer."""
        return [(0, self.start), (self._offset(first), self._offset(stop)), (self.end, self.size)]
