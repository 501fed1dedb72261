"""The first break of each station, picked on all of its components together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.gather import Gather, peak_scale
from supolar.methods.orientation.rotation import rotate
from supolar.methods.windows import PAIRS
from supolar.native import Array

_SQUARE = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]  # where a matrix's entries are among PAIRS
_BEHIND = 4  # half windows over which the energy before a break is taken
_AT_ONCE = 1 << 16  # samples
_CLEAR = 6.0  # a rise in energy that noise seldom makes
_FAINT = 0.001  # of the greatest energy: less than this, as a precursor or in a muted zone, is no break


class Picks(NamedTuple):
    time: Array  # s
    confidence: Array  # from 0 to 1


def _weights(d: Array, short: int) -> Array:
    """(station, 3, 3): weakens the directions that are much noisier than the rest, as a bad geophone makes one."""
    size = min(_BEHIND * short // 2, d.shape[-1])
    blocks = d[..., : d.shape[-1] // size * size].reshape(len(d), 3, -1, size)
    sums = np.array([np.einsum("sbt,sbt->sb", blocks[:, a], blocks[:, b]) for a, b in PAIRS], np.float64)
    sums = sums[..., 1:] + sums[..., :-1] if sums.shape[-1] > 1 else sums
    floor = 1e-4 * sums[:3].sum(axis=0).max(axis=1)[:, None] + 1e-100
    (zz, xx, yy), (zx, zy, xy) = sums[:3] + floor, sums[3:]
    quietest = (zz * (xx * yy - xy * xy) - xx * zy * zy - yy * zx * zx + 2 * zx * zy * xy).argmin(axis=1)
    quiet, whole = (rows.T[:, _SQUARE] for rows in (sums[:, np.arange(len(d)), quietest], sums.sum(axis=-1)))
    noise, directions = np.linalg.eigh(quiet)
    recorded = np.einsum("sik,sij,sjk->sk", directions, whole, directions) > 1e-4 * floor
    least = np.where(recorded, noise + floor, np.inf).min(axis=1, keepdims=True)
    return (np.minimum(3 * least / (noise + floor), 1)[..., None] ** 0.65 * directions.swapaxes(1, 2)).astype("f4")


def _pick(data: Array, short: int) -> tuple[Array, Array]:
    """The sample of each station's break, and its confidence."""
    ns, rows = data.shape[-1], np.arange(len(data))[:, None]
    some = data[..., :: max(ns // 50, 1)]
    d = data - np.sort(some)[..., None, some.shape[-1] // 2]
    d *= peak_scale(d)
    d = rotate(d, _weights(d, short))
    energy, at = np.einsum("sct,sct->st", d, d), np.arange(max(ns - short, 1))
    total = np.zeros(
        (len(d), (_BEHIND + 1) * short + ns + 1)
    )  # of the energy before each sample, with room at both ends
    now = _BEHIND * short
    np.cumsum(energy, axis=1, out=total[:, now + 1 : now + 1 + ns])
    total[:, now + 1 + ns :] = total[:, now + ns, None]
    before, here, after = (total[:, k : k + len(at)] for k in (0, now, now + short))
    ahead, behind = (np.subtract(a, b, out=np.empty(a.shape, np.float32)) for a, b in ((after, here), (here, before)))
    ahead /= short
    behind /= np.clip(at, 1, now).astype(np.float32)
    # Too little lies before the first samples. They are held to the usual energy, and to the trace's first.
    usual = np.sort(ahead[:, ::short])[:, len(at) // short // 2, None]
    behind[:, :short] = np.maximum(usual, energy[:, :1])
    rise = ahead / (behind + (_FAINT * ahead.max(axis=1, keepdims=True) + 1e-30))

    # The first clear rise, followed to its top; the break is where the energy then first stands out.
    best = rise.max(axis=1, keepdims=True)
    first = np.argmax(rise >= np.minimum(0.5 * best, _CLEAR), axis=1)[:, None]
    soon = np.minimum(first + np.arange(2 * short), len(at) - 1)
    top = rise[rows, soon].max(axis=1, keepdims=True)
    first = first + np.argmax(rise[rows, soon] >= 0.25 * top, axis=1)[:, None]
    near = energy[rows, np.minimum(first + np.arange(2 * short), ns - 1)]
    level = np.maximum(0.05 * near.max(axis=1, keepdims=True), 0.75 * _CLEAR * behind[rows, first])
    found = first[:, 0] + np.argmax(near >= np.minimum(level, near.max(axis=1, keepdims=True) / 2), axis=1)
    rival = np.maximum((rise * (at < first - short)).max(axis=1), _CLEAR / 2)
    return found, np.maximum(1 - rival / np.maximum(top[:, 0], 1e-30), 0)


def first_breaks(gather: Gather, wl: float, after: float | None = None, within: Array | None = None) -> Picks:
    """The first clear rise in the vector's energy: that of the next half window over that of the two windows before.

    Confidence is 1 less the greatest earlier rise, or what noise makes, over this one.
    `within` has, for each station, the first sample to look at and the one after the last.
    """
    short = max(round(min(wl / 2 / gather.interval(), gather.ns)), 1)
    starts = np.array([0 if after is None else gather.span(i, after, None, least=3).start for i in range(len(gather))])
    lo, stops = np.tile([0, gather.ns], (len(gather), 1)).T if within is None else within.T
    starts = np.maximum(starts, lo)
    samples, confidence = np.zeros(len(gather), int), np.zeros(len(gather), np.float32)
    for start, stop in set(zip(starts.tolist(), stops.tolist(), strict=True)):
        rows, step = np.flatnonzero((starts == start) & (stops == stop)), max(_AT_ONCE // gather.ns, 1)
        for some in (rows[k : k + step] for k in range(0, len(rows), step)):
            samples[some], confidence[some] = _pick(gather.data[some, :, start : max(stop, start + 3)], short)
    return Picks(gather.t0 + gather.dt * (starts + samples), confidence)
