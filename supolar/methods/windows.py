"""Means and covariances in a sliding window: centred, of odd length n, cut short at the trace's ends.

A running sum would be as fast, but it carries the rounding error of a strong arrival into every later
window. Instead every nth sample is an anchor. Each window holds exactly one anchor, and its sum is a
cumulative sum backwards from the anchor plus one forwards, so it touches no sample outside the window.
Measuring the samples from the anchor's value makes mean removal exact for any constant offset.

A covariance is stored as rows zz, xx, yy, zx, zy, xy. Complex data (rows z, x, y and then their
imaginary parts) add the imaginary parts of zx, zy, xy, where ab means a times the conjugate of b.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supolar import native
from supolar.methods.gather import ends_of
from supolar.native import Array, Op

PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))

# Weights as functions of the place in the window, from -1 to 1.
TAPERS: dict[str, Callable[[Array], Array]] = {
    "hann": lambda u: 0.5 + 0.5 * np.cos(np.pi * u),
    "bartlett": lambda u: 1 - np.abs(u),
    "welch": lambda u: 1 - u * u,
}


def odd_length(seconds: float, dt: float) -> int:
    return round(min(seconds / dt, 1e9)) | 1


def clip_length(n: int, ns: int) -> int:
    """No window needs to be longer than one that holds the whole trace from either end."""
    return min(n, 2 * ns - 1)


def in_chunks(function: Callable[[Array], Array], a: Array, samples: int = 1 << 15) -> Array:
    """Apply a function a few stations at a time, to bound its temporary arrays."""
    step = max(1, samples // a.shape[-1])
    if len(a) <= step:
        return function(a)
    return np.concatenate([function(a[i : i + step]) for i in range(0, len(a), step)])


def _around_anchors(a: Array, n: int) -> Array:
    """(..., anchor, 2n - 1): the samples on both sides of each anchor, zero beyond the trace."""
    ns = a.shape[-1]
    anchors = (ns - 1 + n // 2) // n + 1
    padded = np.zeros((*a.shape[:-1], (anchors + 1) * n - 1))
    padded[..., n - 1 : n - 1 + ns] = a
    return sliding_window_view(padded, 2 * n - 1, axis=-1)[..., ::n, :]


def _means(terms: Array, ns: int) -> Array:
    n = (terms.shape[-1] + 1) // 2
    sums = np.cumsum(terms[..., n - 1 :], axis=-1)
    sums[..., :-1] += np.cumsum(terms[..., : n - 1][..., ::-1], axis=-1)[..., ::-1]
    half, centre = n // 2, np.arange(ns)
    count = np.minimum(centre + half, ns - 1) - np.maximum(centre - half, 0) + 1
    return sums.reshape(*sums.shape[:-2], -1)[..., half : half + ns] / count


def window_mean(a: Array, n: int) -> Array:
    """The mean of each window along the last axis, as float32."""
    ns = a.shape[-1]
    n = clip_length(n, ns)
    rows = np.asarray(a, np.float32).reshape(-1, ns)
    if n == 1:
        return rows.reshape(a.shape)
    if native.kernel:
        return native.run(Op.MEAN, rows, np.empty(rows.shape, np.float32), n).reshape(a.shape)
    return in_chunks(lambda r: _means(_around_anchors(r, n), ns).astype(np.float32), rows).reshape(a.shape)


def products(d: Array, mean: Callable[[Array], Array], demean: bool = False) -> Array:
    """The rows of the covariance of d, (station, 3 or 6, ...), under the averaging `mean`."""
    if d.shape[1] == 6:
        re, im = d[:, :3], d[:, 3:]
        rows = [mean(re[:, a] * re[:, b] + im[:, a] * im[:, b]) for a, b in PAIRS]
        rows += [mean(im[:, a] * re[:, b] - re[:, a] * im[:, b]) for a, b in PAIRS[3:]]
    else:
        rows = [mean(d[:, a] * d[:, b]) for a, b in PAIRS]
        if demean:
            centre = [mean(d[:, c]) for c in range(3)]
            rows = [row - centre[a] * centre[b] for row, (a, b) in zip(rows, PAIRS, strict=True)]
    return np.stack(rows, axis=1)


def _boxcar(data: Array, n: int, demean: bool) -> Array:
    ns = data.shape[-1]
    d = _around_anchors(data, n)
    if demean:
        anchors = np.minimum(np.arange(d.shape[-2]) * n, ns - 1)
        d = (d - data[..., anchors, None]) * _around_anchors(np.ones(ns), n)
    return products(d, lambda terms: _means(terms, ns), demean)


def _tapered(data: Array, weights: Array, demean: bool) -> Array:
    ns, half = data.shape[-1], len(weights) // 2
    wide = data.astype(np.float64)
    rows = np.zeros((len(data), 6 if data.shape[1] == 3 else 9, ns))
    centre, total = np.zeros_like(wide), np.zeros(ns)
    for lag, weight in enumerate(weights, -half):
        here = slice(max(-lag, 0), ns - max(lag, 0))
        d = wide[..., max(lag, 0) : ns + min(lag, 0)] - (wide[..., here] if demean else 0)
        rows[..., here] += weight * products(d, lambda term: term)
        centre[..., here] += weight * d
        total[here] += weight
    return rows / total - (products(centre / total, lambda term: term) if demean else 0)


def kernel_flags(data: Array, demean: bool, third: bool = True) -> tuple[int, tuple[int, int, int]]:
    """The C kernel's flags for these data, and the shape of its result."""
    paired = data.dtype.kind == "c"
    is_complex = paired or data.shape[1] == 6
    return demean + 2 * is_complex + 4 * (not third) + 8 * paired, (len(data), 9 if is_complex else 6, data.shape[-1])


