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


@pytest.mark.skipif(not native.kernel, reason="the C kernel is not built")
@pytest.mark.parametrize("x", [10.0 * np.arange(13), np.array([0, 7.3, 7.3, 31, 44.4])])
@pytest.mark.parametrize(("windows", "components"), [(1, 1), (19, 3)])
@pytest.mark.parametrize("ignoring", [False, True])
def test_the_fit_and_its_twin(x, windows, components, ignoring, monkeypatch):
    """At the lowest frequencies the waves are nearly alike, so their power is a small part of the solution's."""
    f, slowness, rounds = 2.0 * np.arange(9), np.linspace(-1e-3, 3e-3, 23), [[0, 3, 7], [1, 2, 8], slice(None)]
    data, prior = complex_noise(9, windows, components, len(x)), np.abs(complex_noise(windows, 23, seed=1))
    damping = np.where(np.abs(data[0]) > 2, 1e4, 0.003).astype(np.float32) if ignoring else 0.003
    found = []
    for kernel in (native.kernel, None):
        monkeypatch.setattr(native, "kernel", kernel)
        transform = radon.Radon(f, slowness, x, 6)
        fitted = transform.fit(data, prior, rounds, damping)
        found.append([*fitted, transform.rebuilt(fitted, slice(4, 9), prior[:, 4:9])])
        np.testing.assert_allclose(transform.rebuilt(fitted, slice(None)) + fitted.rest, data, atol=0.003)
    for ours, twin in zip(*found, strict=True):
        np.testing.assert_allclose(ours, twin, atol=1e-3 * np.abs(twin).max())
