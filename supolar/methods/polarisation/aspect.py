"""The aspect-ratio estimator (Shih et al. 1989; Hearn & Hendrick 1999, eq. 18).

It seeks the direction u with the greatest F = sum |d.u| / sum |d x u|. F has local maxima, most of them
cusps at the samples' own directions, so the search starts twice: from the principal axis, and from the
best sample in the window. Each start is refined by reweighted least squares.
"""

from __future__ import annotations

import numpy as np

from supolar import native
from supolar.methods.gather import divide, dot
from supolar.methods.windows import clip_length
from supolar.native import Array, Op

_STEPS = 3


def _by_kernel(data: Array, n: int, u: Array, ratio: Array, steps: int) -> tuple[Array, Array]:
    out, given = (
        np.empty((len(data), 9, data.shape[-1]), np.float32),
        np.concatenate([u, ratio[:, None]], 1, dtype="f4"),
    )
    native.run(Op.ASPECT, data, out, clip_length(n, data.shape[-1]), steps, given)
    return out[:, :3], out[:, 3:]


def sums(data: Array, n: int, u: Array, ratio: Array | None = None) -> Array:
    """Six rows for each window: the sums along and across u, and the gradient and curvature for a step."""
    ns = data.shape[-1]
    n = clip_length(n, ns)
    ratio = np.zeros_like(data[:, 0]) if ratio is None else ratio
    u = np.broadcast_to(u, data.shape)
    if native.kernel:
        return _by_kernel(data, n, u, ratio, 0)[1]
    out = np.zeros((len(data), 6, ns), np.float32)
    for lag in range(-(n // 2), n // 2 + 1):
        here = slice(max(-lag, 0), ns - max(lag, 0))
        d = data[..., max(lag, 0) : ns + min(lag, 0)]
        along = dot(d, u[..., here])
        rest = d - along[:, None] * u[..., here]
        size, across = np.abs(along), np.sqrt(dot(rest, rest))
        off_axis = across > 1e-5 * size  # a sample on the axis is a cusp, with no gradient
        weight = off_axis + ratio[:, here] * divide(size, across * off_axis)
        out[:, 0, here] += size
        out[:, 1, here] += across
        out[:, 2:5, here] += np.copysign(weight, along)[:, None] * rest
        out[:, 5, here] += weight * size
    return out


def score(rows: Array) -> Array:
    """F / (1 + F), which orders directions as F does and stays finite."""
    return divide(rows[:, 0], rows[:, 0] + rows[:, 1])


def _unit(vectors: Array) -> Array:
    return divide(vectors, np.sqrt(dot(vectors, vectors))[:, None])


def _best_sample(data: Array, n: int) -> Array:
    ns = data.shape[-1]
    n = clip_length(n, ns)
    directions = _unit(data)
    best, winner = np.zeros_like(data[:, 0]), np.zeros_like(data)
    for lag in range(-(n // 2), n // 2 + 1):
        u = directions[..., np.clip(np.arange(ns) + lag, 0, ns - 1)]
        trial = score(sums(data, n, u))
        np.copyto(winner, u, where=(trial > best)[:, None])
        best = np.maximum(best, trial)
    return winner


def _ratio(rows: Array) -> Array:
    return divide(rows[:, 0], np.maximum(rows[:, 1], 1e-7 * rows[:, 0]))


def _better(found: Array, rows: Array) -> Array:
    """By more than rounding, which would otherwise steer the search wherever two directions tie."""
    return score(found) > score(rows) + 1e-4 * (1 - score(rows))


def _refine(data: Array, n: int, u: Array, rows: Array, steps: int) -> tuple[Array, Array]:
    stride = np.full_like(data[:, 0], 2)
    for _ in range(steps):
        trial = _unit(u + divide(stride, rows[:, 5])[:, None] * rows[:, 2:5])
        found = sums(data, n, trial, _ratio(rows))
        better = _better(found, rows)
        u, rows = np.where(better[:, None], trial, u), np.where(better[:, None], found, rows)
        stride = np.where(better, 1.6 * stride, 0.3 * stride)
    return u, rows


def maximise(data: Array, n: int, axis: Array, guess: Array) -> tuple[Array, Array]:
    """The best direction of each window and its sums, given the principal axis and a guess at F."""
    if native.kernel:
        return _by_kernel(data, n, axis, guess, _STEPS)
    u, rows = _refine(data, n, axis, sums(data, n, axis, guess), _STEPS)
    sample = _best_sample(data, n)
    other, found = _refine(data, n, sample, sums(data, n, sample, _ratio(rows)), 1)
    better = _better(found, rows)[:, None]
    return _refine(data, n, np.where(better, other, u), np.where(better, found, rows), _STEPS - 1)
