"""The tests of a trace's health that several programs share. Powers are (station, component)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from supolar.methods.gather import COMPONENTS, Gather, ends_of
from supolar.methods.statistics import quantile
from supolar.native import Array


def block_power(data: Array, size: int) -> Array:
    """(station, component, block): the mean square of each `size` samples."""
    blocks = data[..., : data.shape[-1] // size * size]
    return np.square(blocks).reshape(*data.shape[:-1], -1, size) @ np.full(size, 1 / size, np.float32)


def quiet_power(power: Array) -> Array:
    """(station, component): the power between arrivals."""
    count = power.shape[-1]
    size = max(min(count // 8, 4), 1)
    starts = np.linspace(0, count - size, min(count // size, 24)).astype(int)
    return np.sort(sum(power[..., starts + k] for k in range(size)), axis=-1)[..., len(starts) // 4] / size


def constant(traces: Array, top: Array, quiet: Array) -> Array:
    """The traces that never move. `top` is the power of each one's loudest block."""
    return (top <= 1.000001 * quiet) & (traces[..., :2] == traces[..., :1]).all(axis=-1)


def negligible(top: Array) -> Array:
    """The traces whose loudest block is 80 dB below that of their station's strongest."""
    return top <= 1e-8 * top.max(axis=1, keepdims=True).astype(np.float64)


def rails(traces: Array, quiet: Array) -> Array:
    """The amplitude at which each trace is clipped; inf if it is not.

    Clipping holds three samples at the peak. So may coarse integers, but they reach it in single steps. A trace that is
    clipped so hard that it has no quiet part must also have a flat top, which it reaches abruptly.
    """
    size = np.abs(traces)
    peak = size.max(axis=-1)
    top = size >= (1 - 1e-6) * peak[..., None]
    suspect = (top.sum(axis=-1) >= 3) & (peak > 0)
    steps, top = np.abs(np.diff(traces[suspect])), top[suspect]
    least = np.where(steps > 0, steps, np.inf).min(axis=-1, initial=np.inf)
    beside_the_top = (steps * (top[:, 1:] | top[:, :-1])).max(axis=-1, initial=0)
    stands_out = (peak * peak > 25 * quiet)[suspect]
    is_flat = (top[:, 2:] & top[:, 1:-1] & top[:, :-2]).any(axis=-1) & (beside_the_top > 0.02 * peak[suspect])
    suspect[suspect] = (beside_the_top > 3 * least) & (stands_out | is_flat)
    return np.where(suspect, peak, np.inf)


def gain_limit(departures: Array, least: float) -> float:
    """How far the logarithm of a gain may depart from its fellows' before it is a fault.

    That is `least`, or more where the `departures` of all of them are large. A departure of NaN is not known.
    """
    known = np.abs(departures[np.isfinite(departures)])
    return max(least, 6 * float(quantile(known))) if len(known) else least


def _free_of_noise(station: Array) -> bool:
    """Whether the motion dies away to less than any recorder resolves, as only a model's does."""
    size = np.abs(station).max(axis=0)
    return bool(10 * np.count_nonzero((size > 0) & (size < 1e-6 * size.max())) > np.count_nonzero(size))


def dead_beside_live(gather: Gather, spans: Sequence[slice] | None = None) -> Array:
    """(station, 3): the recorded channels that are constant, in each station's span, while another one moves.

    In a model without noise none is dead, since a wave may truly miss a component.
    """
    if spans:
        first, stop = ends_of(spans)
        probes = gather.data[np.arange(len(gather)), :, np.array([first, (first + stop) // 2, stop - 1])]
    else:
        probes = np.array([gather.data[..., place] for place in (0, gather.ns // 2, -1)])
    dead = (probes[0] == probes[1]) & (probes[0] == probes[2])
    if not dead.any():
        return dead
    dead &= [name in gather.components for name in COMPONENTS]
    for i in np.flatnonzero(dead.any(axis=1)).tolist():
        window = gather.data[i, :, spans[i]] if spans else gather.data[i]
        still = window.max(axis=1) == window.min(axis=1)
        dead[i] &= still & ~still.all()
        if dead[i].any() and _free_of_noise(gather.data[i]):
            dead[i] = False
    return dead


def words(marks: Mapping[str, Array], count: int) -> Array:
    """For each of `count` rows, the names of the marks that it has, with spaces between."""
    found = np.full(count, "", object)
    for name, which in marks.items():
        found[which] += f" {name}"
    return np.array([text[1:] for text in found], str)
