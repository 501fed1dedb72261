"""The sum of stations, with one fold for all of their components so that it keeps the direction of motion."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import divide
from supolar.native import Array


class Sum:
    def __init__(self, ns: int) -> None:
        self.sum, self.fold, self.count = np.zeros((3, ns)), np.zeros(ns, np.int32), 0

    def add(self, station: Array, live: Array) -> None:
        self.sum += station
        self.fold += live
        self.count += 1

    def mean(self, power: float) -> Array:
        """The sum over the fold to this power."""
        return divide(self.sum, self.fold**power * (self.fold > 0))
