"""A batch of stations: the unit of work of every program."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np

from supolar.frozen import Frozen
from supolar.io.traces import lengths
from supolar.io.traces.block import Traces, as_slice
from supolar.messages import tally
from supolar.methods.gather import finite
from supolar.native import Array, checked


class Batch(Frozen):
    traces: Traces  # the stations' traces, and any that belong to no station
    index: Array  # (station, component): rows of `traces`, components in z, x, y order
    components: tuple[int, ...]  # which of z, x, y (0, 1, 2) the columns of `index` are
    dead: Array  # for each row of `traces`
    first: int  # the first station's number, from 1
    skipped: Sequence[int] = ()  # the numbers of traces that incomplete=skip left out
    further: Mapping[str, Array] = MappingProxyType({})  # the rows of components besides z, x, y, by name
    partner: Batch | None = None  # the same stations, recorded from a second source
    place_in_record: int = 0  # of a padded piece: how many of its record's samples come before its own

    @classmethod
    def of_single_traces(cls, traces: Traces, first: int = 1, dead: Array | None = None) -> Batch:
        """Each trace as a station of its own."""
        dead = np.zeros(len(traces), bool) if dead is None else dead
        return cls(traces, np.arange(len(traces))[:, None], (0,), dead, first)

    def __len__(self) -> int:
        return len(self.index)

    def __getitem__(self, stations: slice) -> Batch:
        """Consecutive stations, over the same traces."""
        first, further = stations.indices(len(self))[0], {name: rows[stations] for name, rows in self.further.items()}
        return self._replace(index=self.index[stations], first=self.first + first, further=further)

    @property
    def numbers(self) -> Array:
        return np.arange(self.first, self.first + len(self))

    @property
    def leaders(self) -> Array:
        """The row whose header stands for each station: its z, or first, component."""
        return self.index[:, 0]

    @property
    def t0(self) -> Array:
        return self.traces.t0[self.leaders]

    @property
    def own(self) -> slice:
        """The stations' own samples. Only a padded piece of a long record has others."""
        return slice(0, self.traces.shape.ns)

    @property
    def own_times(self) -> Array:
        """(station, 2): the times of the first and the last of those."""
        return self.t0[:, None] + self.traces.shape.dt * np.array([self.own.start, self.own.stop - 1])

    @property
    def offsets_removed(self) -> bool:
        """Whether `samples` are free of constant offsets already."""
        return False

    def key(self, name: str) -> Array:
        return self.numbers if name == "station" else lengths.stated(self.traces, name)[self.leaders]

    def others(self) -> Array:
        """The rows that are no station's z, x or y."""
        loose = np.ones(len(self.traces), bool)
        loose[self.index] = False
        return np.flatnonzero(loose)

    def loose(self) -> Array:
        """The rows that belong to no station."""
        return np.setdiff1d(self.others(), [*self.further.values()]) if self.further else self.others()

    def alone(self, parent: Batch | None = None) -> Batch:
        """These stations with only their own traces, and those that belong to no station of `parent`."""
        parts = [self.index.ravel(), *self.further.values(), *([parent.loose()] if parent else [])]
        each = sorted({row for part in parts for row in part.tolist()})
        rows, adjacent = np.array(each, np.intp), each and each[-1] - each[0] < len(each)
        return self._replace(
            traces=self.traces[slice(each[0], each[-1] + 1) if adjacent else rows],
            index=rows.searchsorted(self.index),
            further={name: rows.searchsorted(own) for name, own in self.further.items()},
            dead=self.dead[rows],
            skipped=parent.skipped if parent else (),
        )

    def samples(self, rows: Array, count: bool = True, span: slice = slice(None), zero_copy: bool = False) -> Array:
        """(row, sample) in float32. Dead traces, NaN and infinities are 0; a notice may `count` them."""
        samples, sound = checked(self.traces.samples(as_slice(rows))[:, span], zero_copy)
        dead = self.dead[rows]
        if not sound or dead.any():
            samples = np.where(dead[:, None], np.float32(0), samples)
            samples = finite(samples, count)
            if count:
                tally("{} dead traces were taken as zeros", int(dead.sum()))
        return samples

    def lacks(self, name: str) -> Array:
        """Which stations have no trace of a further component. Their row of it is then their leader."""
        return self.further[name] == self.leaders

    def scalar(self, name: str, count: bool = True) -> Array:
        """(station, sample): a further component; 0 where a station lacks it."""
        samples, lacking = self.samples(self.further[name], count), self.lacks(name)
        return samples * ~lacking[:, None] if lacking.any() else samples

    def data(self, count: bool = True, zero_copy: bool = False) -> Array:
        """(station, 3, sample). A missing component is 0. If `zero_copy`, it may be a read-only view of the traces."""
        samples = self.samples(self.index.ravel(), count, zero_copy=zero_copy)
        samples = samples.reshape(*self.index.shape, self.traces.shape.ns)
        if len(self.components) == 3:
            return samples
        data = np.zeros((len(self), 3, self.traces.shape.ns), np.float32)
        data[:, self.components] = samples
        return data