def covariance(data: Array, n: int, demean: bool, win: str = "boxcar") -> Array:
    """The covariance of each window, in float64. Only real data can have their mean removed."""
    used = clip_length(n, data.shape[-1])
    flags, shape = kernel_flags(data, demean)
    if win == "boxcar":
        if native.kernel:
            return native.run(Op.COVARIANCE, data, np.empty(shape), used, flags)
        return in_chunks(lambda d: _boxcar(d, used, demean), data)
    weights = TAPERS[win](np.arange(-(used // 2), used // 2 + 1) / (n // 2))
    if native.kernel:
        return native.run(Op.TAPERED, data, np.empty(shape), used, flags, weights)
    return in_chunks(lambda d: _tapered(d, weights, demean), data)


def covariances_between(data: Array, ends: Array, demean: bool) -> Array:
    """(station, row, stretch): the covariances of several stretches of each station; 0 for an empty one.

    `ends` is (station, stretch, 2): the first sample of each, and the one after its last.
    """
    (flags, shape), ends = kernel_flags(data, demean), np.clip(ends, 0, data.shape[-1])
    found = np.zeros((*shape[:2], ends.shape[1]))
    if native.kernel and data.dtype == np.float32:
        return native.run(Op.SPAN, data, found, ends.shape[1], flags, extra=np.ascontiguousarray(ends, np.int64))
    for i, k in np.argwhere(ends[..., 1] > ends[..., 0]).tolist():
        d = data[i : i + 1, :, slice(*ends[i, k])].astype(np.float64)
        found[i, :, k] = products(d - d[..., :1] if demean else d, lambda term: term.mean(axis=-1), demean)[0]
    return found


def span_covariance(data: Array, spans: Sequence[slice], demean: bool) -> Array:
    """The covariance of one stretch of each station, shaped like that of a trace of one sample."""
    return covariances_between(data, ends_of(spans).T[:, None], demean)


def neighbour_mean(a: Array, count: int) -> Array:
    """The mean over `count` stations centred on each, cut short at the ends."""
    if count == 1:
        return a
    half = count // 2
    return np.stack([a[max(i - half, 0) : i + half + 1].mean(axis=0) for i in range(len(a))])
