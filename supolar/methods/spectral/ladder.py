"""Windows that follow the data's period (after Diallo et al. 2006). Their lengths are the rungs of a ladder."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from supolar import native
from supolar.methods.gather import Gather
from supolar.methods.polarisation.estimators import LENGTHS, Estimator
from supolar.methods.spectral.periods import AUTO, FRAME, TAPERED, WINDOW, local_logs
from supolar.methods.windows import clip_length
from supolar.native import Array

_STEPS = 3  # window lengths to an octave
_FEWEST = 5  # samples in a window
_RUNGS = range(64)  # more than the longest period needs

Compute = Callable[[Gather, Estimator], Sequence[Array]]


def _places(gather: Gather, periods: float, shortest: int, steps: int) -> Array:
    """Where a length of so many periods lies at each sample, on a ladder with `steps` rungs to an octave."""
    places = local_logs(gather) + np.float32(math.log2(periods / shortest))
    places *= steps
    return np.maximum(places, 0, out=places) if places.min() < 0 else places


def length(rung: int) -> int:
    return round(_FEWEST * 2 ** (rung / _STEPS) - 0.5) | 1


def combined(
    gather: Gather, places: Array, compute: Callable[[Gather, int], Sequence[Array]], blend: bool, together: bool
) -> list[Array]:
    """Each sample's results from the rung nearest to its place, or a blend of those on either side.

    The places, and what is computed, are those of the samples that are wanted.
    A rung is computed only for the stations that use it, unless they are needed `together`.
    """
    places, found = places if blend else np.rint(places), list[Array]()
    for rung in range(int(places.min()), int(np.ceil(places.max())) + 1):
        weight = np.maximum(1 - np.abs(places - np.float32(rung)), 0)
        if not len(used := np.flatnonzero(weight.any(axis=1))):
            continue
        rows = slice(None) if together or len(used) == len(gather) else used
        parts = compute(gather if isinstance(rows, slice) else gather.rows(rows), rung)
        found = found or [np.zeros((len(gather), *part.shape[1:-1], gather.ns), np.float32) for part in parts]
        for total, part in zip(found, parts, strict=True):
            total[rows, ..., gather.wanted] += part * (weight[rows] if part.ndim == 2 else weight[rows, None])
    return found


def _in_own_windows(gather: Gather, how: Estimator, compute: Compute, rungs: range, which: Array) -> list[Array]:
    """The results of the wanted samples in one pass of the kernel. `which`, rounded down, picks each one's rung."""
    ladder = [clip_length(length(rung), gather.ns) for rung in rungs[: int(which.max()) + 1]]
    near = gather.around(gather.wanted, ladder[-1])
    lengths = np.array(ladder, np.int32).take(which.astype(np.intp), mode="clip")
    if near.ns > which.shape[-1]:
        lengths = np.pad(lengths, ((0, 0), (near.wanted.start, near.ns - near.wanted.stop)), constant_values=1)
    return [part[..., near.wanted] for part in compute(near._replace(others={**near.others, LENGTHS: lengths}), how)]


def _blended(gather: Gather, places: Array, how: Estimator, compute: Compute) -> list[Array]:
    """Of the rungs on either side of a place, one is even. Taking those together changes the length least often."""
    pairs = places / 2
    nearest = np.rint(pairs)
    found = _in_own_windows(gather, how, compute, _RUNGS[::2], nearest)
    share = np.abs(pairs - nearest)
    share *= 2
    for even, odd in zip(found, _in_own_windows(gather, how, compute, _RUNGS[1::2], pairs), strict=True):
        odd -= even
        odd *= share if odd.ndim == 2 else share[:, None]
        even += odd
    return found


def _combined_at_once(gather: Gather, places: Array, how: Estimator, compute: Compute, blend: bool) -> list[Array]:
    """What `combined` gives, without computing a rung where it is not used."""
    if blend:
        found = _blended(gather, places, how, compute)
    else:
        found = _in_own_windows(gather, how, compute, _RUNGS, np.rint(places))
    if not gather.kept:
        return found
    margins = (gather.kept.start, gather.ns - gather.kept.stop)
    return [np.pad(part, [(0, 0)] * (part.ndim - 1) + [margins]) for part in found]


def following(
    gather: Gather, how: Estimator, compute: Compute, blend: bool = False, pointwise: bool = False
) -> Sequence[Array]:
    """compute(gather, how); but for wl=auto, with the window that suits each sample.

    Filtered motion is blended between lengths, so that it has no steps. Attributes are not, since angles wrap.
    It is faster if `compute` is `pointwise`: if a result needs only its own sample and that sample's ellipsoid.
    """
    if how.wl != AUTO or how.method == "inst":
        return compute(gather, how)
    places = _places(gather, WINDOW if how.win == "boxcar" else TAPERED, _FEWEST, _STEPS)
    if pointwise and how.takes_lengths and native.kernel:
        return _combined_at_once(gather, places, how, compute, blend)

    def on(some: Gather, rung: int) -> list[Array]:
        return [part[..., some.wanted] for part in compute(some, how._replace(nw=length(rung)))]

    return combined(gather, places, on, blend, bool(how.neighbours or how.noise))


def following_frames(gather: Gather, compute: Callable[[Gather, int], Array]) -> Array:
    """The same for compute(gather, samples in a frame). Frames are 8, 12, 16, 24, 32 and so on."""
    places = _places(gather, FRAME, shortest=8, steps=2)

    def on(some: Gather, rung: int) -> list[Array]:
        frame = (8, 12)[rung % 2] << rung // 2
        near = some.around(some.wanted, 2 * frame, frame // 4)
        return [compute(near, frame)[..., near.wanted]]

    return combined(gather, places, on, True, False)[0]
