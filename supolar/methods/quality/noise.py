"""The noise beside each station's window: windows of the same length, taken from the record before it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar.frozen import Frozen
from supolar.methods.gather import divide, ends_of
from supolar.methods.windows import covariances_between
from supolar.native import Array

REACH = 1 << 14  # samples beside a window that are looked at
TILES = 16  # windows of noise, at the most
_AT_ONCE = 1 << 16  # samples of tiles, which then stay in the cache
_FEWEST = 3  # samples
_NOISELESS = 1e6  # the snr of a wave that follows zeros


def before(spans: Sequence[slice]) -> Array:
    """(station, 2): the first sample of the record before each window, and the one after its last."""
    starts = ends_of(spans)[0]
    return np.column_stack([np.maximum(starts - REACH, 0), starts])


def beside(spans: Sequence[slice], ns: int) -> Array:
    """The same; but the record after a window, if that before it is shorter than the window."""
    found, stops = before(spans), ends_of(spans)[1]
    too_short = np.diff(found) < (stops - found[:, 1])[:, None]
    return np.where(too_short, np.column_stack([stops, np.minimum(stops + REACH, ns)]), found)


class Tiles(Frozen):
    """Windows of noise for each station."""

    ends: Array  # (station, tile, 2): each one's first sample, and the one after its last. Those not in use are empty
    counts: Array  # of each station's that are in use
    independent: Array  # how many there would be room for without overlap

    @classmethod
    def over(cls, quiet: Array, spans: Sequence[slice], whole: bool) -> Tiles:
        """Spread evenly over each station's `quiet` samples, and as long as its span.

        Where those samples are fewer than the span's, they are one short tile; or, if tiles must be `whole`, none.
        """
        lengths, room = np.diff(ends_of(spans), axis=0)[0], quiet[:, 1] - quiet[:, 0]
        sizes = np.minimum(lengths, room)
        counts = np.clip(2 * room // np.maximum(lengths, 1) - 1, 1, TILES)
        counts *= sizes >= (np.maximum(lengths, _FEWEST) if whole else _FEWEST)
        tiles = np.arange(max(counts.max(), 1))
        stops = quiet[:, 1:] - tiles * (room - sizes)[:, None] // np.maximum(counts - 1, 1)[:, None]
        ends = np.stack([stops - sizes[:, None], stops], axis=-1) * (tiles < counts[:, None])[..., None]
        return cls(ends, counts, room / np.maximum(lengths, 1))

    def covariances(self, signal: Array, demean: bool) -> Array:
        """(station, row, tile)"""
        return covariances_between(signal, self.ends, demean)

    def products(self, signal: Array, rows: Array, waves: Array) -> Array:
        """(station, component, tile, wave): the sums of whole tiles times each of some (station, sample, wave)."""
        windows, step = sliding_window_view(signal, waves.shape[1], axis=-1), max(_AT_ONCE // waves[0].size // TILES, 1)
        found = [
            windows[rows[k : k + step, None], :, self.ends[rows[k : k + step], :, 0]].swapaxes(1, 2)
            @ waves[k : k + step, None]
            for k in range(0, len(rows), step)
        ]
        return np.concatenate(found)


def snr(signal: Array, spans: Sequence[slice], quiet: Array, demean: bool) -> Array:
    """Each window's rms over that of its tiles. It is NaN where there are none."""
    tiles = Tiles.over(quiet, spans, whole=False)
    if not (used := tiles.counts > 0).any():
        return np.full(len(spans), np.nan, np.float32)
    own = (ends_of(spans) * used).T[:, None]
    above = np.maximum(covariances_between(signal, own, demean)[:, :3].sum(axis=(1, 2)), 0)
    below = divide(tiles.covariances(signal, demean)[:, :3].sum(axis=(1, 2)), tiles.counts)
    return np.where(used, np.sqrt(divide(above, np.maximum(below, above / _NOISELESS**2))), np.nan).astype(np.float32)
