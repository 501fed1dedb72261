"""Samples that float32 cannot hold: 32-bit integers and wider types, far from zero."""

from __future__ import annotations

from typing import Any

import numpy as np

from supolar.messages import notice
from supolar.native import Array

_EXACT = 2.0**24  # float32 holds every integer up to here
_DROWNED = 2.0**-12  # a range of this share of the peak would be left with 12 bits


def is_wide(kind: np.dtype[Any]) -> bool:
    """Whether a type has values that float32 has not."""
    return kind.itemsize > (4 if kind.kind == "f" else 3)


def offsets(values: Array) -> Array:
    """What to subtract from each row, before it becomes float32, so that its motion survives; mostly 0."""
    none = np.zeros(values.shape[:-1])
    if not is_wide(values.dtype) or not values.size:
        return none
    lo, hi = values.min(axis=-1).astype(np.float64), values.max(axis=-1).astype(np.float64)
    peak = np.maximum(-lo, hi)
    with np.errstate(invalid="ignore", over="ignore"):
        large = peak > (0 if values.dtype.kind == "f" else _EXACT)
        drowned = large & (hi > lo) & (hi - lo < _DROWNED * peak)
        if drowned.any():
            drowned &= (values.astype(np.float32) != values).any(axis=-1)
    if drowned.any():
        notice(
            f"samples lie too near {lo[drowned].flat[0]:.6g} for float32 to tell them apart, so the middle of each "
            "such trace's range is subtracted",
            "offset removed",
        )
        return np.where(drowned, (lo + hi) / 2 if values.dtype.kind == "f" else (lo + hi) // 2, 0)
    if values.dtype.kind != "f" and large.any():
        notice(f"integers as large as {peak.max():.4g} are rounded to float32's 7 digits", "integers rounded")
    return none


def narrowed(values: Array) -> Array:
    """Rows of any type of number in float32."""
    with np.errstate(over="ignore"):
        out = values.astype(np.float32, copy=False)
    if values.dtype.kind != "f" and (values.itemsize < 4 or max(out.max(initial=0), -out.min(initial=0)) < _EXACT):
        return out
    shift = offsets(values)
    return (values - shift[..., None]).astype(np.float32) if shift.any() else out
