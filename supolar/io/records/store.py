"""The samples of recordings: in memory while they are few, and beyond that in a temporary file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from supolar.io.spool import Spool
from supolar.native import Array

MEMORY = 32 << 20


def is_masked_array(data: Any) -> bool:
    """As np.ma's, which takes a twentieth of a program's start-up to import."""
    return hasattr(data, "mask")


class _OnDisk:
    """Stands in for an array, as far as slices go."""

    def __init__(self, spool: Spool, samples: Array) -> None:
        self._spool = spool
        self._offset = spool.write(samples)
        self._size, self.dtype = len(samples), samples.dtype

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, span: slice) -> Array:
        first, stop, _ = span.indices(self._size)
        return self._spool.read(self._offset + first * self.dtype.itemsize, stop - first, self.dtype)


class Kept(NamedTuple):
    """As much of an ObsPy trace as records need."""

    id: str
    stats: Any
    data: Any  # an array, or something that gives one for a slice


class _Time(NamedTuple):
    ns: int  # since 1970


class _Stats:
    """As much of ObsPy's Stats as records need. Those take longer to make than a short trace takes to decode."""

    def __init__(self, codes: Sequence[str], start: int, rate: float) -> None:
        self.network, self.station, self.location, self.channel = codes
        self.starttime, self.sampling_rate, self.delta, self.calib = _Time(start), rate, rate and 1 / rate, 1.0

    def __contains__(self, name: str) -> bool:
        return name in vars(self)

    def get(self, name: str, default: Any = None) -> Any:
        return vars(self).get(name, default)


def bare_trace(codes: Sequence[str], start: int, rate: float, data: Array) -> Kept:
    """One of which no more is known than network, station, location and channel; its start in ns; and its rate."""
    return Kept(".".join(codes), _Stats(codes, start, rate), data)


class Store:
    def __init__(self) -> None:
        self._room = MEMORY
        self._spool = Spool("the samples")

    def samples(self, data: Array) -> Array | _OnDisk:
        """The array while there is room for it, and then something that stands in for it."""
        if data.nbytes <= self._room or data.dtype.kind not in "iuf" or is_masked_array(data):
            self._room -= data.nbytes
            return data
        return _OnDisk(self._spool, data)

    def keep(self, trace: Any) -> Kept:
        """The same for a trace."""
        return Kept(trace.id, trace.stats, self.samples(trace.data))
