"""Surveys of sensors that lie in known ways, made without supolar. Vectors are up, north, east."""

import csv
import io

import numpy as np
from helpers import FIELDS, NATIVE, noise, ricker
from scipy.spatial.transform import Rotation

DT, TIMES = 0.002, 0.002 * np.arange(260)
LINE = np.column_stack([np.zeros(16), np.arange(-450, 451, 60)])


def packed(data, dt=DT, codes=(12, 14, 13, 11), **keys):
    """(station, component, sample) as SU, in whole arrays."""
    count, size, ns = np.shape(data)
    keys = {name: np.repeat(np.rint(np.broadcast_to(value, count)), size) for name, value in keys.items()}
    keys |= {"ns": ns, "dt": round(dt * 1e6), "trid": np.tile(codes[:size], count)}
    fields = {name: (NATIVE + FIELDS[name][1], FIELDS[name][0]) for name in keys} | {"data": (("f4", ns), 240)}
    out = np.zeros(count * size, np.dtype(fields))
    for name, values in (keys | {"data": np.reshape(data, (-1, ns))}).items():
        out[name] = values
    return out.tobytes()


def rows(raw):
    return list(csv.DictReader(io.StringIO(raw.decode())))


def lying(count, tilt=15, seed=1):
    random = np.random.default_rng(seed)
    turns = Rotation.from_rotvec(np.outer(random.uniform(0, 360, count), [1, 0, 0]), degrees=True)
    leans = Rotation.from_rotvec(random.uniform(-tilt, tilt, (count, 3)) * [0, 0.7, 0.7], degrees=True)
    return (turns * leans).as_matrix()


def xaz_of(frames):
    return np.degrees(np.arctan2(frames[:, 1, 2], frames[:, 1, 1]))


def frames_in(table):
    return np.array([[table[c + way] for way in "une"] for c in "zxy"], float).transpose(2, 0, 1)


def grid(count, reach=400):
    steps = np.linspace(-reach, reach, count)
    return np.rint([(north + 20, east + 10) for north in steps for east in steps])


def survey(frames, shots, level=0.01, pressure=True, wrong=0.0, depth=300, bend=1.0, land=False, edit=None):
    """Each sensor has these shots about it. `edit` changes the samples, shaped (shot, sensor, component, sample)."""
    random, count = np.random.default_rng(3), len(frames)
    sensor, (north, east) = np.tile(np.arange(count), len(shots)), np.repeat(shots, count, axis=0).T
    rays = np.column_stack([0 * north - depth, -north, -east])
    distance, axes = np.linalg.norm(rays, axis=1), rays * [bend, 1, 1]
    axes[:, 0] = 2.5 * np.hypot(north, east) if land else axes[:, 0]
    axes = np.where(random.random((len(rays), 1)) < wrong, random.standard_normal(rays.shape), axes)
    wave = ricker(TIMES - 0.08 - distance[:, None] / 2000, 25) * 300 / np.maximum(distance[:, None], 300)
    seen = np.einsum("sij,sj->si", frames[sensor], axes / np.linalg.norm(axes, axis=1, keepdims=True))
    data = np.column_stack([seen, np.ones(len(rays))])[..., None] * wave[:, None]
    data += level * noise(*data.shape)
    if edit:
        edit(data.reshape(len(shots), count, 4, -1))
    keys = {"gx": 9000 + 1000 * sensor, "gy": 9000, "gelev": -depth, "fldr": np.arange(len(rays)) // count + 1}
    return packed(data[:, : 3 + pressure], sx=keys["gx"] + east, sy=9000 + north, **keys)
