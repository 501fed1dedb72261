"""What is made of fitted plane waves: their ellipses, their spectra cleaned of noise, and their order along a line."""

from __future__ import annotations

import itertools

import numpy as np

from supolar.methods import angles
from supolar.methods.gather import divide
from supolar.methods.polarisation.eigen import upward
from supolar.methods.separation.planewaves import Waves
from supolar.methods.windows import window_mean
from supolar.native import Array


def ellipses(waves: Waves) -> tuple[Waves, dict[str, Array]]:
    """The waves with each vector's real part made its major axis, pointing up; and their attributes."""
    vector, slowness = waves.vector.reshape(-1, 3), waves.slowness.ravel()
    vector = vector * np.exp(-0.5j * np.angle((vector**2).sum(axis=1, keepdims=True)))
    vector = np.where(np.abs(vector) > 1e-7, vector, 0)
    vector *= upward(vector.real)[:, None]
    size = np.linalg.norm(vector.real, axis=1, keepdims=True)
    major, minor = vector.real / size, vector.imag / size
    turning = (major[:, 1] * minor[:, 0] - major[:, 0] * minor[:, 1]) * np.where(slowness < 0, -1, 1)
    found = {"slowness": slowness, "angle": angles.in_plane(major, "zx")}
    found |= {"ellip": np.linalg.norm(minor, axis=1).round(6), "sense": np.sign(turning) * (np.abs(turning) > 1e-3)}
    found |= {"azimuth": angles.azimuth(major), "dip": angles.dip(major)}
    shaped = {name: values.reshape(waves.slowness.shape) for name, values in found.items()}
    return Waves(waves.slowness, vector.reshape(waves.vector.shape)), shaped


def wiener(w: Array, variance: Array, band: Array, f: Array) -> Array:
    """Weaken each spectrum along the last axis, and then its waveform, where they do not stand above their noise."""
    size, n = 2 * (len(f) - 1), len(f) // 50 * 2 + 5
    power, variance = (window_mean(a * band, n) for a in (np.abs(w) ** 2, variance))
    gain = np.maximum(1 - divide(variance, power), 0) * band
    w, noise = w * gain, (divide(variance, window_mean(band, n)) * gain * gain).sum(axis=-1, keepdims=True)
    trace, power = np.fft.ifft(w, size, norm="forward"), np.abs(w) ** 2
    lengths = divide(2 * f[1] * size * power.sum(axis=-1), power @ (f + f[1])).astype(int) | 1  # two periods
    energy = np.roll(np.abs(trace) ** 2, size // 4, axis=-1)
    for length in np.unique(lengths):
        energy[lengths == length] = window_mean(energy[lengths == length], int(length))
    # The noise lies in the half of the padded trace that holds data, so it is twice as dense there.
    trace *= np.maximum(1 - divide(2 * noise, np.roll(energy, -(size // 4), axis=-1)), 0)
    return np.fft.fft(trace, norm="forward")[..., : len(f)]


def tracked(waves: Waves, energy: Array) -> Array:
    """(window, wave): the order that gives a wave one number along the array, the strongest overall being the first."""
    slowness, vector = waves
    orders = np.array(list(itertools.permutations(range(slowness.shape[1]))))
    apart = divide(4 * (slowness[:-1, :, None] - slowness[1:, None]), np.abs(slowness[:-1]).max(axis=1)[:, None, None])
    likeness = (0.1 + np.abs(vector[:-1].conj() @ vector[1:].swapaxes(1, 2)) ** 2) / (1 + apart**2)
    likeness *= np.sqrt(energy[:-1, :, None] * energy[1:, None])
    steps = orders[likeness[:, orders[0], orders].sum(axis=2).argmax(axis=1)]
    order = np.array(list(itertools.accumulate(steps, lambda before, step: step[before], initial=orders[0])))
    return order[:, np.argsort(-np.take_along_axis(energy, order, axis=1).sum(axis=0), kind="stable")]
