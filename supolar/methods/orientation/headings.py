"""The heading of an upright sensor, from azimuths alone. A direction is complex: north + i east, or x + i y."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods.gather import divide
from supolar.methods.orientation import robust
from supolar.methods.statistics import student
from supolar.native import Array

_NEAR = np.radians(15)  # within which arrivals count as agreeing, when two readings of them are compared


class Heading(NamedTuple):
    xaz: Array  # radians
    error: Array  # at 95 %
    misfit: Array
    kept: Array  # (sensor, arrival)
    vote: Array  # from 0 to 1: how far the arrivals agree on this heading and not its opposite
    score: Array


def _axial(turns: Array, xaz: Array) -> Array:
    return (turns - xaz[:, None] + np.pi / 2) % np.pi - np.pi / 2


def heading(measured: Array, predicted: Array, weights: Array, sure: Array) -> Heading:
    """The axis comes first, from all arrivals; then its sign, by a vote in which each has the weight `sure`."""
    turns, valid = np.angle(predicted * measured.conj()), weights > 0
    usual = robust.median(weights, valid)[:, None]  # a wrong pick may be a very clean one, so none may weigh much more
    gentle, weights = np.minimum(weights, usual), np.minimum(weights, 3 * usual)
    xaz = np.angle((np.exp(2j * turns) * gentle).sum(axis=-1)) / 2
    if turns.shape[1] > 2:  # start where most agree: from the mean, or from one of a few arrivals
        trials = [xaz, *turns[:, :: -(-turns.shape[1] // 6)].T]
        xaz = np.choose(np.argmin([robust.median(np.abs(_axial(turns, t)), valid) for t in trials], axis=0), trials)
    for _ in range(3):
        off = _axial(turns, xaz)
        width = np.maximum(robust.median(np.abs(off), valid), 0.01)[:, None]
        xaz = xaz + robust.mean(off, gentle / (1 + (off / width) ** 2))
    for _ in range(3):
        off = _axial(turns, xaz)
        kept = robust.trust(np.abs(off) * np.sqrt(weights) / robust.spread(off, weights)) * valid
        xaz = xaz + robust.mean(off, weights * kept)
    off, used = _axial(turns, xaz), weights * kept
    vote = robust.mean(sides := np.sign(np.cos(turns - xaz[:, None])), kept * sure)
    total, count = used.sum(axis=-1), np.maximum(robust.effective(used), 1)
    share = np.minimum(divide(used, total[:, None]), 0.8)
    error = np.sqrt(((share * off) ** 2 / (1 - share) ** 1.5).sum(axis=-1)) * student(np.maximum(count - 1, 2))
    error = np.maximum(error, 1.96 * np.sqrt(divide(1, total)) * (count < 4))  # too few to show their own scatter
    agree = np.where(sides * vote[:, None] < 0, 0.4, 1) * np.exp(-((off / _NEAR) ** 2) / 2)
    misfit = np.sqrt(robust.mean(off * off, used))
    return Heading(xaz + np.pi * (vote < 0), error, misfit, kept, np.abs(vote), robust.mean(agree, gentle))


def either_hand(measured: Array, predicted: Array, weights: Array, sure: Array) -> tuple[Heading, Array]:
    """The same; and 1 where y is clockwise of x, -1 where it is anticlockwise, 0 where the arrivals cannot tell."""
    right, left = (heading(each, predicted, weights, sure) for each in (measured, measured.conj()))
    hand = 1 * (right.score > 1.2 * left.score) - (left.score > 1.2 * right.score) * ((left.kept > 0).sum(axis=-1) > 2)
    # Were the arrivals all from one line, the other hand would fit as well but for chance.
    hand *= np.abs(robust.mean(predicted**2, 1.0 * (np.where(hand[:, None] < 0, left.kept, right.kept) > 0))) < 0.97
    found = (np.where((hand < 0).reshape(-1, *[1] * (a.ndim - 1)), b, a) for a, b in zip(right, left, strict=True))
    return Heading(*found), hand


def imbalance(measured: Array, predicted: Array, weights: Array, xaz: Array) -> Array:
    """The logarithm of y's gain over x's, which bends azimuths twice in a turn; 0 unless that is beyond doubt."""
    gain, turn = np.zeros(len(xaz)), xaz
    for _ in range(6):
        own = predicted * np.exp(-1j * turn)[:, None]
        off = _axial(np.angle((measured.real + 1j * measured.imag * np.exp(-gain)[:, None]) * own.conj()), 0 * turn)
        used = weights * robust.trust(np.abs(off) * np.sqrt(weights) / robust.spread(off, weights))
        slope = own.real * own.imag
        centred = slope - robust.mean(slope, used)[:, None]
        leverage = robust.mean(centred**2, used)
        step = np.clip(robust.mean(centred * off, used) / (leverage + 1e-3), -1, 1)
        gain, turn = gain + step, turn - robust.mean(off - step[:, None] * slope, used)
    count = robust.effective(used)
    error = np.sqrt(robust.mean(off**2, used) / (count * leverage + 1e-12))
    return gain * ((np.abs(gain) > 5 * error) & (leverage > 0.04) & (count >= 7))
