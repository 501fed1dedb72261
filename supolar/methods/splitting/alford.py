"""Shear-wave splitting from four components: two sources, each recorded on x and y.

Arrays of four are s11, s12, s21, s22, the first digit being the source and the second the receiver.
"""

from __future__ import annotations

import numpy as np

from supolar.methods import angles, picking
from supolar.methods.gather import divide
from supolar.methods.splitting.two import COLUMNS, FLOOR, Lagged, Splitting, along, freedom, student
from supolar.methods.windows import window_mean
from supolar.native import Array


def _differences(four: Array) -> Array:
    """Li & Crampin's xi and eta. Both are the fast wave less the slow, times cos 2t and sin 2t."""
    return np.array([four[0] - four[3], four[1] + four[2]])


def principal(four: Array, fast: float) -> Array:
    """The fast and the slow trace: both sources and both receivers turned by `fast` (Alford)."""
    return np.array([np.outer(u, u).ravel() for u in along(fast)]) @ four


def orientation_log(four: Array, fast: float, n: int) -> Array:
    """t from tan 2t = eta/xi in a window of n samples. Of t and t + 90, the one nearer to `fast`."""
    xi, eta = _differences(four.astype(np.float64))
    peak = max(np.abs(xi).max(), np.abs(eta).max()) or 1.0
    xi, eta = 1e15 * xi / peak, 1e15 * eta / peak
    sine, cosine = window_mean(2 * xi * eta, n), window_mean(xi * xi - eta * eta, n)
    t = fast + (angles.turn(sine, cosine, 360) / 4 - fast + 45) % 90 - 45
    return np.where((sine != 0) | (cosine != 0), t % 180, 0)


def measure(four: Array, span: slice, dt: float, how: Splitting) -> dict[str, float]:
    lagged = Lagged.of(four, span, dt, how.maxlag, how.f)
    window, step = lagged.pair(0)[0], lagged.delays[1]
    pair, energy = _differences(window), float((window * window).sum())
    (l2, l1), vectors = np.linalg.eigh(pair @ pair.T)
    l1, l2, degrees = l1 + FLOOR * energy, max(l2, 0) + FLOOR * energy, freedom(vectors[:, 0] @ pair)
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
    t = student(degrees)
    inside = misfit <= misfit.min() * (1 + t * t / degrees)
    bend = max(np.diff(misfit[best - 1 : best + 2], 2)[0] / 2, 1e-12)
    lowest = max(misfit[best] - bend * ((delay - delays[best]) / step) ** 2, FLOOR)
    nearby = step * min(t * np.sqrt(lowest / degrees / bend), 4)  # from the curvature, where the grid is too coarse
    delay_error = float(max(np.abs(delays[misfit <= lowest * (1 + t * t / degrees)] - delay).max(initial=0), nearby))

    if not np.ptp(four[:, span], axis=1).any() or l1 <= l2 * np.exp(6 / np.sqrt(degrees)) or inside[len(m) - 1]:
        return dict(zip(COLUMNS, (0.0, 0.0, 90.0, delays[-1], 0.0, 1), strict=False))
    fast_error = min(float(np.degrees(t * np.sqrt(l1 * l2 / degrees) / (l1 - l2))) / 2, 45)
    numbers = (fast + 90 * (delay < 0), abs(delay), fast_error, delay_error, 1 - l2 / l1, 0)
    return dict(zip(COLUMNS, numbers, strict=False))
