"""Covariances of neighbouring stations, aligned for a plane wave (Jurkevics 1988; Stewart, eq. 4)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar import native
from supolar.messages import DataError
from supolar.methods.gather import divide, peak_scale
from supolar.methods.resample import advance, shift_taps
from supolar.methods.windows import clip_length, covariance, kernel_flags, window_mean
from supolar.native import Array, Op

_AT_ONCE = 32  # stations whose taps are made together


def _semblance(aligned: Array, n: int) -> Array:
    """The energy of the vector beam over the mean energy of its stations, in each window."""
    scaled = aligned * peak_scale(aligned.reshape(1, -1, aligned.shape[-1]))
    beam = (scaled.mean(axis=0) ** 2).sum(axis=0)
    return divide(window_mean(beam, n), window_mean((scaled**2).mean(axis=0).sum(axis=0), n))


def _by_kernel(
    signal: Array, x: Array, half: int, trials: list[float], n: int, demean: bool
) -> tuple[Array, Array, Array]:
    """`x` is in metres over the sample interval."""
    flags, (count, rows, ns) = kernel_flags(signal, demean)
    out, half = np.zeros((count, rows + 2, ns)), min(half, count - 1)
    around = np.clip(np.arange(count)[:, None] + np.arange(-half, half + 1), 0, count - 1)
    scales = peak_scale(np.abs(signal).max(axis=(1, 2))[around, None]).ravel()
    tables = np.column_stack([scales, np.tile(trials, (count, 1))])
    for first in range(0, count, _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        for i, taps in enumerate(
            shift_taps(np.array(trials)[:, None] * (x[around[some]] - x[some, None])[:, None]), first
        ):
            lo, hi = max(i - half, 0), min(i + half + 1, count)
            native.run(Op.BEAM, signal[lo:hi], out[i], n, flags, taps[:, lo - i + half : hi - i + half], tables[i])
            out[i, :rows] *= 1 / (hi - lo)
    return out[:, :rows], out[:, rows].astype(np.float32), np.minimum(out[:, rows + 1], 1, dtype=np.float32)


def aligned_covariance(
    signal: Array, x: Array, dt: float, nsta: int, slownesses: Sequence[float], n: int, demean: bool, win: str
) -> tuple[Array, Array, Array]:
    """For each sample: the neighbours' mean covariance at the best slowness, that slowness, its semblance."""
    if len(x) > 1 and np.ptp(x) == 0:
        raise DataError("neighbouring stations have the same position, so slow= cannot align them; give xkey=")
    ns, half, trials = signal.shape[-1], nsta // 2, sorted(slownesses, key=abs)  # a tie goes to the least slowness
    if native.kernel and win == "boxcar":
        return _by_kernel(signal, x / dt, half, trials, clip_length(n, ns), demean)
    rows = np.zeros((len(signal), 9 if signal.shape[1] == 6 else 6, ns))
    slowness, best = np.zeros((2, len(signal), ns), np.float32)
    for i in range(len(signal)):
        near = range(max(i - half, 0), min(i + half + 1, len(signal)))
        for s in trials:
            aligned = np.stack([advance(signal[j], s * (x[j] - x[i]) / dt) for j in near])
            semblance = _semblance(aligned, n)
            better = semblance > best[i] * 1.000002  # more than rounding
            if better.any():
                np.copyto(rows[i], covariance(aligned, n, demean, win).mean(axis=0), where=better)
                slowness[i, better], best[i, better] = s, semblance[better]
    return rows, slowness, np.minimum(best, 1)
