"""The flow of energy. Pressure times particle velocity points the way a wave travels, so it has a sign."""

from __future__ import annotations

import numpy as np

from supolar.methods import angles
from supolar.methods.gather import Gather, divide, peak_scale
from supolar.methods.windows import covariance, neighbour_mean
from supolar.native import Array


def intensity(gather: Gather, n: int, win: str, nsta: int) -> Array:
    """(station, 3, sample): the mean of p v in each window, over the rms of both. No calibration changes it."""
    p, v = (values * peak_scale(values) for values in (gather["p"][:, None], gather.data))
    first, second = (covariance(np.concatenate([p, part], axis=1), n, False, win) for part in (v[:, :2], v[:, 1:]))
    means = np.stack(
        [first[:, 3], first[:, 4], second[:, 4], first[:, 0], first[:, 1] + second[:, 1] + second[:, 2]], 1
    )
    means = neighbour_mean(means, nsta)
    return divide(means[:, :3], np.sqrt(np.abs(means[:, 3] * means[:, 4]))[:, None]).astype(np.float32)


def azimuth(flow: Array) -> Array:
    return angles.turn(flow[:, 2], flow[:, 1], 360)


def dip(flow: Array) -> Array:
    return np.sign(flow[:, 0]) * angles.turn(np.abs(flow[:, 0]), angles.horizontal(flow), 360)
