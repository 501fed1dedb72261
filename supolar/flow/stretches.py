"""One long trace on several threads: it is cut into stretches, each with the margins that its windows reach into."""

from __future__ import annotations

import numpy as np

from supolar.flow.threads import in_order
from supolar.native import Array
from supolar.operations.base import Operation, Result
from supolar.stations.gather import Stations

_STRETCH = 1 << 16  # samples


def apply(operation: Operation, gather: Stations, threads: int) -> Result:
    """The operation's own result, to rounding. The cuts do not depend on the threads."""
    if gather.ns < 2 * _STRETCH or not (gather.dt and operation.is_local):
        return operation(gather)
    gather, margin, grid = operation.surveyed(gather)
    if margin > _STRETCH // 4 or grid > _STRETCH // 4:
        return operation(gather)
    margin, step, wholes = -(-margin // grid) * grid, _STRETCH // grid * grid, list[Array]()

    def work(start: int) -> tuple[int, int, Result]:
        taken = np.s_[..., (first := max(start - margin, 0)) : start + step + margin]
        others = {name: values[taken] for name, values in gather.others.items()}
        stretch = gather._replace(data=gather.data[taken].copy(), t0=gather.t0 + first * gather.dt, others=others)
        return start, start - first, operation(stretch)

    def keep(done: tuple[int, int, Result]) -> None:
        start, lead, result = done
        parts = result.sections if result.stations is None else [result.stations]
        if not wholes:
            wholes.extend(np.empty((*part.shape[:-1], gather.ns), part.dtype) for part in parts)
        for whole, part in zip(wholes, parts, strict=True):
            whole[..., start : start + step] = part[..., lead : lead + step]

    keep(first := work(0))  # alone, since notices go by the first samples
    in_order(range(step, gather.ns, step), work, keep, threads)
    return Result(sections=wholes) if first[2].stations is None else Result(wholes[0])
