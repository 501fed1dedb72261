"""Up- and downgoing waves on the sea floor, from pressure and the vertical particle velocity.

They are (p + k z)/2 and (p - k z)/2. The direct arrival comes with its own echo from the floor, so the k that cancels
it is the floor's impedance, and the waves are parted just below the floor: all that came down through the water goes.
k grows with slowness s as 1/sqrt(1 - (s v)^2), where v is fitted to the direct arrivals of the array.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar.messages import DataError, notice
from supolar.methods.fourier import fast_length
from supolar.methods.gather import Gather, divide, peak_scale
from supolar.methods.orientation import arrivals
from supolar.methods.picking import vertex
from supolar.methods.quality.faults import block_power, quiet_power
from supolar.methods.windows import window_mean
from supolar.native import Array

_STEEP, _LEAST_COSINE = np.sin(np.radians(35)), 0.5  # arrivals that calibrate; the limit of the correction
_TRIALS, _ONE_WAY = 21, 0.8  # slownesses scanned; the correlation of p with z that shows a single wave
_AT_ONCE = 1 << 16  # samples


def slowness(p: Array, x: Array, dt: float, neighbours: int, n: int, vwater: float) -> Array:
    """(station, sample): the size of the slowness at which a station's neighbours agree best with it, in s/m."""
    order, (count, ns) = np.argsort(x, kind="stable"), p.shape
    p, x, found = p[order] * peak_scale(p[order, None])[:, 0], x[order], np.zeros(p.shape, np.float32)
    if not (neighbours and np.ptp(x)):
        return found
    # Where stations are dense, those some way off show the slope better.
    stride = int(np.clip(n * dt * vwater / 8 / (np.ptp(x) / (count - 1)), 1, max(count // (4 * neighbours), 1)))
    trials, size = np.linspace(-1, 1, _TRIALS) / vwater, fast_length(ns + 4 * n)
    spectra, omega = np.fft.rfft(p, size).astype(np.complex64), 2 * np.pi * np.fft.rfftfreq(size, dt)
    for rows in np.array_split(np.arange(count), min(-(-count * ns // _AT_ONCE), count)):
        near = rows + stride * np.delete(np.arange(-neighbours, neighbours + 1), neighbours)[:, None]
        apart = x[np.clip(near, 0, count - 1)] - x[rows]
        used = (near >= 0) & (near < count) & (np.abs(apart) < 4 * n * dt * vwater) & (apart != 0)
        phase = (apart[..., None] * omega).astype(np.float32)
        parts = spectra[np.clip(near, 0, count - 1)] * used[..., None] * np.exp(1j * phase * np.float32(trials[0]))
        step = np.exp(1j * phase * np.float32(trials[1] - trials[0]))
        match = np.empty((_TRIALS, len(rows), ns))
        for k in range(_TRIALS):
            beam = np.fft.irfft(parts.sum(axis=0), size)[:, :ns]
            match[k] = window_mean((beam * p[rows])[:, None].astype(np.float64), n)[:, 0]
            parts *= step
        best = np.clip(match.argmax(axis=0), 1, _TRIALS - 2)[None]
        around = [np.take_along_axis(match, best + k, axis=0)[0] for k in (-1, 0, 1)]
        own = trials[best[0]] + vertex(*around) * (trials[1] - trials[0])
        power = window_mean((p[rows] ** 2)[:, None].astype(np.float64), n)[:, 0] * used.sum(axis=0)[:, None]
        clear = (around[1] > 0.3 * power) & (power > 0)
        found[order[rows]] = np.abs(own) * clear
    return found


def _obliquity(slow: Array, speed: float) -> Array:
    return 1 / np.sqrt(np.maximum(1 - (slow * speed) ** 2, _LEAST_COSINE**2))


def _median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)])


class Parted(NamedTuple):
    up: Array  # (station, sample): pressure. The downgoing wave is the rest of p
    scale: Array  # (station, sample): k
    table: dict[str, Array]


def first_arrivals(p: Array, n: int) -> Array:
    """(station, sample): which samples are within n of the start of the first arrival."""
    block = max(n // 4, 1)
    power = block_power(p[:, None] * peak_scale(p[:, None]), block)
    first = arrivals.first_rise(power, quiet_power(power), np.zeros(len(p), int))[0] * block
    return np.abs(np.arange(p.shape[-1]) - first[:, None] - (n - 1) / 2) < n / 2


def _calibration(ratio: Array, match: Array, slow: Array, vwater: float, sensor: Array) -> tuple[Array, float, Array]:
    """From each station's p over z: k at vertical incidence, v, and the stations on which they rest."""
    clean = np.abs(match) > _ONE_WAY
    if not clean.any():
        raise DataError(
            "p and z have no arrival in common that goes only one way; see tmin=, tmax= and wl=, or give cal="
        )
    clean &= slow <= max(_STEEP / vwater, slow[clean].min())
    weights = clean / (1.01 - match**2)
    clean &= np.sign(match) == np.sign(np.sum(np.sign(match) * weights) or -1)
    if (match[clean] > 0).all():
        notice("the arrival that calibrates is taken to go up; if it is the direct wave, z is reversed: give zpos=down")
    factors, weights = np.log(np.abs(ratio[clean])), weights[clean]

    def fitted(speed: float) -> tuple[float, float, float]:
        own = factors - np.log(_obliquity(slow[clean], speed))
        return float(np.abs(own - (middle := _median(own, weights))) @ weights), middle, speed

    plain, best = fitted(vwater), min(map(fitted, vwater * np.linspace(0, 1.7, 69)))
    _, usual, speed = best if best[0] < 0.6 * plain[0] and np.ptp(slow[clean]) * vwater > 0.15 else plain
    # A sensor keeps its own k where that is clearly not the ensemble's.
    own, errors = factors - np.log(_obliquity(slow[clean], speed)), np.sqrt((1 - match[clean] ** 2) / 4)
    found = np.full(len(ratio), usual)
    for number in np.unique(sensor[clean]):
        rows = sensor[clean] == number
        if abs((middle := _median(own[rows], weights[rows])) - usual) > 0.03 + 2 * errors[rows].min():
            found[sensor == number] = middle
    return np.exp(found), speed, clean


def _matched(p: Array, z: Array, inside: Array, n: int) -> Array | None:
    """The short filter that takes z to p in these samples, if a scalar leaves much and it leaves far less."""
    longest_lag, (rows, at) = max(n // 2, 1), np.nonzero(inside)
    lagged = np.lib.stride_tricks.sliding_window_view(
        np.pad(z, ((0, 0), (longest_lag, longest_lag))), 2 * longest_lag + 1, axis=-1
    )
    weights = divide(1, np.sqrt((p * p * inside).sum(axis=-1)))[rows]
    a, left = lagged[rows, at] * weights[:, None], (p - z)[rows, at] * weights
    if len(left) < a.shape[1] or left @ left < 0.003 * inside.any(axis=1).sum():
        return None
    normal = a.T @ a
    taps = np.linalg.solve(normal + 1e-3 * normal[longest_lag, longest_lag] * np.eye(len(normal)), a.T @ left)
    free = 1 - np.trace(
        np.linalg.solve(normal + 1e-3 * normal[longest_lag, longest_lag] * np.eye(len(normal)), normal)
    ) / len(left)
    return (
        taps + np.eye(len(taps))[longest_lag] if np.sum((a @ taps - left) ** 2) < 0.1 * free * (left @ left) else None
    )


def parted(
    gather: Gather,
    sensor: Array,
    wl: float,
    spans: Sequence[slice] | None,
    neighbours: int,
    vwater: float,
    cal: float | None,
) -> Parted:
    """`sensor` numbers the stations' receivers. The calibration is in `spans`, or else on the first arrival."""
    dt, (p, z) = gather.interval(), (gather[name].astype(np.float64) for name in "pz")
    n = min(max(round(wl / dt), arrivals.FEWEST), gather.ns - 1) | 1
    inside = first_arrivals(gather["p"], n) if spans is None else np.zeros(p.shape, bool)
    for row, span in zip(inside, spans or (), strict=False):
        row[span] = True
    slow = slowness(gather["p"], np.zeros(len(p)) if gather.x is None else gather.x, dt, neighbours, n, vwater)
    pp, zz, pz = ((a * b * inside).sum(axis=-1) for a, b in ((p, p), (z, z), (p, z)))
    match, first = divide(pz, np.sqrt(pp * zz)), divide((slow * p * p * inside).sum(axis=-1), pp)
    if cal is None:
        factors, speed, clean = _calibration(
            np.sqrt(divide(pp, zz)), _in_any_phase(p, z, inside, match), first, vwater, sensor
        )
    else:
        factors, speed, clean = np.full(len(p), cal), vwater, np.zeros(len(p), bool)
    scale, side = factors[:, None] * _obliquity(slow, speed), np.sign(match[clean].sum()) or -1
    z = z * scale
    if clean.any() and (taps := _matched(side * p, z, inside & clean[:, None], n)) is not None:
        notice("the hydrophone and the geophone differ in their response, so z is matched to p by a short filter")
        z = np.array([np.correlate(np.pad(row, len(taps) // 2), taps) for row in z])
    left = divide((((p - side * z) / 2) ** 2 * inside).sum(axis=-1), pp)
    table = {
        "cal": factors,
        "own": 1 * (factors != _median(factors, 1.0 * clean + 1e-9)),
        "incidence": np.degrees(np.arcsin(np.minimum(first * vwater, 1))),
        "correlation": match,
        "residual": 10 * np.log10(np.maximum(left, 1e-12)),
    }
    return Parted((p + z) / 2, scale, {name: values.astype(np.float32) for name, values in table.items()})


def _in_any_phase(p: Array, z: Array, inside: Array, match: Array) -> Array:
    """The correlation, allowing for a geophone that leads or lags the hydrophone by less than a quarter period."""
    slope = np.gradient(z, axis=-1) * inside
    slope -= z * inside * divide((slope * z).sum(axis=-1), (z * z * inside).sum(axis=-1))[:, None]
    more = divide((p * slope).sum(axis=-1) ** 2, (p * p * inside).sum(axis=-1) * (slope * slope).sum(axis=-1))
    return np.sign(match) * np.sqrt(np.minimum(match**2 + more * (np.abs(match) > 0.3), 1))
