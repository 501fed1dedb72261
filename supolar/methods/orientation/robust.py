"""Statistics of many sensors at once. Each has a row, with its arrivals along the last axis, padded with weight 0."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from supolar.methods.gather import divide
from supolar.native import Array

_AT_ONCE = 1 << 13  # arrivals


def numbered(columns: Sequence[Array]) -> tuple[Array, Array]:
    """The number of each row among the distinct ones, sorted with the last column first; and a row of each."""
    order, new = np.lexsort(columns), np.zeros(len(columns[0]), bool)
    for column in columns:
        new[1:] |= column[order[1:]] != column[order[:-1]]
    numbers, new[0] = np.empty(len(order), int), True
    numbers[order] = np.cumsum(new) - 1
    return numbers, order[new]


def padded(sensor: Array, count: int) -> Iterator[tuple[Array, Array, Array]]:
    """Sensors with about as many arrivals each: their numbers, the rows of those arrivals, and which are no padding."""
    order, sizes = np.argsort(sensor, kind="stable"), np.bincount(sensor, minlength=count)
    starts, kinds = np.cumsum(sizes) - sizes, np.ceil(2 * np.log2(np.maximum(sizes, 1)))
    for kind in set(kinds[sizes > 0].tolist()):
        alike = np.flatnonzero((kinds == kind) & (sizes > 0))
        places = np.arange(sizes[alike].max())
        for some in np.array_split(alike, min(-(-len(alike) * len(places) // _AT_ONCE), len(alike))):
            yield some, order[starts[some, None] + places % sizes[some, None]], places < sizes[some, None]


def median(values: Array, valid: Array) -> Array:
    """The upper of two; inf where none is valid."""
    ranked = np.sort(np.where(valid, values, np.inf), axis=-1)
    return ranked[np.arange(len(ranked)), np.minimum(valid.sum(axis=-1) // 2, ranked.shape[-1] - 1)]


def mean(values: Array, weights: Array) -> Array:
    return divide((values * weights).sum(axis=-1), weights.sum(axis=-1, dtype=float))


def spread(residuals: Array, weights: Array) -> Array:
    """(sensor, 1): the scatter of residuals in units of their own errors, which half of them cannot disturb."""
    valid = weights > 0
    found = 1.48 * median(np.abs(residuals) * np.sqrt(weights), valid) * (1 + 3 / np.maximum(valid.sum(axis=-1), 1))
    return np.clip(found, 0.25, 1e3)[:, None]


def trust(deviations: Array) -> Array:
    """1 out to 3 standard deviations, falling to 0 at 5."""
    return np.clip((5 - deviations) / 2, 0, 1)


def effective(weights: Array) -> Array:
    """How many arrivals of equal weight would be worth as much."""
    return divide(weights.sum(axis=-1) ** 2, (weights * weights).sum(axis=-1))
