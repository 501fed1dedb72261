"""Covariances of neighbouring stations, aligned for a plane wave (Jurkevics 1988; Stewart, eq. 4)."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from supolar.messages import DataError
from supolar.methods.gather import divide, peak_scale
from supolar.methods.resample import advance
from supolar.methods.windows import window_mean
from supolar.native import Array


def _semblance(aligned: Array, n: int) -> Array:
    """The energy of the vector beam over the mean energy of its stations, in each window."""
    scaled = aligned * peak_scale(aligned.reshape(1, -1, aligned.shape[-1]))
    beam = (scaled.mean(axis=0) ** 2).sum(axis=0)
    return divide(window_mean(beam, n), window_mean((scaled**2).mean(axis=0).sum(axis=0), n))


def aligned_covariance(
    signal: Array,
    x: Array,
    dt: float,
    nsta: int,
    slownesses: Sequence[float],
    n: int,
    covariance: Callable[[Array], Array],
) -> tuple[Array, Array, Array]:
    """For each sample: the neighbours' mean covariance at the best slowness, that slowness, its semblance."""
    if len(x) > 1 and np.ptp(x) == 0:
        raise DataError("neighbouring stations have the same position, so slow= cannot align them; give xkey=")
    ns, half = signal.shape[-1], nsta // 2
    rows = np.zeros((len(signal), 9 if signal.shape[1] == 6 else 6, ns))
    slowness, best = np.zeros((2, len(signal), ns), np.float32)
    for i in range(len(signal)):
        near = range(max(i - half, 0), min(i + half + 1, len(signal)))
        for s in sorted(slownesses, key=abs):  # a tie goes to the least slowness
            aligned = np.stack([advance(signal[j], s * (x[j] - x[i]) / dt) for j in near])
            semblance = _semblance(aligned, n)
            better = semblance > best[i]
            if better.any():
                np.copyto(rows[i], covariance(aligned).mean(axis=0), where=better)
                slowness[i, better], best[i, better] = s, semblance[better]
    return rows, slowness, np.minimum(best, 1)
