"""The angles of an axis, in degrees. Axes are (station, 3, ...), unit length and pointing up."""

from __future__ import annotations

import numpy as np

from supolar import native
from supolar.methods.gather import PLANES
from supolar.native import Array, Op

# atan(t)/t in degrees as a polynomial in t^2, good to a float's rounding. It is several times as fast as np.arctan2.
_ARCTANGENT = (
    0.158496369,
    -0.901334177,
    2.41430798,
    -4.27246309,
    6.08387823,
    -8.13473892,
    11.4544989,
    -19.0984232,
    57.2957785,
)


def turn(y: Array, x: Array, period: int) -> Array:
    """atan2(y, x), from 0 up to but not including `period`, which is 180 or 360. (0, 0) gives 0."""
    y, x = np.asarray(y, np.float32), np.asarray(x, np.float32)
    if native.kernel and y.size:
        rows = (len(y) if y.ndim > 1 else 1, -1)
        out = np.empty(y.shape, np.float32)
        return native.run(Op.ANGLE, y.reshape(rows), out.reshape(rows), period, extra=x.reshape(rows)).reshape(y.shape)
    across, up = np.abs(x), np.abs(y)
    t = np.minimum(across, up) / np.maximum(np.maximum(across, up), np.float32(1e-45))
    square, degrees = t * t, np.zeros_like(t)
    for coefficient in _ARCTANGENT:
        degrees *= square
        degrees += coefficient
    degrees *= t
    for reflected, whole in ((up > across, 90), (x < 0, 180), (y < 0, period)):
        degrees = np.abs(np.float32(whole) * reflected - degrees)
    return degrees * (degrees < period)


def horizontal(axis: Array) -> Array:
    square = axis[:, 1] * axis[:, 1]
    square += axis[:, 2] * axis[:, 2]
    return np.sqrt(square, out=square)


def azimuth(axis: Array) -> Array:
    return turn(axis[:, 2], axis[:, 1], 180)


def baz(axis: Array) -> Array:
    """An upgoing P wave moves the ground up and away from its source."""
    return turn(-axis[:, 2], -axis[:, 1], 360)


def dip(axis: Array) -> Array:
    return turn(axis[:, 0], horizontal(axis), 360)


def incidence(axis: Array) -> Array:
    return turn(horizontal(axis), axis[:, 0], 360)


def in_plane(axis: Array, plane: str) -> Array:
    start, towards = PLANES[plane]
    return turn(axis[:, towards], axis[:, start], 180)


def direction(azimuth: Array | float, dip: Array | float) -> Array:
    """The unit vector z, x, y along the first axis. The azimuth, 0 to 360, is that of its upper end."""
    a, d = np.broadcast_arrays(np.radians(azimuth), np.radians(dip))
    return np.stack([np.sin(d), np.cos(d) * np.cos(a), np.cos(d) * np.sin(a)])


def ramp(outside: Array, width: float) -> Array:
    """1 where `outside` is 0 or less, falling as a cosine to 0 where it reaches `width`."""
    if width <= 0:
        return (outside <= 0).astype(np.float32)
    angle = np.asarray(outside / width)
    angle.clip(0, 1, out=angle)
    np.subtract(1, angle, out=angle)
    angle *= np.pi / 2
    return np.sin(angle, dtype=np.float32) ** 2


def beyond_sector(angle: Array, lo: float, hi: float) -> Array:
    """How far an axial angle, 0 to 180, lies outside the sector that runs from lo up to hi and may wrap."""
    width = 180 if hi - lo >= 180 else (hi - lo) % 180
    apart = np.abs(angle - (lo + width / 2) % 180)
    return np.minimum(apart, 180 - apart) - width / 2
