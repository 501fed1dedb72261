"""The papers' equations as printed, one window at a time. A window is shaped (3, samples)."""

import numpy as np
from helpers import unit
from scipy.optimize import minimize


def windows(station, n):
    return [
        station[:, max(i - n // 2, 0) : i + n // 2 + 1].astype(np.result_type(station, float))
        for i in range(station.shape[1])
    ]


def solve(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return np.maximum(values[::-1], 0), vectors[:, ::-1]


def moments(d, demean=False, weights=None):
    weights = np.ones(d.shape[1]) if weights is None else weights
    d = d - np.average(d, axis=1, weights=weights)[:, None] * demean
    return (d * weights) @ d.conj().T / weights.sum()


def of_matrix(matrix, gamma=0.5):
    values, vectors = solve(matrix)
    return 1 - (values[1] / values[0]) ** gamma, vectors[:, 0]


def cov(d):
    return of_matrix(moments(d, True))


def data(d):
    return of_matrix(moments(d))


def error(d):
    """Eq. 12 and 14."""
    z, x, y = d
    matrix = [[x * x + y * y, -z * x, -z * y], [-z * x, z * z + y * y, -x * y], [-z * y, -x * y, z * z + x * x]]
    values, vectors = solve(np.sum(matrix, axis=-1))
    return 1 - (values[2] / values[1]) ** 0.5, vectors[:, 2]


def vidale(analytic):
    """Eq. 16, with the phase found by search. Also gives the ellipticity."""
    lin, vector = of_matrix(moments(analytic))
    turned = vector[:, None] * np.exp(1j * np.linspace(0, np.pi, 3601))
    best = turned[:, np.argmax(np.linalg.norm(turned.real, axis=0))]
    return lin, best.real, np.linalg.norm(best.imag) / np.linalg.norm(best.real)


def ratio(d, u, power):
    """Eq. 18 (power 1) and eq. 20 (power 2), for directions (3, count)."""
    across = np.linalg.norm(np.cross(d.T[:, None], u.T[None]), axis=-1)
    return (np.abs(d.T @ u) ** power).sum(axis=0) / (across**power).sum(axis=0)


def likelihood(d, u, noisepct=0.1):
    """Eq. 21 to 23."""
    m, total = d @ d.T, (d * d).sum()
    model = total * ((1 - noisepct / 100) * u.T[:, :, None] * u.T[:, None] + noisepct / 300 * np.eye(3))
    return (
        np.log(np.linalg.det(model))
        + np.trace(m @ np.linalg.inv(model), axis1=1, axis2=2)
        - np.log(np.linalg.det(m))
        - 3
    )


def hemisphere(inc):
    return np.array([unit(a, d) for a in np.arange(0, 360, inc) for d in np.arange(0, 90 + inc, inc)]).T


COARSE = hemisphere(10)


def optimum(function):
    """The greatest value of a smooth function of direction, and where it is."""
    start = COARSE[:, np.argmax(function(COARSE))]
    found = minimize(lambda u: -function(u[:, None] / np.linalg.norm(u))[0], start, method="BFGS")
    return -found.fun, found.x / np.linalg.norm(found.x)


def energy(d):
    best, axis = optimum(lambda u: ratio(d, u, 2))
    return max(1 - (1 / best) ** 0.5, 0), axis


def dls(d):
    """Zheng's eq. 2.17 to 2.20 in the zy plane, with the sign in eq. 2.19 corrected."""
    u1, u2 = d[2] - d[2].mean(), d[0] - d[0].mean()
    theta = np.arctan(2 * (u1 @ u2) / (u1 @ u1 - u2 @ u2)) / 2
    (small, _), (large, t) = sorted(
        (((u1 * np.cos(t) + u2 * np.sin(t)) ** 2).sum(), t) for t in (theta, theta + np.pi / 2)
    )
    return 1 - (small / large) ** 0.5, np.array([np.sin(t), 0, np.cos(t)])


def along(method, station, n):
    """Each result of a method, for every sample, with samples last."""
    return [np.array(part).T for part in zip(*map(method, windows(station, n)), strict=True)]


def smooth(rows, n):
    return np.array([w.mean(axis=1) for w in windows(np.atleast_2d(rows), n)]).T
