"""What is known of some stations besides their samples: from their traces' headers, or as a caller states it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from supolar.io.records.channels import renamed
from supolar.io.traces import labels, lengths
from supolar.io.traces.block import Traces
from supolar.messages import DataError
from supolar.native import Array
from supolar.parameters.times import Moment
from supolar.stations.batch import Batch
from supolar.stations.rules import plain, standard_codes


class Headers:
    """Those of consecutive stations. A station's header is that of its z, or first, component."""

    def __init__(self, batches: Sequence[Batch], rows: Array | slice = slice(None)) -> None:
        self._batches, self._rows, self._known = batches, rows, dict[str, Array]()
        self.picked: dict[str, Array] = {}  # where stations are given once for each pick: `pick`, and perhaps `length`

    def __len__(self) -> int:
        return len(self.key("station"))

    def _gathered(self, of: Callable[[Batch], Array]) -> Array:
        return np.concatenate([of(batch) for batch in self._batches])[self._rows]

    def some(self, rows: Array) -> Headers:
        """Those of these stations, which may repeat."""
        found = Headers(self._batches, np.arange(sum(map(len, self._batches)))[self._rows][rows])
        found.picked = {name: values[rows] for name, values in self.picked.items()}
        return found

    def key(self, name: str) -> Array:
        """Each station's value, as it is stored. The key `station` counts them from 1."""
        return self.remembered(name, lambda: self._gathered(lambda batch: batch.key(name)))

    def remembered(self, name: str, make: Callable[[], Array]) -> Array:
        if name not in self._known:
            self._known[name] = make()
        return self._known[name].copy()

    def without_samples(self) -> Headers:
        """The same, but keeping no samples in memory."""
        batches = []
        for batch in self._batches:
            traces, rows = batch.traces, batch.leaders
            headers = Traces(
                traces.shape, traces.raw[rows, : traces.shape.header], traces.t0[rows], traces.numbers[rows]
            )
            batches.append(Batch.of_single_traces(headers, batch.first))
        return Headers(batches, self._rows)

    def has(self, name: str) -> bool:
        return name in self._batches[0].traces.shape.format.layout.fields

    def _each(self, of: Callable[[Traces], Array]) -> Array:
        return self._gathered(lambda batch: of(batch.traces)[batch.leaders])

    def flagged(self, flag: int) -> Array:
        return self.remembered(f"flag {flag}", lambda: self._each(lambda traces: labels.flagged(traces, flag)))

    @property
    def own_times(self) -> Array:
        return self._gathered(lambda batch: batch.own_times)

    @property
    def extents(self) -> Array:
        """(station, 2): the times that are nearer to one of its own samples than to one before or after them."""
        return self._gathered(lambda batch: batch.own_times + batch.traces.shape.dt * np.array([-0.5, 0.5]))

    @property
    def follows(self) -> Array:
        """Whether each station continues a long record."""
        return self.flagged(labels.FOLLOWS)

    @property
    def in_feet(self) -> bool:
        return lengths.in_feet(self._batches[0].traces)

    @property
    def ids(self) -> Array:
        """Each station's NET.STA.LOC.CH, or ''."""

        def of(traces: Traces) -> Array:
            return np.array([name and renamed(name, "") for name in labels.names(traces)], str)

        return self.remembered("the ids", lambda: self._each(of))

    @property
    def dated(self) -> Array:
        """Whether each station has a date in UTC."""
        return self.remembered("is dated", lambda: self._each(labels.dated))

    @property
    def origins(self) -> Array:
        """When each station's time axis is 0, in microseconds since 1970."""
        return self.remembered("the origins", lambda: self._each(labels.origins))

    def seconds(self, time: float | Moment) -> Array:
        """A time on each station's own axis."""
        if not isinstance(time, Moment):
            return np.zeros(len(self)) + time
        if not (dated := self.dated).all():
            raise DataError(
                f"station {self.key('station')[~dated][0]} has no date in UTC, so {time} is not on it; give seconds"
            )
        return time.after(self.origins)

    @property
    def radial(self) -> Array:
        """Whether each station's x is coded as radial."""
        codes = self._gathered(lambda batch: plain(batch.traces.get("trid"))[batch.index])
        return (codes == standard_codes(rotated=True)[1]).any(axis=1)

    @property
    def partly_dead(self) -> Array:
        """Whether one of each station's traces is coded as dead."""
        return np.asarray(self._gathered(lambda batch: batch.dead[batch.index]).any(axis=1))


class Stated(Headers):
    """Of stations that came without headers. A key that was not stated is 0, as in a header."""

    def __init__(self, count: int, **keys: Array) -> None:
        self.keys, self._count = {"station": np.arange(count) + 1} | keys, count
        self.picked = {}

    def some(self, rows: Array) -> Stated:
        found = Stated(len(rows), **{name: values[rows] for name, values in self.keys.items()})
        found.picked = {name: values[rows] for name, values in self.picked.items()}
        return found

    @property
    def extents(self) -> Array:
        return self.keys["extents"]

    def key(self, name: str) -> Array:
        return self.keys.get(name, np.zeros(self._count, np.int64))

    def remembered(self, name: str, make: Callable[[], Array]) -> Array:
        return make()

    def has(self, name: str) -> bool:
        return name in self.keys

    @property
    def radial(self) -> Array:
        return np.zeros(self._count, bool)

    partly_dead = radial
    in_feet = False

    def flagged(self, flag: int) -> Array:
        return np.zeros(self._count, bool)

    @property
    def ids(self) -> Array:
        return self.keys.get("id", np.full(self._count, ""))

    @property
    def dated(self) -> Array:
        return np.abs(self.origins) >= 86400 * 10**6  # ObsPy gives undated traces the first day of 1970

    @property
    def origins(self) -> Array:
        return self.key("origin")
