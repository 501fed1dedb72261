"""What orienting a sensor needs of each of its records: a few numbers about one arrival, and the traces' health.

Each trace is passed over once, for its energy in short blocks. All else is done on those, or on the arrival's window.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar.messages import DataError
from supolar.methods.angles import ramp
from supolar.methods.fourier import fast_length
from supolar.methods.gather import Gather, divide, ends_of, peak_scale
from supolar.methods.orientation.rotation import matrices, signs_of
from supolar.methods.polarisation.eigen import eigen
from supolar.methods.quality import faults
from supolar.methods.quality.faults import block_power, quiet_power
from supolar.methods.statistics import quantile
from supolar.native import Array

FEWEST = 10  # samples in a window
_AHEAD, _BEHIND = 2, 8  # blocks, of which a window has four
_CLEAR, _FAINT = 6.0, 0.001  # a rise that noise seldom makes; a share of the greatest energy that is no arrival
_INDEPENDENT = 3  # samples of band-limited noise in a window, at the least
_ROWS, _COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]  # of a covariance, as `eigen` takes them
_LOOK_BACK = 1 << 10  # samples before a window in which an earlier arrival is sought
_MAY_BE_PROGRADE = 0.1  # Hz, above which sediments or soil can reverse a Rayleigh wave's sense
_PERIODS = 14  # in the window of a Rayleigh wave that is sought


class Arrivals(NamedTuple):
    """A row for each record. Columns of four are z, x, y and p."""

    axis: Array  # (record, 3), of unit length. Where `flow` is not 0, it points the way the wave travels
    scatter: Array  # the standard error of that direction, in radians
    flow: Array  # how sure its sign is, from 0 to 1: the correlation of pressure with the motion along it
    signs: Array  # (record, 2): of the wavelet's greatest lobe and first motion along the axis; 0 if not clear
    doubtful: Array  # it may not be the wave that it is taken for, and would then point the other way
    usable: Array
    time: Array  # s, of the window's start
    impedance: Array  # pressure over motion
    dead: Array  # (record, 4): the trace holds next to nothing
    silent: Array  # (record, 4): it holds only noise
    peak: Array  # (record, 4), in the window
    rail: Array  # (record, 4): the level at which the trace is clipped; inf if it is not

    def rows(self, which: Array) -> Arrivals:
        return Arrivals(*(values[which] for values in self))

    @classmethod
    def joined(cls, parts: Sequence[Arrivals]) -> Arrivals:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def _powers(data: Array, size: int) -> tuple[Array, Array]:
    """The same; and the factor by which each station was first scaled, if float32 cannot square it."""
    scale = np.ones((len(data), 1, 1), np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        power = block_power(data, size)
        top = power.max(axis=(1, 2))
    if (odd := ~((top > 1e-20) & (top < 1e25))).any():
        scale[odd] = peak_scale(data[odd])
        power[odd] = block_power(data[odd] * scale[odd], size)
    return power, scale


def first_rise(power: Array, quiet: Array, after: Array) -> tuple[Array, Array]:
    """The block of each station at which its first arrival begins, and whether that is clear of the noise."""
    least = np.where(quiet > 0, quiet, np.inf).min(axis=1, keepdims=True)
    weights = np.minimum(3 * least / np.maximum(quiet, 1e-35), 1, dtype=np.float32)  # against one noisy geophone
    energy, usual = (weights[:, None] @ power)[:, 0], (weights * quiet).sum(axis=1, keepdims=True)
    if after.any():
        energy = np.where(np.arange(energy.shape[1]) < after[:, None], usual, energy)
    padded = np.hstack([np.repeat(np.maximum(usual, energy[:, :1] / 4), _BEHIND, axis=1), energy, energy[:, -1:]])
    twos = padded[:, 1:] + padded[:, :-1]
    fours = twos[:, 2:] + twos[:, :-2]
    ahead, count = twos[:, _BEHIND:], energy.shape[1]
    behind = (fours[:, :count] + fours[:, 4 : count + 4]) * (_AHEAD / _BEHIND)
    rise = ahead / (np.maximum(behind, _AHEAD * usual) + (_FAINT * ahead.max(axis=1, keepdims=True) + 1e-35))
    best = rise.max(axis=1, keepdims=True)
    rows, first = np.arange(len(rise))[:, None], np.argmax(rise >= np.clip(best / 30, _CLEAR, 3 * _CLEAR), axis=1)
    first = np.where(best[:, 0] >= _CLEAR, first, rise.argmax(axis=1))
    soon = np.minimum(first[:, None] + np.arange(4), count - 1)
    near = energy[rows, soon]
    return first + np.argmax(near >= 0.03 * near.max(axis=1, keepdims=True), axis=1), best[:, 0] >= _CLEAR


def _excerpts(data: Array, starts: Array, size: int) -> Array:
    views = np.lib.stride_tricks.sliding_window_view(data, size, axis=-1)
    return views[np.arange(len(data)), :, np.clip(starts, 0, data.shape[-1] - size)]


class _Traces:
    """Motion and any pressure, scaled so that they can be squared."""

    def __init__(self, gather: Gather, block: int) -> None:
        self.parts = [gather.data, *([gather["p"][:, None]] if "p" in gather.others else [])]
        powers, scales = zip(*(_powers(part, block) for part in self.parts), strict=True)
        self.power, self.block = powers[0], block
        self.scale = self._four([np.broadcast_to(s, (*p.shape[:2], 1)) for s, p in zip(scales, powers, strict=True)], 1)
        self.quiet, self.top = self._four([*map(quiet_power, powers)]), self._four([p.max(axis=-1) for p in powers])
        self.loudest = block * powers[0].sum(axis=1).argmax(axis=-1)

    @staticmethod
    def _four(parts: list[Array], fill: float = 0) -> Array:
        return np.concatenate(parts if parts[1:] else [*parts, np.full_like(parts[0][:, :1], fill)], axis=1)

    def excerpts(self, starts: Array, size: int) -> Array:
        return self._four([_excerpts(part, starts, size) for part in self.parts]) * self.scale

    def health(self, window: Array) -> tuple[Array, Array, Array]:
        """Which traces are dead, their peaks in the window, and their rails."""
        size = min(max(8 * self.block, 32), self.parts[0].shape[-1])
        loud = self.excerpts(self.loudest - size // 2, size)
        dead = faults.constant(loud, self.top, self.quiet)
        dead[:, :3] |= faults.negligible(self.top[:, :3])
        dead[:, 3] |= self.top[:, 3] == 0
        scale = self.scale[..., 0]
        return dead, np.abs(window).max(axis=-1) / scale, faults.rails(loud, self.quiet) / scale


def _noise_axes(traces: _Traces) -> tuple[Array, Array]:
    """(station, 3, 3): the turn of x and y to the axes of their own noise; and the blocks' powers after it.

    What is measured along these axes does not depend on which way the sensor was pointing.
    """
    data, (zz, xx, yy) = traces.parts[0], traces.power.swapaxes(0, 1)
    x, y = (data[:, c, : xx.shape[1] * traces.block] for c in (1, 2))
    if (traces.scale[:, 0] != 1).any():
        x, y = x * traces.scale[:, 0], y * traces.scale[:, 0]
    xy = (x * y).reshape(len(x), -1, traces.block) @ np.full(traces.block, 1 / traces.block, np.float32)
    level = xx + yy
    quiet = divide(1, np.maximum(level, quiet_power(level[:, None])))  # so that arrivals count little
    angle = np.arctan2(2 * (quiet * xy).sum(axis=1), (quiet * (xx - yy)).sum(axis=1)) / 2
    cos, sin = np.cos(2 * angle)[:, None], np.sin(2 * angle)[:, None]
    more = (xx - yy) / 2 * cos + xy * sin
    power = np.stack([zz, np.maximum(level / 2 + more, 0), np.maximum(level / 2 - more, 0)], axis=1)
    return matrices(np.degrees(angle.astype(float)), 0 * angle), power


def _after_another(power: Array, starts: Array, block: int, size: int, own: Array) -> Array:
    """Whether a window of power `own` comes after an arrival that is plain, as when a pick is late."""
    energy, places = power.sum(axis=1), block * np.arange(power.shape[-1])
    before = (places >= starts[:, None] - _LOOK_BACK) & (places + block <= starts[:, None] - size // 2)
    earlier = (energy * before).max(axis=1)
    return np.asarray((earlier > 25 * quiet_power(energy[:, None])[:, 0]) & (earlier > 0.01 * own))


def p_waves(gather: Gather, wl: float, after: Array, spans: Sequence[slice] | None = None) -> Arrivals:
    """In these windows, or else in `wl` seconds from the first arrival after the sample `after`."""
    size = min(max(round(wl / gather.interval()), FEWEST), gather.ns)
    traces = _Traces(gather, max(size // 4, 1))
    turn, turned_power = _noise_axes(traces)
    quiet = quiet_power(turned_power)
    if spans is None:
        starts, clear = first_rise(turned_power, quiet, -(-after // traces.block))
        starts, counts = starts * traces.block, np.full(len(gather), size)
        window = traces.excerpts(starts, size)
    else:
        starts, counts = np.array([(span.start, span.stop - span.start) for span in spans]).T
        size, clear = int(counts.max()), np.ones(len(gather), bool)
        at = np.arange(size) - (starts - np.minimum(starts, gather.ns - size))[:, None]
        window = traces.excerpts(starts, size) * ((at >= 0) & (at < counts[:, None]))[:, None]
    m = (window @ window.swapaxes(1, 2)).astype(np.float64) / counts[:, None, None]
    power = np.einsum("sii->si", m)
    # The axis is found with each component in units of its noise, so that a noisy one does not draw it.
    noise = np.sqrt(quiet * (counts <= gather.ns / 3)[:, None] + 0.02 * power[:, :3].sum(1)[:, None])
    turned = turn @ m[:, :3, :3] @ turn.swapaxes(1, 2)
    shape = eigen(divide(turned[:, _ROWS, _COLUMNS], noise[:, _ROWS] * noise[:, _COLUMNS])[..., None])
    axis = shape.axis[..., 0] * noise
    along = (axis * axis).sum(axis=1)
    axis, along = divide(axis, np.sqrt(along)[:, None]), along * shape.size[:, 0] ** 2
    loud = (along > 4 * (axis * axis * quiet).sum(axis=1)) | (counts > gather.ns / 3)
    axis = (axis[:, None] @ turn)[:, 0]
    across = np.maximum(divide(power[:, :3].sum(axis=1), along) - 1, 0).astype(np.float32)
    flow = divide(np.einsum("si,si->s", m[:, 3, :3], axis), np.sqrt(along * power[:, 3]))
    dead, peak, rail = traces.health(window)
    axis = (axis * np.where(flow < 0, -1, 1)[:, None]).astype(np.float32)
    longer = window if spans else traces.excerpts(starts, min(2 * size, gather.ns))
    wavelet = (axis[:, None] @ longer[:, :3])[:, 0]
    late = _after_another(turned_power, starts * bool(spans), traces.block, size, power[:, :3].sum(axis=1))
    return Arrivals(
        axis,
        np.sqrt(across / 2 / _INDEPENDENT),
        np.abs(flow).astype(np.float32),
        signs_of(wavelet),
        late,
        clear & loud & (along > 0) & (shape.r2[:, 0] < 0.6),
        gather.t0 + gather.dt * starts,
        (np.sqrt(divide(power[:, 3], along)) * traces.scale[:, 0, 0] / traces.scale[:, 3, 0]).astype(np.float32),
        dead,
        power < 4 * traces.quiet,
        peak,
        rail,
    )


def _in_band(gather: Gather, band: Sequence[float]) -> tuple[Array, Array]:
    """The analytic signal of the band, sampled no more finely than it needs; and the places of its samples."""
    size, (lo, hi) = fast_length(gather.ns), band
    f = np.fft.rfftfreq(size, gather.dt)
    weights = ramp(np.maximum(lo - f, f - hi), min(lo, hi - lo) / 4)
    if (gather.ns * gather.dt) * (hi - lo) < 2:
        raise DataError(f"a record of {gather.ns * gather.dt:g} s is too short for {lo:g} to {hi:g} Hz; give f=LO,HI")
    data = gather.data * peak_scale(gather.data)
    edge = np.minimum(np.arange(gather.ns), np.arange(gather.ns)[::-1]) * gather.dt
    data = (data - data.mean(axis=-1, keepdims=True)) * ramp(1 / lo - edge, 1 / lo)
    spectra = np.fft.rfft(data, size)[..., weights > 0] * weights[weights > 0]
    count = fast_length(4 * spectra.shape[-1])
    return np.fft.ifft(spectra.astype(np.complex128), count), np.arange(count) * size / count


def rayleigh_waves(gather: Gather, band: Sequence[float], spans: Sequence[slice] | None = None) -> Arrivals:
    """In these windows, or else where the motion is most like a Rayleigh wave's. The axis is level.

    The horizontal motion that is a quarter of a period from z's lies along the path, and a retrograde ellipse gives
    its sign (after Stachnik et al. 2012). A Love wave adds nothing to that, unless it keeps step with z.
    """
    gather.check_band(tuple(band))
    signal, places = _in_band(gather, band)
    turning, power = (signal[:, :1].conj() * signal[:, 1:]).imag, np.abs(signal) ** 2
    if spans is None:
        half = _PERIODS / sum(band) / gather.dt
        total, steps = np.cumsum(turning, axis=-1), np.arange(len(places))
        reach = max(round(half / 2 / places[1]), 1)
        near = total[..., np.minimum(steps + reach, steps[-1])] - total[..., np.maximum(steps - reach, 0)]
        ends = np.clip(places[np.hypot(near[:, 0], near[:, 1]).argmax(axis=-1), None] + [-half, half], 0, gather.ns)
    else:
        ends = ends_of(spans).T
    inside = ((places >= ends[:, :1]) & (places < ends[:, 1:]))[:, None]
    travel, sums = (turning * inside).sum(axis=-1), (power * inside).sum(axis=-1)
    size = np.hypot(*travel.T)
    travel = divide(travel, size[:, None])
    radial = (np.abs(np.einsum("sc,sct->st", travel, signal[:, 1:])) ** 2 * inside[:, 0]).sum(axis=-1)
    match = divide(size, np.sqrt(sums[:, 0] * radial))
    free = np.maximum(np.ptp(ends, axis=1) * gather.dt * (band[1] - band[0]), 2)
    scatter = np.sqrt(divide(np.maximum(sums[:, 1:].sum(axis=1) - radial, 0), radial * match**2) / free)
    stands_out = sums[:, 0] > 3 * quantile(power[:, 0], 0.3) * inside.sum(axis=(1, 2))
    doubtful = np.full(len(gather), band[1] > _MAY_BE_PROGRADE)
    if doubtful.any():  # unless an earlier P wave, which rises away from its source, says the same
        first = p_waves(gather, 0.5 / band[1], np.zeros(len(gather), int))
        agrees = (first.axis[:, 1:] * travel).sum(axis=1) * first.axis[:, 0] > 0.02
        doubtful = ~(
            first.usable
            & agrees
            & (first.scatter < 0.15)
            & (first.time < gather.t0 + gather.dt * ends.mean(1) - 2 / band[1])
        )
    brief = np.ptp(ends, axis=1) < gather.ns / 2
    traces = _Traces(gather, max(gather.ns // 256, 1))
    dead, peak, rail = traces.health(traces.excerpts(ends[:, 0].astype(int), int(np.ptp(ends, axis=1).max())))
    return Arrivals(
        np.column_stack([0 * size, travel]).astype(np.float32),
        scatter.astype(np.float32),
        np.ones(len(gather), np.float32),
        np.zeros((len(gather), 2), np.int8),
        doubtful,
        (match > 0.6) & (stands_out | ~brief & (match**2 > 1 - 0.002 ** (1 / (free - 1)))),
        gather.t0 + gather.dt * ends[:, 0],
        np.zeros(len(gather), np.float32),
        dead,
        np.zeros_like(dead),
        peak,
        rail,
    )
