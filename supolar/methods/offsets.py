"""Constant offsets, such as a digitiser adds to raw counts. They are no ground motion.

A trace's mean is never exactly 0, and data without an offset must keep their samples. So each trace is cut into
blocks, and its constant counts as an offset only if the blocks' means agree on it far better than by chance.
"""

from __future__ import annotations

import functools

import numpy as np

from supolar import native
from supolar.methods.gather import divide, length
from supolar.native import Array, Op

_BLOCKS, _FEWEST = 32, 16
_FAINT = 0.2  # of a trace's usual amplitude: a constant below this misleads no method


def _middle(values: Array) -> Array:
    """A median along the last axis that is one of the values. It is several times as fast as np.median."""
    return np.sort(values, axis=-1)[..., values.shape[-1] // 2]


@functools.cache
def _slowest(count: int) -> tuple[Array, Array]:
    """Weights for a tapered mean, and for the cosines and sines of 1 to 8 cycles under that taper."""
    turns = 2 * np.pi * (np.arange(count) + 0.5) / count
    taper, angles = (1 - np.cos(turns)) / count, np.outer(turns, np.arange(1, 9))
    return taper, np.hstack([np.cos(angles), np.sin(angles)]) * taper[:, None]


def _constant(means: Array) -> tuple[Array, Array]:
    """Each trace's constant, and whether it stands out. Noise alone passes about once in 100,000 traces."""
    count = means.shape[-1]
    # Between arrivals, most blocks lie at the constant.
    middle = _middle(means)
    scatter = _middle(np.abs(means - middle[..., None]))
    # Under a lasting oscillation none does, but the constant stands above the slowest frequencies.
    taper, waves = _slowest(count)
    mean = means @ taper
    slow = np.linalg.norm((means - mean[..., None]) @ waves, axis=-1)
    constant = np.where(slow < scatter, mean, middle)
    return constant, np.abs(constant) > np.minimum(3 * scatter, 3.5 * slow) * _BLOCKS / count


def _blocks(data: Array) -> Array:
    count = min(_BLOCKS, data.shape[-1])
    return data[..., : data.shape[-1] // count * count].reshape(*data.shape[:-1], count, -1)


def _of_station(station: Array) -> Array | None:
    """The constant of each component, if any has an offset. One lost in the rounding of the largest sample is none."""
    blocks = _blocks(station.astype(np.float64))
    constant, clear = _constant(blocks.mean(axis=-1))
    energy = (blocks - constant[:, None, None]) ** 2
    sizes, peak = np.sqrt(energy.mean(axis=-1)), np.sqrt(energy.max())
    return constant if (clear & (np.abs(constant) > _FAINT * _middle(sizes) + 1e-6 * peak)).any() else None


def _suspects(data: Array) -> tuple[Array, Array]:
    """For each trace, whether its constant stands out, and whether its blocks agree on their sign."""
    if native.kernel and data.shape[-1] >= _BLOCKS and data.dtype == np.float32 and data.size:
        traces, table = data.reshape(-1, data.shape[-1]), np.concatenate(_slowest(_BLOCKS), axis=None, dtype=np.float32)
        found = native.run(Op.OFFSETS, traces, np.empty((len(traces), 2), bool), table=table).reshape(len(data), -1, 2)
        return found[..., 0], found[..., 1]
    sums = np.einsum("...t->...", _blocks(data)).astype(np.float64)
    return _constant(sums)[1], np.abs(np.sign(sums).sum(axis=-1)) >= np.maximum(np.count_nonzero(sums, axis=-1), 4)


def without_offsets(data: Array) -> tuple[Array, Array]:
    """(station, component, sample) less any offsets, and the stations that moved about one. A mute stays 0."""
    found, out = list[int](), data
    if data.shape[-1] >= _FEWEST:
        clear, one_sided = (each.any(axis=1) for each in _suspects(data))
        if one_sided.any():  # under a long mute most blocks are 0, but the others agree on their sign
            clear |= one_sided & ~data[..., [0, -1]].any(axis=1).all(axis=-1)
        for i in np.flatnonzero(clear):
            moving = np.flatnonzero(data[i].any(axis=0))
            live = np.s_[i, :, moving[0] : moving[-1] + 1]
            if moving[-1] - moving[0] >= _FEWEST - 1 and (constant := _of_station(data[live])) is not None:
                out = data.copy() if out is data else out
                out[live] = data[live] - constant[:, None] * data[live].any(axis=1, keepdims=True)
                if out[i].any():
                    found.append(int(i))
    return out, np.array(found, int)


def recentred(data: Array) -> Array:
    """Stations that had an offset, less the spatial median of their blocks' means.

    The components' own medians do not turn with the sensor, and this does. A mute stays 0.
    """
    live = np.asarray(data.any(axis=1, keepdims=True))
    means, whole = _blocks(data).mean(axis=-1, dtype=np.float64), _blocks(live).all(axis=-1)
    weights = 1.0 * whole
    for _ in range(20):  # Weiszfeld's steps
        centre = divide((means * weights).sum(axis=-1, keepdims=True), weights.sum(axis=-1, keepdims=True))
        away = np.linalg.norm(means - centre, axis=1, keepdims=True)
        weights = divide(1.0 * whole, away + 0.01 * _middle(away)[..., None])
    return (data - centre * live).astype(np.float32)


def tapered_mean(data: Array) -> Array:
    """(..., 1): each trace's constant, however small, for a method that hands it back afterwards.

    Without the taper, a strong wave that the trace's end cuts off would pass for a constant.
    """
    taper = np.sin(np.pi * (np.arange(data.shape[-1]) + 0.5) / data.shape[-1]) ** 2
    first = data[..., :1]
    return first + ((data - first) @ (taper / taper.sum()).astype(np.float32))[..., None]


def end_levels(data: Array, periods: Array) -> Array:
    """(period, start or end, station, 3): the mean of the period at each end of the traces.

    It is shortened to the length of the motion in the few samples at that end.
    """
    longest = int(periods.max())
    # As (sample, 3, station), since NumPy is slow along short rows.
    ends = np.concatenate([samples[..., : max(longest, 4)] for samples in (data, data[..., ::-1])]).T.astype(float, "C")
    means = np.array([ends[:period].mean(axis=0) for period in periods.astype(int).tolist()])
    most = length(ends[:4]).max(axis=0)
    levels = (means * np.minimum(divide(most, length(means)), 1)[:, None]).swapaxes(1, 2)
    return levels.astype(np.float32).reshape(len(periods), 2, *data.shape[:2])


def of_traces(traces: Array) -> Array:
    """Each trace's offset, judged alone; 0 where it has none. `traces` is (trace, sample)."""
    middle = traces.shape[-1] // 2
    return traces[:, middle].astype(np.float64) - without_offsets(traces[:, None])[0][:, 0, middle]
