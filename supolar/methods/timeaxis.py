"""Stations that start at different times, on one axis and back."""

from __future__ import annotations

import numpy as np

from supolar.methods.gather import Gather, Kind
from supolar.methods.resample import advance
from supolar.native import Array


class CommonAxis:
    """The axis that runs from the earliest first sample to the latest last one."""

    def __init__(self, gather: Gather) -> None:
        self.start, self.ns = gather.t0.min(), gather.ns
        self.late = np.round((gather.t0 - self.start) / gather.interval(), 4)  # in samples
        self.size = gather.ns + int(np.ceil(self.late.max()))

    def _onto(self, values: Array) -> Array:
        padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, self.size - self.ns)])
        return np.array([advance(station, -late) for station, late in zip(padded, self.late, strict=True)])

    def of(self, gather: Kind) -> Kind:
        others = {name: self._onto(values) for name, values in gather.others.items()}
        return gather._replace(data=self._onto(gather.data), t0=np.full(len(gather), self.start), others=others)

    def back(self, values: Array, nearest: bool = False) -> Array:
        """On the stations' own axes. Attributes, which may jump, take the nearest sample."""
        shifts = np.rint(self.late) if nearest else self.late
        return np.array([advance(station, late)[..., : self.ns] for station, late in zip(values, shifts, strict=True)])
