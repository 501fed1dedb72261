"""Coordinates and elevations: their scalars, their unit, and revision 2's exact values."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from supolar.io.traces import labels
from supolar.io.traces.block import Traces
from supolar.io.traces.layout import HEADER, scalar
from supolar.native import Array

FOOT = 0.3048
SCALED = {"scalco": ("sx", "sy", "gx", "gy"), "scalel": ("gelev", "selev", "sdepth", "gdel", "sdel", "swdep", "gwdep")}
SCALAR_OF = {key: name for name, keys in SCALED.items() for key in keys} | {"cdpx": "scalco", "cdpy": "scalco"}


def extended(traces: Traces, key: str) -> Array | None:
    """The values that header extension 1 has in place of a key's, 0 where it has none."""
    if traces.shape.header == HEADER or key in ("ns", "dt") or "x" + key not in traces.shape.format.layout.fields:
        return None
    values = np.nan_to_num(traces.get("x" + key))
    return values if values.any() else None


def true_values(traces: Traces, key: str) -> Array:
    """A key with its scalar applied."""
    values = traces.get(key) * (scalar(traces.get(SCALAR_OF[key])) if key in SCALAR_OF else 1.0)
    exact = extended(traces, key)
    return values if exact is None else np.where(exact != 0, exact, values)


def stated(traces: Traces, key: str) -> Array:
    """A key as the header has it, without its scalar; extension 1 overrides it, in the same unit."""
    values, exact = traces.get(key), extended(traces, key)
    if exact is None:
        return values
    return np.where(exact != 0, exact / scalar(traces.get(SCALAR_OF[key])) if key in SCALAR_OF else exact, values)


def store(traces: Traces, name: str, values: Mapping[str, Array | float], finest: int = 100) -> None:
    """Write keys that share the scalar `name`, as finely as their 32 bits allow."""
    largest = np.max([np.zeros(len(traces)) + np.abs(value) for value in values.values()], axis=0)
    factor = np.ones(len(traces))
    for trial in (10, 100, 1000, 10000):
        factor[(largest * trial < 2**31 - 1) & (trial <= finest)] = trial
    traces.set(name, np.where(largest == 0, traces.get(name), np.where(factor > 1, -factor, 1)))
    for key, value in values.items():
        traces.set(key, factor * value)


def fold_extension(traces: Traces, out: Traces) -> None:
    """Put the values of extension 1 into the standard keys of `out`, which has no extension."""
    for name, keys in SCALED.items():
        below = extended(traces, "gdepth") if name == "scalel" else None
        if below is not None or any(extended(traces, key) is not None for key in keys):
            values = {key: true_values(traces, key) for key in keys}
            store(out, name, values | ({} if below is None else {"gelev": values["gelev"] - below}), 10000)
    for key in ("tracl", "tracr", "fldr", "cdp", "offset"):
        exact = stated(traces, key)
        out.set(key, np.where(np.abs(exact) < 2**31, exact, traces.get(key)))
    if (fraction := labels.origins(traces) % 10**6).any():
        out.set("msec", fraction // 1000)
        out.set("usec", fraction % 1000)


def in_feet(traces: Traces) -> bool:
    return traces.shape.format.feet or bool(labels.flagged(traces, labels.FEET).any())


def to_metres(traces: Traces) -> None:
    """Convert the lengths of traces that are in feet. Angles stay."""
    fields = traces.shape.format.layout.fields
    across = np.where(traces.get("counit") > 1, 1, FOOT)
    for name, unit in (("scalco", across), ("scalel", FOOT)):
        keys = [key for key, its in SCALAR_OF.items() if its == name and key in fields]
        store(traces, name, {key: traces.get(key) * scalar(traces.get(name)) * unit for key in keys}, 1000)
        for key in (*keys, *(("offset", "gdepth") if name == "scalel" else ())):
            if (exact := extended(traces, key)) is not None:
                traces.set("x" + key, exact * unit)
    traces.set("offset", traces.get("offset") * FOOT)
    labels.set_flag(traces, labels.FEET, False)
