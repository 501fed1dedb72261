"""Large files of miniSEED 2, a chunk at a time, so that they need not fit in memory.

pymseed decodes a chunk several times as fast as ObsPy, which is left those chunks that are in any way odd.
"""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from supolar.io.records.formats import extras
from supolar.io.records.store import Kept, Store, bare_trace

CHUNK = 1 << 21  # bytes that are decoded at a time

ObsPyReader = Callable[[io.BytesIO], Iterable[Any]]

_NAME = slice(8, 20)  # the bytes of a record that hold its station, location, channel and network
_GROWTH = 1 << 14  # bytes by which a trace's memory grows; pymseed's megabyte is slow where traces are many and short


def record_length(path: str) -> int:
    """Of a file of several chunks that holds nothing but data records of one length; otherwise 0."""
    if os.path.getsize(path) <= 2 * CHUNK:
        return 0
    try:
        import pymseed
    except ImportError:
        return 0
    with open(path, "rb") as file:
        try:
            length = int(pymseed.MS3Record.parse(file.read(1 << 16)).reclen)
        except pymseed.MiniSEEDError:
            return 0
        file.seek(0)
        while data := file.read(CHUNK):
            if CHUNK % length or data[6::length].strip(b"DRQM") or data[7::length].strip(b" \0"):
                return 0
    return length


def _channels(data: bytes) -> dict[str, Any]:
    """pymseed's, by their identifiers; none if it has any complaint."""
    import pymseed

    usual = pymseed.get_prealloc_block_size()
    pymseed.set_prealloc_block_size(_GROWTH)
    try:
        channels = pymseed.MS3TraceList.from_buffer(data, unpack_data=True)
    except pymseed.MiniSEEDError:
        return {}
    finally:
        pymseed.set_prealloc_block_size(usual)
    return {} if pymseed.get_error_messages() else {channel.sourceid: channel for channel in channels}


def _by_pymseed(data: bytes, names: Iterable[bytes]) -> list[Kept] | None:
    """The traces of the channels with these names, in that order. None if anything is odd."""
    channels, traces = _channels(data), []
    for name in names:
        text = name.decode("latin-1")
        network, station, location, code = text[10:].strip(), text[:5].strip(), text[5:7].strip(), text[7:10].strip()
        is_plain = name.isascii() and (network + location + code).isalnum() and station.isalnum() and len(code) == 3
        channel = channels.get(f"FDSN:{network}_{station}_{location}_{'_'.join(code)}")
        if channel is None or not is_plain:
            return None
        for run in channel:
            rate, samples = run.samprate, run.take_np_datasamples()
            if not (rate > 0 and len(samples) and samples.dtype.kind in "if"):
                return None
            traces.append(bare_trace((network, station, location, code), run.starttime, rate, samples))
    return traces


def _end(trace: Any) -> int:
    """Where its next sample would be, in nanoseconds since 1970."""
    return trace.stats.starttime.ns + round(1e9 * len(trace.data) * trace.stats.delta)


def read(path: str, length: int, by_obspy: ObsPyReader, store: Store) -> Iterator[Any]:
    """A trace that goes on in the next chunk is marked so. As in ObsPy, each record need only follow the last."""

    def decoded(data: bytes, names: Iterable[bytes]) -> Iterable[Any]:
        return _by_pymseed(data, names) or by_obspy(io.BytesIO(data))

    last_records: dict[bytes, int] = {}  # where in the file each channel's last record is, by the bytes of its name
    latest: dict[str, list[Any]] = {}  # each channel's traces in the chunk that has that record
    with open(path, "rb") as file:
        while len(data := file.read(CHUNK)) >= length:
            rows = np.frombuffer(data, np.int8, len(data) - len(data) % length).reshape(-1, length)
            start = file.tell() - len(data)
            names = rows[:, _NAME].view("S12")[:, 0].tolist()
            here = dict(zip(names, range(start, start + rows.size, length), strict=True))
            going_on = [name for name in here if name in last_records]
            before = b"".join(os.pread(file.fileno(), length, last_records[name]) for name in going_on)
            ends = {trace.id: _end(trace) for trace in decoded(before, going_on)} if before else {}
            traces: dict[str, list[Any]] = {}
            for trace in map(store.keep, decoded(data, here) if rows.size == len(data) else by_obspy(io.BytesIO(data))):
                end = ends.get(trace.id)
                if end is not None and abs(trace.stats.starttime.ns - end) <= 0.5e9 * trace.stats.delta:
                    extras.add(trace, follows=min(latest[trace.id], key=lambda earlier: abs(_end(earlier) - end)))
                    del ends[trace.id]
                traces.setdefault(trace.id, []).append(trace)
                yield trace
            last_records |= here
            latest |= traces
        if data:
            warnings.warn(f"the last {len(data)} bytes are no whole record", stacklevel=1)
