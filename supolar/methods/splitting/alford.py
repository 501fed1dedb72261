"""Shear-wave splitting from four components: two sources, each recorded on x and y.

Arrays of four are s11, s12, s21, s22, the first digit being the source and the second the receiver.
"""

from __future__ import annotations

import numpy as np

from supolar.methods import angles, picking
from supolar.methods.gather import divide
from supolar.methods.splitting.search import FLOOR, Lagged, along
from supolar.methods.splitting.two import COLUMNS, SEEN, Measurement, Splitting, held, period, widening
from supolar.methods.statistics import student
from supolar.methods.windows import window_mean
from supolar.native import Array


def _differences(four: Array) -> Array:
    """Li & Crampin's xi and eta. Both are the fast wave less the slow, times cos 2t and sin 2t."""
    return np.array([four[0] - four[3], four[1] + four[2]])


def rotate(four: Array, angle: float) -> Array:
    """Both sources and both receivers turned by this angle (Alford)."""
    return np.kron(along(angle), along(angle)) @ four


def principal(four: Array, fast: float) -> Array:
    """The fast and the slow trace."""
    return rotate(four, fast)[[0, 3]]


def orientation_log(four: Array, fast: float, n: int) -> Array:
    """t from tan 2t = eta/xi in a window of n samples. Of t and t + 90, the one nearer to `fast`."""
    xi, eta = _differences(four.astype(np.float64))
    peak = max(np.abs(xi).max(), np.abs(eta).max()) or 1.0
    xi, eta = 1e15 * xi / peak, 1e15 * eta / peak
    sine, cosine = window_mean(2 * xi * eta, n), window_mean(xi * xi - eta * eta, n)
    t = fast + (angles.turn(sine, cosine, 360) / 4 - fast + 45) % 90 - 45
    return np.where((sine != 0) | (cosine != 0), t % 180, 0)


def measure(four: Array, span: slice, dt: float, how: Splitting) -> Measurement:
    lagged = Lagged.of(four, span, dt, how.maxlag, how.f)
    window, step = lagged.pair(0)[0], lagged.delays[1]
    pair, energy = _differences(window), float((window * window).sum())
    (l2, l1), vectors = np.linalg.eigh(pair @ pair.T)
    l1, l2, degrees = (
        l1 + FLOOR * energy,
        max(l2, 0) + FLOOR * energy,
        lagged.freedom(vectors[:, 0] @ pair, vectors[:, 0] @ _differences(lagged.wide)),
    )
    fast = float(np.degrees(np.arctan2(vectors[1, 1], vectors[0, 1])) / 2 % 90)

    # The misfit of the two principal traces at each delay; if that is negative, they change names.
    turned = lagged._replace(fine=principal(lagged.fine, fast))
    m = turned.moments()
    both = (m[:0:-1, 1, 2], m[:, 0, 3]), (m[:0:-1, 1, 1], m[:, 0, 0]), (m[:0:-1, 2, 2], m[:, 3, 3])
    cross, first, second = map(np.concatenate, both)
    misfit = 1 - divide(cross, np.sqrt(first * second)) + FLOOR
    best = int(np.clip(misfit.argmin(), 1, len(misfit) - 2))
    delays = step * (np.arange(len(misfit)) - len(m) + 1)
    delay = float(delays[best] + step * picking.vertex(*misfit[best - 1 : best + 2]))
    snr = float(np.sqrt(max(energy / l2 - 2, 0))) if l2 else 0.0
    t = float(student(degrees) * widening(2 * snr) ** 0.5)  # four traces hold the wave better than two
    inside = misfit <= misfit.min() * (1 + t * t / degrees)
    bend = max(np.diff(misfit[best - 1 : best + 2], 2)[0] / 2, 1e-12)
    lowest = max(misfit[best] - bend * ((delay - delays[best]) / step) ** 2, FLOOR)
    nearby = step * min(t * np.sqrt(lowest / degrees / bend), 4)  # from the curvature, where the grid is too coarse
    delay_error = float(max(np.abs(delays[misfit <= lowest * (1 + t * t / degrees)] - delay).max(initial=0), nearby))

    moving, middle = bool(np.ptp(four[:, span], axis=1).any()), len(m) - 1
    fast, delay = fast + 90 * (delay < 0), abs(delay)
    unseen = l1 <= l2 * np.exp(6 / np.sqrt(degrees)) or inside[middle]
    null = not moving or (unseen and np.abs(delays[inside]).max() <= SEEN * period(window[0] + window[3], dt))
    fast_error = 90.0 if unseen else min(float(np.degrees(t * np.sqrt(l1 * l2 / degrees) / (l1 - l2))) / 2, 45)
    found = (fast, delay, fast_error, delay_error, held(1 - l2 / l1 if l1 else 0, fast_error), 0)
    found = (0.0, 0.0, 90.0, delays[-1], 0.0, 1) if null else found
    names, numbers = (
        [name for name in COLUMNS if name != "source"],
        (*found, unseen and not null, snr, fast * moving, delay * moving),
    )
    return Measurement(dict(zip(names, numbers, strict=True)), lagged, misfit / (misfit.min() * (1 + t * t / degrees)))
