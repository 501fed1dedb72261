"""The sum of stations, with one fold for all of their components so that it keeps the direction of motion."""

from __future__ import annotations

import numpy as np

from supolar import native
from supolar.methods.gather import divide
from supolar.methods.resample import advance
from supolar.native import Array, Op


def _shifted(station: Array, live: Array, start: float) -> tuple[Array, Array, int]:
    """Traces that begin `start` samples along a grid, on that grid; and the sample at which they now begin."""
    whole = round(start)
    return advance(station, whole - start) * live if abs(whole - start) > 1e-3 else station, live, whole


class Sum:
    """Its samples are counted from the start of its first station. It grows to hold those that start at other times."""

    def __init__(self, ns: int, size: int = 3) -> None:
        self.sum, self.fold, self.count = np.zeros((size, ns)), np.zeros(ns, np.int32), 0
        self.ns, self._zero = ns, 0

    def _span(self, start: int, length: int) -> slice:
        before, after = max(-start - self._zero, 0), max(self._zero + start + length - len(self.fold), 0)
        if before or after:
            self.sum, self.fold = np.pad(self.sum, ((0, 0), (before, after))), np.pad(self.fold, (before, after))
            self._zero += before
        return slice(self._zero + start, self._zero + start + length)

    def add(self, station: Array, live: Array, start: float = 0.0) -> None:
        station, live, whole = _shifted(station, live, start)
        span = self._span(whole, len(live))
        self.sum[:, span] += station
        self.fold[span] += live
        self.count += 1

    def add_all(self, stations: Array, live: Array, start: float) -> None:
        """In turn, so that the sum does not depend on how they were grouped."""
        fits = not (start or self._zero) and stations.shape[1:] == self.sum.shape and stations.dtype == np.float32
        if native.kernel and fits and len(self.sum) == 3:
            native.run(Op.ADD, stations, self.sum, extra=live, table=self.fold)
            self.count += len(stations)
        else:
            for station, its_live in zip(stations, live, strict=True):
                self.add(station, its_live, start)

    def mean(self, power: float, start: float = 0.0) -> Array:
        """The sum over the fold to this power, for ns samples from `start`."""
        span = self._span(round(start), self.ns)
        mean, fold = divide(self.sum, self.fold**power * (self.fold > 0)), self.fold[span]
        return _shifted(mean[:, span], fold > 0, round(start) - start)[0]
