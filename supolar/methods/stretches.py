"""Long traces a stretch at a time, each with the margins that its windows reach into."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

import numpy as np

from supolar.methods.gather import Kind
from supolar.native import Array

SHORTEST = 1 << 16  # samples
_MARGINS = 4  # in a stretch, at least


def ignore(result: object) -> None:
    """For work that leaves its result where it belongs."""


class Each(Protocol):
    def __call__(
        self, work: Callable[[int], Any], numbers: Iterable[int], take: Callable[[Any], None] = ignore
    ) -> None:
        """take(work(number)) for each number. The work may be on threads, but its results are taken in order."""


def one_by_one(work: Callable[[int], Any], numbers: Iterable[int], take: Callable[[Any], None] = ignore) -> None:
    """An `Each` that uses no threads."""
    for number in numbers:
        take(work(number))


def in_stretches(
    function: Callable[[Kind], Sequence[Array]], gather: Kind, each: Each, margin: int, grid: int = 1
) -> Sequence[Array]:
    """function(gather), to rounding. Stretches begin at multiples of `grid`, and do not depend on the threads."""
    margin, short, step = (-(-size // grid) * grid for size in (margin, SHORTEST, max(SHORTEST, _MARGINS * margin)))
    if gather.ns < short + step:
        return function(gather)
    wholes = list[Array]()

    def work(start: int) -> None:
        span = slice(start, min(start + (step if start else short), gather.ns))
        near = gather.around(span, margin)
        parts = function(near._replace(data=near.data.copy()))
        if not start:
            wholes.extend(np.empty((*part.shape[:-1], gather.ns), part.dtype) for part in parts)
        for whole, part in zip(wholes, parts, strict=True):
            whole[..., span] = part[..., near.wanted]

    work(0)  # alone, since notices go by the first samples
    each(work, range(short, gather.ns, step))
    return wholes
