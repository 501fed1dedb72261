"""The whole wavefield of a vertical blow on flat layers with a free surface, by summing over wavenumber.

Nothing is put in by hand: the modes of the Rayleigh wave, guided and head waves, reflections and conversions all come
from the equations of motion. For each frequency and horizontal wavenumber k, the matrix that takes displacement to
traction is carried from the half-space up to the surface, where the traction is known. Only decaying exponentials
appear, so this is stable in thick layers. A small imaginary frequency keeps the sum off the modes' poles.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supolar.messages import UsageError
from supolar.methods.angles import ramp
from supolar.methods.fourier import fast_length
from supolar.methods.imaging.location import Layers
from supolar.models import rays
from supolar.models.arrivals import Arrival, Sampling, Shot, line_keys
from supolar.native import Array


class Layer(NamedTuple):
    thickness: float  # m; that of the last is not used
    vp: float  # m/s, at 25 Hz
    vs: float
    density: float  # kg/m3
    q: float


EARTH = (
    Layer(10, 750, 330, 1800, 15),
    Layer(30, 1400, 620, 1900, 25),
    Layer(360, 1900, 1000, 2000, 80),
    Layer(300, 2700, 1500, 2300, 120),
    Layer(0, 3700, 2100, 2550, 150),
)
_SHALLOW = 3  # layers above the reflectors
_MOST = 3e7  # pairs of frequency and wavenumber


def _product(a: Array, b: Array) -> Array:
    """Of 2 by 2 matrices along the first two axes."""
    return a[:, :1] * b[0] + a[:, 1:] * b[1]


def _inverse(a: Array) -> Array:
    return np.array([[a[1, 1], -a[0, 1]], [-a[1, 0], a[0, 0]]]) * (1 / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]))


def compliance(earth: Sequence[Layer], omega: complex, k: Array) -> Array:
    """The surface's displacement, along the line and downwards, under a unit pressure."""
    mirror, impedance = np.array([[1, -1], [-1, 1]])[..., None], None  # from a downgoing wave to an upgoing one
    for layer in earth[::-1]:
        lossy = (1j * omega / (50 * np.pi)) ** (1 / (np.pi * layer.q))  # constant Q, and causal
        p, s = (np.sqrt(k * k - (omega / (v * lossy)) ** 2) for v in (layer.vp, layer.vs))
        g, rigidity = k * k + s * s, layer.density * (layer.vs * lossy) ** 2
        motion, traction = np.array([[k, s], [-p, -k]]), rigidity * np.array([[-2 * k * p, -g], [g, 2 * k * s]])
        if impedance is not None:  # the columns are the downgoing P and S, to which are added their echoes from below
            rising = -mirror * traction - _product(impedance, mirror * motion)
            decay = np.exp(-layer.thickness * np.array([p, s]))
            echo = _product(_inverse(rising), _product(impedance, motion) - traction) * decay * decay[:, None]
            motion, traction = motion + _product(mirror * motion, echo), traction - _product(mirror * traction, echo)
        impedance = _product(traction, _inverse(motion))
    assert impedance is not None
    return -_inverse(impedance)[:, 1]


def wavefield(earth: Sequence[Layer], x: Array, sampling: Sampling) -> Array:
    """(station, 3, sample): the displacement at distances x from a downward force, a Ricker wavelet centred on 0 s."""
    from scipy.special import j0, j1

    lead = int(1.5 / sampling.f / sampling.dt) + 1
    size = fast_length(sampling.ns * 3 // 2 + 2 * lead)  # what wraps round from before 0 s falls beyond the trace
    period, f = size * sampling.dt, np.fft.rfftfreq(size, sampling.dt)
    omegas = 2 * np.pi * f[f < 3.9 * sampling.f] - 5j / period
    # A sum over even steps of k adds rings of sources, which must be too far off to be heard in time.
    step = 2 * np.pi / (x.max() + max(max(layer.vp for layer in earth) * period, x.max()))
    limits, fade = 1.25 * omegas.real / min(layer.vs for layer in earth), min(max(12 / x.min(), 0.3), 1.5)
    if len(omegas) * (limits[-1] + fade) / step > _MOST or len(x) * (limits[-1] + fade) / step > _MOST:
        raise UsageError("model=layered would take too long; lower ns=, dt=, f= or stations=")
    k = np.arange(step, limits[-1] + fade, step)
    summands = np.zeros((len(omegas), 2, len(k)), np.complex64)
    for summand, omega, limit in zip(summands, omegas, limits, strict=True):
        some = k[k < limit + fade]
        summand[:, : len(some)] = compliance(earth, omega, some) * ramp(some - limit, fade) ** 2 * some
        summand[1, 0] += compliance(earth, omega, np.zeros(1))[1, 0] * step / 12  # the sum's error at its end, k = 0
    u = omegas / (2 * np.pi * sampling.f)
    wavelet = u * u * np.exp(-u * u - 1j * omegas * lead * sampling.dt) / (sampling.f * sampling.dt * np.pi**1.5)
    spectra = [summands[:, c] @ bessel(np.outer(k, x)).astype(np.float32) for c, bessel in ((1, j0), (0, j1))]
    traces = np.fft.irfft(-step * np.transpose([*spectra, 0 * spectra[0]], (2, 0, 1)) * wavelet, size)
    return (traces * np.exp(5 * np.arange(size) / size))[..., lead : lead + sampling.ns]


def shot(x: Array, sampling: Sampling, strength: float) -> Shot:
    """The reflections, whose peak is 1, and `strength` times all that the earth without its reflectors gives."""
    shallow = wavefield(EARTH[:_SHALLOW], x, sampling)
    reflections = wavefield(EARTH, x, sampling) - shallow
    layers = Layers(tuple(layer.vp for layer in EARTH), tuple(layer.thickness for layer in EARTH[:-1]))
    truth, receivers = [], x[:, None] * [0, 1, 0]
    for depth in np.cumsum(layers.thickness)[_SHALLOW - 1 :]:
        truth.append({"t": 2 * rays.leg(layers, receivers / 2 - [depth, 0, 0], receivers).time, "depth": depth})
    # A record that ends before the reflections is scaled by what it does hold.
    peak = max(np.abs(reflections).max(), 1e-5 * np.abs(shallow).max())
    silent = Arrival(0 * x, 0 * receivers)
    return Shot(line_keys(1, 0, x, x[0] / 2, x[0] / 2), [silent], truth, (reflections + strength * shallow) / peak)
