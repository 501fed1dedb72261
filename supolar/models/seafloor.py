"""The whole wavefield on the sea floor, of an explosion in the water above flat elastic layers.

It is the sum over wavenumber of `layered`, with water on top. The floor's compliance gives its echo at each wavenumber.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.messages import UsageError
from supolar.methods.angles import ramp
from supolar.methods.fourier import fast_length
from supolar.models.arrivals import Arrival, Sampling, Shot, line_keys
from supolar.models.layered import Layer, compliance
from supolar.native import Array

DEPTH, SOURCE, SPEED, DENSITY = 450.0, 7.0, 1500.0, 1025.0
FLOOR = (Layer(300, 1750, 450, 1850, 100), Layer(700, 2300, 1100, 2150, 150), Layer(0, 3100, 1700, 2350, 200))
HYDROPHONE = 4.0  # its gain, beyond that which would make p equal to z in a vertical wave in the water
_MOST = 3e7  # pairs of frequency and wavenumber


def wavefield(floor: Sequence[Layer], x: Array, sampling: Sampling, surface: float) -> Array:
    """(station, z x y p, sample): velocity, and pressure over the water's impedance.

    `surface` is a factor on the sea surface's echo of what rises from the floor; the source keeps its own ghost.
    """
    from scipy.special import j0, j1

    lead = int(1.5 / sampling.f / sampling.dt) + 1
    size = fast_length(sampling.ns * 3 // 2 + 2 * lead)
    period, f = size * sampling.dt, np.fft.rfftfreq(size, sampling.dt)
    omegas = 2 * np.pi * f[f < 3.9 * sampling.f] - 5j / period
    step = 2 * np.pi / (x.max() + max(max(layer.vp for layer in floor) * period, x.max()))
    limits = omegas.real / SPEED + 12 / DEPTH  # what is slower than the water dies out before it reaches the floor
    if max(len(omegas), len(x)) * limits[-1] / step > _MOST:
        raise UsageError("model=seafloor would take too long; lower ns=, dt=, f= or stations=")
    k = np.arange(0, limits[-1] + step, step)
    summands = np.zeros((3, len(omegas), len(k)), np.complex64)
    for n, (omega, limit) in enumerate(zip(omegas, limits, strict=True)):
        some = k[k < limit]
        along, down = compliance(floor, omega, some)
        vertical = np.sqrt(some * some - (omega / SPEED) ** 2)
        echo = (vertical + DENSITY * omega**2 * down) / (vertical - DENSITY * omega**2 * down)
        direct = (np.exp(-vertical * (DEPTH - SOURCE)) - np.exp(-vertical * (DEPTH + SOURCE))) / vertical
        p = direct * (1 + echo) / (1 + surface * echo * np.exp(-2 * vertical * DEPTH))
        p *= np.where(some, some, step / 12) * ramp(some - limit + 4 / DEPTH, 4 / DEPTH)
        summands[:, n, : len(some)] = -1j * omega * down * p, -1j * omega * along * p, p / (DENSITY * SPEED)
    u = omegas / (2 * np.pi * sampling.f)
    wavelet = u * u * np.exp(-u * u - 1j * omegas * lead * sampling.dt)
    z, radial, p = (s @ b(np.outer(k, x)).astype(np.float32) for s, b in zip(summands, (j0, j1, j0), strict=True))
    traces = np.fft.irfft(np.transpose([z, radial, 0 * z, p], (2, 0, 1)) * wavelet, size)
    return (traces * np.exp(5 * np.arange(size) / size))[..., lead : lead + sampling.ns]


def shot(x: Array, sampling: Sampling, surface: float) -> Shot:
    """The direct wave's motion has a peak of about 1."""
    data = wavefield(FLOOR, x, sampling, surface)
    data /= np.abs(data[:, :3]).max() or 1
    keys = line_keys(1, 0, x, x[0] / 2, x[0] / 2) | {"gelev": -DEPTH, "sdepth": SOURCE}
    paths = np.array([[1], [3]]) * DEPTH
    truth = [{"t": np.hypot(x, h) / SPEED, "incidence": np.degrees(np.arctan2(x, h))} for h in paths]
    return Shot(keys, [Arrival(0 * x, np.zeros((len(x), 3)))], truth, data[:, :3], HYDROPHONE * data[:, 3])
