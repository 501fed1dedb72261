"""One long trace on several threads."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from supolar.flow.threads import in_order
from supolar.methods.stretches import SHORTEST, in_stretches
from supolar.native import Array
from supolar.operations.base import Operation, Result
from supolar.stations.gather import Stations


def apply(operation: Operation, gather: Stations, threads: int) -> Result:
    """The operation's own result, to rounding."""
    if gather.ns < 2 * SHORTEST or not (gather.dt and operation.is_local):
        return operation(gather)

    def each(call: Callable[[int], None], numbers: Iterable[int]) -> None:
        in_order(numbers, call, lambda _: None, threads)

    def traces(stretch: Stations) -> Sequence[Array]:
        result = operation(stretch)
        return result.sections if result.stations is None else [result.stations]

    gather, margin, grid = operation.surveyed(gather, each)
    found = in_stretches(traces, gather, each, margin, grid)
    return Result(found[0]) if found[0].ndim == 3 else Result(sections=found)
