"""A file of traces of one length, read at any place. Only cutting a file into parts needs this."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator

import numpy as np

from supolar.io.source import Source, unzipped
from supolar.io.traces import segy
from supolar.io.traces.block import Traces
from supolar.io.traces.format import Overrides
from supolar.io.traces.reader import Reader
from supolar.messages import DataError


def byte_range(descriptor: int, start: int, stop: int) -> Iterator[bytes]:
    while start < stop:
        data = os.pread(descriptor, min(stop - start, 1 << 20), start)
        if not data:
            raise DataError("a file became shorter while it was being read")
        start += len(data)
        yield data


class Pieces:
    """Chunks of bytes as a file to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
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
    def __init__(self, descriptor: int, given: Overrides) -> None:
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            raise DataError("only a regular file can be cut into parts, not a pipe")
        self.descriptor, self.size = descriptor, status.st_size
        source = Source(Pieces(byte_range(descriptor, 0, self.size)))
        if unzipped(source) is not source:
            raise DataError("a gzip file cannot be cut into parts; unpack it first")
        label = segy.label_size(source)
        reader = Reader(source, given)
        shape = reader.next_shape()
        if shape is None:
            raise DataError("the file holds no traces")
        self.shape, self.format, self._given = shape, reader.format, given
        self.start = label + len(self.format.file_header)
        trailers, promised = (int(reader.binary[k]) if reader.binary else 0 for k in ("xtrailers", "xtraces"))
        if trailers < 0 and promised <= 0:
            raise DataError("the file counts neither its traces nor its trailer records, so it cannot be cut")
        room = promised * shape.bytes if trailers < 0 else self.size - self.start - trailers * segy.RECORD
        self.count = room // shape.bytes
        self.end = self.start + self.count * shape.bytes
        if room % shape.bytes or self.count < promised or self.end > self.size:
            raise DataError(f"the file is cut short in trace {self.count + 1}, or its traces differ in length")
        self._ns = self._read(0, 1).get("ns")[0]

    def _read(self, first: int, stop: int) -> Traces:
        shape = self.shape
        rows = [os.pread(self.descriptor, shape.header, self.start + k * shape.bytes) for k in range(first, stop)]
        raw = np.frombuffer(b"".join(rows), np.uint8).reshape(-1, shape.header)
        return Traces(shape, raw, np.zeros(len(raw)), np.arange(first, stop) + 1)

    def headers(self, first: int, stop: int) -> Traces:
        """Traces `first` up to `stop`, counted from 0, without their samples."""
        found = self._read(first, stop)
        if not self._given.ns and (found.get("ns") != self._ns).any():
            raise DataError("the file's traces differ in length, so it cannot be cut; process it as one stream")
        return found

    def ranges(self, first: int, stop: int) -> list[tuple[int, int]]:
        """The bytes of a file that holds only these traces: file header, traces, trailer."""
        traces = self.start + first * self.shape.bytes, self.start + stop * self.shape.bytes
        return [(0, self.start), traces, (self.end, self.size)]
