"""Rotations, as a 3x3 matrix for each station, and the angles that orient a sensor."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar import native
from supolar.messages import notice
from supolar.methods.gather import ROTATION, Gather, divide, ends_of
from supolar.methods.windows import span_covariance
from supolar.native import Array, Op

_BESIDE = np.array([-4, -3, -2, -1, 1, 2, 3, 4])  # the neighbours that an arrival is compared with


def _turn(degrees: Array, start: int, towards: int) -> Array:
    """The new component `start` lies this far from the old one towards `towards`."""
    radians = np.radians(np.asarray(degrees) % 360)
    cos, sin = np.round(np.cos(radians), 15), np.round(np.sin(radians), 15)  # right angles mix nothing
    matrix = np.tile(np.eye(3), (len(radians), 1, 1))
    matrix[:, start, start], matrix[:, start, towards] = cos, sin
    matrix[:, towards, start], matrix[:, towards, towards] = -sin, cos
    return matrix


def matrices(angle: Array, tilt: Array, between: float = 90, inverse: bool = False) -> Array:
    """Turn x towards y by `angle`, then z towards the new x by `tilt`.

    If the y sensor lies `between` degrees clockwise of x, y is first made the component at 90.
    """
    recorded = np.eye(3)
    recorded[2] = _turn(np.array([between]), 1, 2)[0, 1]
    forward = _turn(tilt, 0, 1) @ _turn(angle, 1, 2) @ (recorded if between == 90 else np.linalg.inv(recorded))
    return np.linalg.inv(forward) if inverse else forward


def rotate(data: Array, matrix: Array) -> Array:
    factors = matrix.astype(np.float32)[..., None]
    if native.kernel and data.dtype == np.float32:
        return native.run(Op.MIX, data, native.like(data, 3), extra=factors)
    out = np.zeros_like(data)
    for row, column in zip(*np.nonzero(factors.any(axis=(0, 3))), strict=True):
        out[:, row] += factors[:, row, column] * data[:, column]
    return out


def with_rates(turned: Array, gather: Gather, matrix: Array) -> Array:
    """The turned motion, followed by such rates of rotation as the gather has. Under a reflection they change sign."""
    slots = [slot for slot, name in enumerate(ROTATION) if name in gather.others]
    if not slots:
        return turned
    if np.abs(np.delete(matrix[:, slots], slots, axis=2)).max(initial=0) > 1e-6:
        notice("the turn mixes in a rate of rotation that was not recorded, and that is taken as 0")
    rates = np.zeros_like(gather.data)
    rates[:, slots] = np.stack([gather[ROTATION[slot]] for slot in slots], axis=1)
    rates = rotate(rates, matrix * np.sign(np.linalg.det(matrix))[:, None, None])
    return np.concatenate([turned, rates[:, slots]], axis=1)


def signs_of(wavelets: Array) -> Array:
    """(wavelet, 2): the sign of each one's greatest lobe, or 0 if none stands out; and that of its first motion."""
    high, low = wavelets.max(axis=1), -wavelets.min(axis=1)
    lobe = (high > 1.3 * low).astype(np.int8) - (low > 1.3 * high)
    onset = np.argmax(np.abs(wavelets) > 0.25 * np.maximum(high, low)[:, None], axis=1)
    return np.column_stack([lobe, np.sign(wavelets[np.arange(len(wavelets)), onset])]).astype(np.int8)


def first_motions(traces: Array, spans: Sequence[slice]) -> Array:
    """The same for a window of each trace."""
    starts, stops = ends_of(spans)
    places = np.minimum(starts[:, None] + np.arange((stops - starts).max()), stops[:, None] - 1)
    return signs_of(np.take_along_axis(traces, places, axis=1))


def odd_ones(signs: Array, events: Array) -> Array:
    """Which arrivals have signs opposite to those that the nearest others of the same event agree on."""
    around = np.arange(len(events))[:, None] + _BESIDE
    valid = (around >= 0) & (around < len(events))
    around = around.clip(0, len(events) - 1)
    valid &= events[around] == events[:, None]
    count, total = valid.sum(axis=1, keepdims=True), (signs[around] * valid[..., None]).sum(axis=1)
    usual = np.sign(total) * ((np.abs(total) >= 0.7 * count) & (count >= 4))
    return np.asarray((signs * usual < 0).any(axis=1) & ~(signs * usual > 0).any(axis=1))


def orient(data: Array, spans: Sequence[slice], downgoing: bool) -> dict[str, Array]:
    """The angles that put a P arrival's horizontal motion on +x, away from the source, and its ray on +z.

    quality is 1 - (energy left on y)/(energy on x). polarity is the size of the correlation of x with z,
    on which the choice between two opposite angles rests.
    """
    zz, xx, yy, zx, zy, xy = span_covariance(data, spans, demean=True)[..., 0].T
    angle = np.arctan2(2 * xy, xx - yy) / 2
    mean, half = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    along, with_z = mean + half, zx * np.cos(angle) + zy * np.sin(angle)
    # A P wave moves along its ray: away from the source as it moves down, if it is going down.
    angle += np.pi * (with_z > 0 if downgoing else with_z < 0)
    incidence = np.degrees(np.arctan2(2 * np.abs(with_z), zz - along)) / 2
    found = {
        "angle": np.round(np.degrees(angle), 3) % 360,  # rounded as a table shows it, so that both give one result
        "tilt": np.round(180 - incidence if downgoing else incidence, 3) * (zz + along > 0),
    }
    sureness = {"quality": divide(2 * half, along), "polarity": divide(np.abs(with_z), np.sqrt(np.abs(zz * along)))}
    return found | {name: np.clip(values, 0, 1).astype(np.float32) for name, values in sureness.items()}
