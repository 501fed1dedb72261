"""What is known of some stations besides their samples: from their traces' headers, or as a caller states it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.native import Array
from supolar.stations.batch import Batch
from supolar.stations.rules import standard_codes


class Headers:
    """Those of consecutive stations. A station's header is that of its z, or first, component."""

    def __init__(self, pieces: Sequence[Batch]) -> None:
        self._pieces = pieces

    def key(self, name: str) -> Array:
        """Each station's value, as it is stored. The key `station` counts them from 1."""
        return np.concatenate([piece.key(name) for piece in self._pieces])

    def has(self, name: str) -> bool:
        return name in self._pieces[0].traces.shape.format.layout.fields

    @property
    def radial(self) -> Array:
        """Whether each station's x is coded as radial."""
        codes = np.concatenate([piece.traces.get("trid")[piece.index] for piece in self._pieces])
        return (codes == standard_codes(rotated=True)[1]).any(axis=1)

    @property
    def partly_dead(self) -> Array:
        """Whether one of each station's traces is coded as dead."""
        return np.concatenate([piece.dead[piece.index].any(axis=1) for piece in self._pieces])


class Stated(Headers):
    """Of stations that came without headers. A key that was not stated is 0, as in a header."""

    def __init__(self, count: int, **keys: Array) -> None:
        self.keys, self._count = {"station": np.arange(count) + 1} | keys, count

    def key(self, name: str) -> Array:
        return self.keys.get(name, np.zeros(self._count, np.int64))

    def has(self, name: str) -> bool:
        return name in self.keys

    @property
    def radial(self) -> Array:
        return np.zeros(self._count, bool)

    partly_dead = radial
