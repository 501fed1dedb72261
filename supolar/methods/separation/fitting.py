"""Fit plane waves to the panels of a line, and rebuild chosen parts of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from supolar import native
from supolar.methods.separation.radon import Polarised, Radon, blur, distinct, on_grid, plane_waves, times
from supolar.methods.separation.tiles import panels
from supolar.native import LANES, Array, Op

_ROUNDS, _DAMPING = 5, 0.001
_OVERLAP = 1.6  # panels that hold a station


class Panels(NamedTuple):
    """Runs of stations that are all laid out alike."""

    x: Array  # a run's positions, from its first fitted station
    fitted: Array  # the places in it of the stations that take part in the fit
    starts: list[int]
    weights: list[Array]  # of each run's stations, in the whole


def alike(x: Array, fitted: Array, size: int, overlap: float = _OVERLAP) -> Iterator[Panels]:
    """Overlapping runs of `size` fitted stations, each with the others among and beside them."""
    own, last = np.flatnonzero(fitted), None
    for run, weight in panels(len(own), size, overlap):
        weights = np.zeros(len(x), np.float32)
        weights[own[run]] = weight
        weights[~fitted] = np.interp(x[~fitted], x[fitted], weights[fitted])
        start, end = np.flatnonzero(weights)[[0, -1]].tolist()
        here, places = x[start : end + 1] - x[own[run][0]], own[run] - start
        here[places] = on_grid(x[own[run]])
        same = last and len(here) == len(last.x) and (places == last.fitted).all()
        if not (last and same and np.abs(here - last.x).max() <= 1e-4 * here[places[-1]]):
            if last:
                yield last
            last = Panels(here, places, [], [])
        last.starts.append(start)
        last.weights.append(weights[start : end + 1])
    if last:
        yield last


class Fit(NamedTuple):
    f: Array
    slowness: Array  # increasing, and each with its negative
    breadth: float  # as for Radon
    prior: Array  # of each slowness
    motions: Array  # (component, way, slowness): one component that moves in one way, or two in two
    keep: Array  # (row, way, slowness): what each wave gives to each row of the result
    scatter: Array  # (frequency, row, component): what the motion that no wave explains gives to it

    @property
    def _stride(self) -> int:
        """The weights vary slowly with frequency, so some six frequencies are enough to find them."""
        return int(np.clip(len(self.f) // 6, 1, 12))

    def add(self, spectra: Array, runs: Panels, out: Array) -> Array:
        """Add to `out` the rows of the result.

        Both arrays are (station, row, window, frequency). Gives the waves' power by frequency and slowness.
        """
        return (self._in_kernel if native.kernel else self._in_numpy)(spectra, runs, out)

    def _in_numpy(self, spectra: Array, runs: Panels, out: Array) -> Array:
        (f, s), x, ways = self[:2], runs.x[runs.fitted], len(self.motions)
        radon = Polarised(f, s, x, self.breadth, self.motions) if ways > 1 else Radon(f, s, x, self.breadth)
        steering, power = plane_waves(f, s, runs.x), np.zeros((len(f), len(s)))
        for start, weights in zip(runs.starts, runs.weights, strict=True):
            data = spectra[start + runs.fitted].T.reshape(len(f), -1, 1, ways * len(x))
            model, rest = radon.waves(data, np.tile(self.prior, ways), _ROUNDS, _DAMPING, self._stride)
            model = model.reshape(len(f), -1, 1, ways, len(s))
            rows = times((model * self.keep).sum(axis=3), steering)
            rows[..., runs.fitted] += self.scatter[:, None] @ rest.reshape(len(f), -1, ways, len(x))
            out[start : start + len(weights)] += (rows * weights).T
            power += np.square(np.abs(model)).sum(axis=(1, 2, 3))
        return power

    def _in_kernel(self, spectra: Array, runs: Panels, out: Array) -> Array:
        (f, s), x, ways, half = self[:2], runs.x[runs.fitted], len(self.motions), len(self.slowness) // 2 + 1
        (row, i), (column, j) = (np.divmod(each, len(x)) for each in np.tril_indices(ways * len(x)))
        lags, which = distinct(np.abs(x[i] - x[j]), x)
        z, h = self.motions[0].ravel(), self.motions[-1].ravel()  # the second is x's, if there is one
        sizes = len(f), spectra.shape[2], len(runs.starts), ways, len(x), len(runs.x), len(lags), half, len(self.keep)
        parts = (
            [*sizes, _ROUNDS, self._stride, _DAMPING],
            plane_waves(f, np.concatenate([x, runs.x, lags]), s[half - 1 :]),
            blur(f, self.breadth),
            np.tile(self.prior, ways),
            4 * which + np.where(row == column, row, 2 + (i < j)),
            runs.fitted,
            (self.keep.any(axis=1) * (np.abs(np.arange(len(s)) - half + 1) + 1)).max(axis=1),
            np.column_stack([runs.starts, runs.weights]),
            np.moveaxis(self.motions, 0, -1).conj(),
            np.column_stack([np.abs(z) ** 2 + 1j * np.abs(h) ** 2, h * z.conj()]),
            self.keep,
            self.scatter,
        )
        flat = [np.ravel(part).astype("c8").view("f4") if np.iscomplexobj(part) else part for part in parts]
        power, waves = np.zeros((len(f), ways, len(s), LANES), np.float32), ways * len(s)
        room = 2 * half + ways * len(x) + len(i) + 4 * len(lags) + (len(f) // self._stride + 3) * waves
        room += 2 * (ways * half + len(runs.x) + len(lags))  # for the sums over cosines and sines
        native.run(Op.MODES, spectra, out, LANES * room, extra=power, table=np.concatenate(flat, axis=None, dtype="f4"))
        return power.sum(axis=(1, 3))
