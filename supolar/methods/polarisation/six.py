"""Six components: a wave's direction and speed at one station, from its acceleration and its rate of rotation.

At a free surface, a plane wave of horizontal slowness (px, py) has these rates about z, x and y:

    ry = -px az      rx = py az      rz = (px ay - py ax) / 2

So there are two triples of a scalar s and a horizontal vector q = k s, where k points the way the wave travels.
For P, SV and Rayleigh waves they are az and (-ry, rx), and k is the slowness. For SH and Love waves they are 2 rz and
(ay, -ax), and k is the velocity. All follows from each triple's covariance, as if it were a station's z, x and y.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.frozen import Frozen
from supolar.methods import angles
from supolar.methods.gather import Gather, divide
from supolar.methods.windows import span_covariance
from supolar.native import Array

FAMILIES = {"sh": "xyu", "psv": "zvw"}  # of waves, with the components that show each
MOTIONS = ("velocity", "acceleration")

# A short filter for the derivative, and one that does to the rates all else that the first does to the motion.
# Their ratio is that of an eighth-order Pade scheme: within 0.1 % of the truth up to half the Nyquist frequency.
_DIFFERENCE = np.array([-25 / 216, -20 / 27, 0, 20 / 27, 25 / 216])
_SMOOTHING = np.array([1 / 36, 4 / 9, 1, 4 / 9, 1 / 36])
_CLEAR = 0.5  # a fit that shows a wave


def _filtered(traces: Array, taps: Array) -> Array:
    padded, ns = np.pad(traces, ((0, 0), (0, 0), (2, 2)), "reflect", reflect_type="odd"), traces.shape[-1]
    return np.asarray(sum(np.float32(tap / _SMOOTHING.sum()) * padded[..., k : k + ns] for k, tap in enumerate(taps)))


def triple(gather: Gather, family: str, motion: str) -> Array:
    """(station, 3, sample): s and q, for a family of waves."""
    if family == "sh":
        moving, turning = np.stack([gather["y"], -gather["x"]], axis=1), 2 * gather["u"][:, None]
    else:
        moving, turning = gather["z"][:, None], np.stack([-gather["w"], gather["v"]], axis=1)
    if motion == "velocity":
        moving, turning = _filtered(moving, _DIFFERENCE / gather.interval()), _filtered(turning, _SMOOTHING)
    return np.concatenate([turning, moving] if family == "sh" else [moving, turning], axis=1)


class Wave(Frozen):
    """Each is (station, sample), and 0 where the motion or the rotation is."""

    baz: Array  # degrees from x towards y
    velocity: Array
    fit: Array  # the correlation of s with q along the wave's direction

    @classmethod
    def of(cls, rows: Array, family: str) -> Wave:
        """From a triple's covariance.

        The direction is that of the mean of s q, which noise does not bias. The size of k is the total least squares
        solution once s and q have been scaled to one power, so that noise on either pulls it alike.
        """
        ss, xx, yy, sx, sy, xy = rows[:, :6].swapaxes(0, 1)
        size = np.hypot(sx, sy)
        cos, sin = divide(sx, size), divide(sy, size)
        along = np.sqrt(np.maximum(cos * cos * xx + 2 * cos * sin * xy + sin * sin * yy, 0))
        scalar = np.sqrt(np.maximum(ss, 0)) * (size > 0)
        velocity = divide(along, scalar) if family == "sh" else divide(scalar, along)
        fit = np.minimum(divide(size, scalar * along), 1)
        return cls(angles.turn(-sin, -cos, 360) * (size > 0), np.minimum(velocity, 1e30), fit)

    def columns(self, family: str) -> dict[str, Array]:
        return {f"{family}baz": self.baz, f"{family}vel": self.velocity, f"{family}fit": self.fit}


def families(gather: Gather) -> list[str]:
    """Those for which the stations have what is needed."""
    return [family for family, needed in FAMILIES.items() if set(needed) <= {*gather.components, *gather.others}]


def in_spans(gather: Gather, spans: Sequence[slice], motion: str) -> dict[str, Array]:
    """The columns of a table, with a value for each station's window."""
    found: dict[str, Array] = {}
    for family in families(gather):
        found |= Wave.of(span_covariance(triple(gather, family, motion), spans, True), family).columns(family)
    return {name: values[:, 0].astype(np.float32) for name, values in found.items()}


def contradicting(gather: Gather, spans: Sequence[slice], motion: str) -> int:
    """How many stations fit a wave well only with the other kind of motion, which is a quarter of a cycle away."""

    def best_fit(kind: str) -> Array:
        return np.max(
            [values for name, values in in_spans(gather, spans, kind).items() if name.endswith("fit")], axis=0
        )

    if not (families(gather) and gather.dt):
        return 0
    stated, other = best_fit(motion), best_fit(MOTIONS[1 - MOTIONS.index(motion)])
    return int(((other > _CLEAR) & (other > 2 * stated)).sum())
