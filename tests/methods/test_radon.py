"""The sparse Radon transform, against its equations written out."""

import numpy as np
import pytest

from supolar import native
from supolar.methods.separation import radon


def complex_noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)).astype("f4").view("c8")[..., 0]


@pytest.mark.parametrize("in_c", [True, False])
@pytest.mark.parametrize(("count", "sides", "n"), [(1, 1, 1), (7, 3, 2), (8, 2, 13), (21, 1, 32)])
def test_the_solver_and_its_twin(monkeypatch, in_c, count, sides, n):
    if not in_c:
        monkeypatch.setattr(native, "kernel", None)
    a, right = complex_noise(count, n, 2 * n), complex_noise(count, sides, n, seed=1)
    matrices = a @ a.conj().swapaxes(1, 2)
    found = radon.solve(np.array([m[np.tril_indices(n)] for m in matrices]), right)
    assert np.abs(found @ matrices.swapaxes(1, 2) - right).max() < 1e-4


@pytest.mark.parametrize("x", [np.array([0.0, 10, 20, 40, 50]), np.array([0, 7.3, 7.3, 31, 44.4])])
@pytest.mark.parametrize("polarised", [False, True])
def test_one_round_is_weighted_least_squares(x, polarised):
    f, slowness, motions = np.array([20.0]), np.linspace(-2e-3, 2e-3, 9), complex_noise(2, 2, 9)
    a = np.exp(-2j * np.pi * f * np.outer(x, slowness))
    if polarised:
        a = np.block([[a * motions[component, wave] for wave in (0, 1)] for component in (0, 1)])
    d = complex_noise(len(a), 1 if polarised else 3, seed=2)
    w = (np.abs(a.conj().T @ d) ** 2).sum(axis=1)
    w = (w + 0.02 * w.mean()) / (1.02 * w.sum())
    expected = w[:, None] * a.conj().T @ np.linalg.solve(a * w @ a.conj().T + 0.01 * np.eye(len(a)), d)
    transform = radon.Polarised(f, slowness, x, 1, motions) if polarised else radon.Radon(f, slowness, x, 1)
    model, rest = transform.waves(d.T[None, None], np.float32(1), 1, 0.01)
    assert np.abs(model[0, 0].T - expected).max() < 1e-3
    assert np.abs(rest[0, 0].T - (d - a @ expected)).max() < 1e-3
