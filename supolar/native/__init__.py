"""The optional C kernel: whether it is in use, and the one way to call it."""

from __future__ import annotations

import enum
import importlib
import os
from types import ModuleType
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

LARGEST = 1e32  # beyond this a sample counts as infinite: float32 sums of such samples would overflow


class Op(enum.IntEnum):
    """The kernel's loops, in the order of the enum in job.h."""

    ANALYSE = 0
    COVARIANCE = 1
    BEAM = 2
    MEAN = 3
    TAPERED = 4
    SPAN = 5
    EIGEN = 6
    ASPECT = 7
    CHOLESKY = 8
    ANGLE = 9
    IBM = 10
    SWAP = 11
    MIX = 12
    SHIFT = 13
    MOVE = 14
    CELLS = 15
    POLARISED = 16
    FILTER = 17
    FRAMES = 18
    UNFRAMES = 19


def _load() -> ModuleType | None:
    if os.environ.get("SUPOLAR_KERNEL") == "numpy":
        return None
    try:
        module = importlib.import_module("supolar._kernel")
    except ImportError:
        return None
    return module if getattr(module, "OPS", 0) == len(Op) else None  # one left from an older build would misread calls


kernel = _load()


def describe() -> str:
    return f"C kernel, {kernel.ISA}" if kernel else "NumPy kernel"


def _by_rows(a: Array) -> Array:
    """`a`, copied only if its rows are not contiguous in themselves."""
    return a if a.flags.aligned and a[:1].flags.c_contiguous else np.array(a, order="C")


def run(
    op: Op, data: Array, out: Array, n: int = 1, flags: int = 0, extra: Array | None = None, table: Array | None = None
) -> Array:
    """Fill `out` from `data`, whose first axis counts stations (or rows) and whose last counts samples.

    The caller answers for the types and for the shapes in between.
    """
    assert kernel is not None
    extra, table = out if extra is None else _by_rows(extra), out if table is None else table
    kernel.run(op, len(data), data.shape[-1], n, flags, _by_rows(data), out, extra, table)
    return out
