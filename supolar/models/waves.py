"""Plane waves, split shear waves, ground roll and a VSP."""

from __future__ import annotations

import numpy as np

from supolar.methods.angles import direction
from supolar.methods.fourier import fast_length
from supolar.models.arrivals import Arrival, Columns, Sampling, Shot, line_keys
from supolar.native import Array


def _minor_axis(major: Array) -> Array:
    """A quarter turn on from `major`, in its vertical plane: prograde for travel towards +x."""
    horizontal = np.hypot(major[1], major[2])
    if horizontal < 1e-9:
        return np.array([0, np.sign(major[0]), 0])
    heading = np.array([0, major[1], major[2]]) / horizontal * (-1 if major[1] < -1e-9 else 1)
    return major[0] * heading - (major @ heading) * np.array([1, 0, 0])


def plane_waves(x: Array, t: Array, slow: Array, axes: Array, ellip: Array, amp: Array) -> Shot:
    """The arguments but `x` have one item for each wave."""
    arrivals, truth = [], []
    for time, slowness, major, ratio, size in zip(t, slow, axes, ellip, amp, strict=True):
        motion = size * (major + 1j * ratio * _minor_axis(major))
        arrivals.append(Arrival(time + slowness * (x - x[0]), np.tile(motion, (len(x), 1))))
        truth.append({**arrivals[-1].described("zx"), "slowness": slowness})
    return Shot(line_keys(1, 0, x, x[0] / 2, x[0] / 2), arrivals, truth)


def split(x: Array, t: float, fast: Array, delay: Array, source: Array, number: int) -> Shot:
    """A shear wave polarised at the azimuth `source`. The arrays have one item for each station."""
    arrivals = []
    for azimuth, time in ((fast, t + 0 * delay), (fast + 90, t + delay)):
        share = np.round(np.cos(np.radians(source - azimuth)), 15)
        arrivals.append(Arrival(time, (direction(azimuth, 0) * share).T))
    keys = line_keys(number, 0, x, x[0] / 2, x[0] / 2)
    return Shot(keys, arrivals, [{"t": t, "fast": fast % 180, "delay": delay, "source": source}])


def _rayleigh(x: Array, sampling: Sampling) -> Array:
    """A retrograde train of 6 to 16 Hz, whose phase velocity falls from 500 to 350 m/s. Its peak is 1."""
    size = fast_length(sampling.ns + round((x.max() / 200 + 2) / sampling.dt))
    f = np.fft.rfftfreq(size, sampling.dt)
    across = np.clip((f - 6) / 10, 0, 1)
    spectrum = np.sin(np.pi * across) * np.exp(-2j * np.pi * f * (0.15 + x[:, None] / (500 - 150 * across)))
    z, radial = np.fft.irfft(spectrum, size), np.fft.irfft(0.7j * spectrum, size)
    return np.stack([z, radial, 0 * z], axis=1)[..., : sampling.ns] / np.abs(z).max(axis=1)[:, None, None]


def ground_roll(x: Array, sampling: Sampling, strength: float) -> Shot:
    """Four reflections, which emerge steeply through a slow surface layer, under a Rayleigh wave."""
    arrivals = []
    for t0, v, size in ((0.3, 1800, 1.0), (0.6, 2100, -0.9), (0.9, 2400, 0.9), (1.25, 2700, 0.8)):
        t = np.hypot(t0, x / v)
        sine = 800 * x / (v * v * t)
        arrivals.append(Arrival(t, size * np.column_stack([np.sqrt(1 - sine * sine), sine, 0 * x])))
    truth = [arrival.described("zx") for arrival in arrivals]
    return Shot(line_keys(1, 0, x, x[0] / 2, x[0] / 2), arrivals, truth, strength * _rayleigh(x, sampling))


def vsp(depths: Array, offset: float, tool: Array) -> Shot:
    """Direct and reflected P and direct S in a uniform medium. Turning x by `tool` makes it radial."""
    vp, vs, reflector = 3000.0, 1700.0, depths.max() + 150
    arrivals = []
    for rise, v, size in ((-depths, vp, 1.0), (2 * reflector - depths, vp, 0.3), (-depths, vs, 0.6)):
        path = np.hypot(rise, offset)
        z, radial = (rise / path, offset / path) if v == vp else (offset / path, -rise / path)
        motion = np.column_stack([z, radial * np.cos(np.radians(tool)), radial * np.sin(np.radians(tool))])
        arrivals.append(Arrival(path / v, size * motion))
    keys: Columns = {"fldr": 1, "ep": 1, "tracf": np.arange(len(depths)) + 1}
    keys |= {"gx": offset, "offset": offset, "gelev": -depths}
    incidence = np.degrees(np.arctan2(offset, depths))
    return Shot(keys, arrivals, [{"depth": depths, "t": arrivals[0].t, "angle": tool, "incidence": incidence}])


def varied(shot: Shot, amount: float, random: np.random.Generator) -> Shot:
    """As if each station had a shot of its own.

    An `amount` of 1 gives an rms change of 25 % in strength, 8 % in frequency and 1.5 ms in time.
    """
    strength, pitch, late = (
        amount * np.array([[0.25], [0.08], [0.0015]]) * random.standard_normal((3, len(shot.arrivals[0].t)))
    )
    arrivals = [Arrival(each.t + late, each.motion * np.exp(strength)[:, None]) for each in shot.arrivals]
    truth = [{**row, "late": late, "strength": np.exp(strength)} for row in shot.truth]
    return shot._replace(arrivals=arrivals, truth=truth, pitch=np.exp(pitch))
