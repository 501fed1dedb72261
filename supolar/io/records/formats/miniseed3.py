"""miniSEED 3, which pymseed decodes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from supolar.io.records.formats import extras
from supolar.io.records.store import Store, bare_trace
from supolar.messages import DataError
from supolar.native import Array

CHUNK = 1 << 18  # samples of a channel that are gathered before they are stored


def _codes(identifier: str) -> tuple[str, ...]:
    """Network, station, location and channel.

    The standard only recommends FDSN's identifiers. Of another kind, the last word is taken as the channel.
    """
    from pymseed import sourceid2nslc

    try:
        return tuple(sourceid2nslc(identifier))
    except ValueError:
        *sensor, channel = re.findall("[A-Za-z0-9]+", identifier) or [""]
        return "", "_".join(sensor), "", channel.upper()


class _Channel:
    """Consecutive data records of one identifier. As in libmseed, each need only follow the last to half a sample."""

    def __init__(self, identifier: str, store: Store) -> None:
        self._codes, self._store = _codes(identifier), store
        self._samples: list[Array] = []
        self._count = 0
        self._start = self._end = 0  # of the samples that wait, in nanoseconds since 1970
        self._rate = 0.0
        self._before: Any = None  # the trace that they go on from

    def add(self, start: int, rate: float, samples: Array) -> Iterator[Any]:
        goes_on = rate == self._rate and abs(start - self._end) * rate <= 0.5e9
        if not goes_on or self._count >= CHUNK or (self._samples and samples.dtype != self._samples[0].dtype):
            yield from self.flush()
        if not goes_on:
            self._before = None
        if not self._samples:
            self._start, self._rate = start, rate
        self._samples.append(samples)
        self._count += len(samples)
        self._end = start + round(1e9 * len(samples) / rate) if rate else start

    def flush(self) -> Iterator[Any]:
        if self._samples:
            trace = self._store.keep(bare_trace(self._codes, self._start, self._rate, np.concatenate(self._samples)))
            if self._before is not None:
                extras.add(trace, follows=self._before)
            self._samples, self._count, self._before = [], 0, trace
            yield trace


def read(path: str, store: Store) -> Iterator[Any]:
    try:
        import pymseed
    except ImportError as error:
        raise DataError(f"pymseed, which decodes it, is missing ({error}); pip install pymseed") from None
    channels: dict[str, _Channel] = {}
    with pymseed.MS3Record.from_file(path, unpack_data=True) as records:
        for record in records:
            if record.numsamples:
                identifier = record.sourceid or ""
                if identifier not in channels:
                    channels[identifier] = _Channel(identifier, store)
                yield from channels[identifier].add(record.starttime, record.samprate, record.np_datasamples.copy())
    for channel in channels.values():
        yield from channel.flush()
