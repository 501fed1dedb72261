"""What may stand between a gather and an operation's call: picks, stretches, and a common time axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from supolar.engine.threads import on_threads
from supolar.messages import DataError, notice, tally
from supolar.methods import stretches
from supolar.native import Array
from supolar.operations.contract import Ensemble, Needs, Neighbours, Operation, Result, Tuning
from supolar.stations.gather import HeadedGather


def _spread(values: Array, places: Array, count: int) -> Array:
    """Values of some stations, among zeros for the rest."""
    found = np.zeros((count, *values.shape[1:]), values.dtype)
    found[places] = values
    return found


def _for_stations(found: Result, rows: Array, count: int) -> Result:
    """The result for `count` stations, from that for their picks. `rows` holds each pick's station."""
    stations, firsts = np.unique(rows, return_index=True)
    if found.stations is not None or found.traces or found.keys:
        tally("{} picks were not used, since a station can be written for only its first", len(rows) - len(stations))

    def each(values: Array) -> Array:
        return _spread(values[firsts], stations, count)

    turn = found.turn
    return found._replace(
        stations=None if found.stations is None else each(found.stations),
        traces=list(map(each, found.traces)),
        keys={name: each(values) for name, values in found.keys.items()},
        turn=turn._replace(matrices=each(turn.matrices)) if turn and turn.matrices is not None else turn,
        rows=rows[found.owners()],
        left_out=~np.isin(np.arange(count), stations),
    )


def at_picks(call: Callable[[HeadedGather], Result], needs: Needs, gather: HeadedGather) -> Result:
    """The result of a call that is given each station once for each of its picks, if the operation has any."""
    if not needs.picker:
        return call(gather)
    rows, times, lengths = needs.picker.of(gather.headers)
    among_others = isinstance(needs.stations, (Neighbours, Ensemble))
    if among_others and len(firsts := np.unique(rows, return_index=True)[1]) < len(rows):
        notice("a station that is compared with its neighbours is taken at its first pick alone")
        rows, times, lengths = rows[firsts], times[firsts], None if lengths is None else lengths[firsts]
    if not len(rows):
        return Result(left_out=np.ones(len(gather), bool))
    one_each = np.array_equal(rows, np.arange(len(gather)))
    picked = gather._replace(headers=gather.headers.some(rows)) if one_each else gather.some(rows)
    picked.headers.picked = {"pick": times} if lengths is None else {"pick": times, "length": lengths}
    found = call(picked)
    if one_each:
        return found._replace(left_out=np.zeros(len(gather), bool))
    if among_others and found.details:
        details = dict(zip(rows.tolist(), found.details, strict=True))
        found = found._replace(details=[details.get(row) for row in range(len(gather))])
    return _for_stations(found, rows, len(gather))


def in_stretches(operation: Operation[Any], tuning: Tuning, gather: HeadedGather, threads: int) -> Result:
    """The operation's own result, to rounding. If it allows that, threads share each long trace."""
    if gather.ns < 2 * stretches.SHORTEST or not (gather.dt and tuning.survey):
        return operation(gather)

    def traces(stretch: HeadedGather) -> Sequence[Array]:
        result = operation(stretch)
        return result.traces if result.stations is None else [result.stations]

    each = on_threads(threads)
    surveyed = tuning.survey(gather, each)
    margin, step = surveyed.margin.count(gather.dt), surveyed.margin.step(gather.dt)
    found = stretches.in_stretches(traces, surveyed.gather, each, margin, step)
    return Result(found[0]) if found[0].ndim == 3 else Result(traces=found)


def applied(operation: Operation[Any], needs: Needs, gather: HeadedGather, threads: int = 0) -> Result:
    """The operation's result for a gather. With `threads`, they may share each long trace."""
    if threads:
        return at_picks(lambda picked: in_stretches(operation, needs.tuning, picked, threads), needs, gather)
    return at_picks(lambda picked: _on_one_axis(operation, needs, picked), needs, gather)


def _on_one_axis(operation: Operation[Any], needs: Needs, gather: HeadedGather) -> Result:
    """If the operation compares stations sample by sample, it sees them on one time axis."""
    compares = isinstance(needs.stations, (Neighbours, Ensemble)) and needs.stations.common_axis
    if not (compares and np.ptp(gather.t0)):
        return operation(gather)
    from supolar.methods.timeaxis import CommonAxis

    axis = CommonAxis(gather)
    if axis.size > 4 * gather.ns:
        odd = gather.numbers[np.argmax(np.abs(gather.t0 - gather.t0[0]))]
        fault = f"station {odd} has no time in common with its neighbours"
        if gather.has_headers:
            raise DataError(f"{fault}; check delrt, or choose another ensemble=")
        notice(f"{fault}, so they are taken to start together")
        return operation(gather)
    found = operation(axis.of(gather))
    return found._replace(
        stations=None if found.stations is None else axis.back(found.stations),
        traces=[axis.back(each, nearest=found.are_attributes) for each in found.traces],
    )
