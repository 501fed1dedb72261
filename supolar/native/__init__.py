"""The optional C kernel: whether it is in use, and the one way to call it."""

from __future__ import annotations

import importlib
import os
from types import ModuleType
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

LARGEST = 1e32  # beyond this a sample counts as infinite: float32 sums of such samples would overflow


class Op:
    """The kernel's loops, in the order of the enum in job.h."""

    ANALYSE, COVARIANCE, BEAM, AGC, MEAN, TAPERED, SPAN, EIGEN, ASPECT, CHOLESKY, ANGLE, IBM = range(12)
    COPY, OFFSETS, SWAP, LINE, ADD, MIX, SHIFT, NORMAL, MOVE, OCTAVE, FOLLOW = range(12, 23)
    CELLS, POLARISED, MOMENTS, TRIALS, MODES, RADON, REBUILT = range(23, 30)
    FRAMES, UNFRAMES, SPECTRA, TRACES, ANALYTIC, FILTER, OPS = range(30, 37)


# In these, any gap may lie between a station's traces, as their headers do in a block.
_ANY_GAP = (Op.ANALYSE, Op.COVARIANCE, Op.AGC, Op.SPAN, Op.MIX, Op.MOVE, Op.FOLLOW)
LANES = 16  # floats in the widest vector: the most traces, frames or windows that a loop takes at once
ROOM = 60  # floats in a trace header


def _load() -> ModuleType | None:
    if os.environ.get("SUPOLAR_KERNEL") == "numpy":
        return None
    try:
        module = importlib.import_module("supolar._kernel")
    except ImportError:
        return None
    return module if getattr(module, "OPS", 0) == Op.OPS else None  # one left from an older build would misread calls


kernel = _load()


def describe() -> str:
    return f"C kernel, {kernel.ISA}" if kernel else "NumPy kernel"


def _by_rows(a: Array, any_gap: bool = False) -> Array:
    """`a`, copied only if its rows are not contiguous in themselves."""
    return a if a.flags.aligned and (a[:1, :1] if any_gap else a[:1]).flags.c_contiguous else np.array(a, order="C")


def like(data: Array, rows: int) -> Array:
    """An empty (station, row, sample). If the data lie between their headers, it has room for headers too."""
    room = ROOM * (not data.flags.writeable and data.strides[1] == 4 * (ROOM + data.shape[-1]))
    return np.empty((len(data), rows, room + data.shape[-1]), np.float32)[..., room:]


def run(
    op: int, data: Array, out: Array, n: int = 1, flags: int = 0, extra: Array | None = None, table: Array | None = None
) -> Array:
    """Fill `out` from `data`, whose first axis counts stations (or rows) and whose last counts samples.

    The caller answers for the types and for the shapes in between.
    """
    assert kernel is not None
    extra, table = out if extra is None else _by_rows(extra), out if table is None else table
    kernel.run(op, len(data), data.shape[-1], n, flags, _by_rows(data, op in _ANY_GAP), out, extra, table)
    return out


def checked(samples: Array, shared: bool = False) -> tuple[Array, bool]:
    """(row, sample) in float32, and whether all are numbers within LARGEST.

    They are in one piece of memory; or, if they may be `shared`, where they were, and not to be written to.
    """
    if kernel and samples.size and not samples.flags.c_contiguous:
        peaks, found = np.empty(len(samples), np.float32), samples[:] if shared else np.empty(samples.shape, np.float32)
        run(Op.COPY, samples, peaks if shared else found, flags=not shared, extra=peaks)
        found.flags.writeable = not shared
        return found, bool(peaks.max() <= LARGEST)
    samples = np.array(samples, copy=None, order="C")
    return samples, not samples.size or bool(samples.max() <= LARGEST and samples.min() >= -LARGEST)
