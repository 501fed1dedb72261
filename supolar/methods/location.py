"""Where an off-line reflector lies, from its time and its angle in the zy plane (Zheng 1995, chapter 5)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from supolar.methods import angles, picking
from supolar.methods.estimators import Estimator, Polarisation
from supolar.methods.gather import Gather
from supolar.native import Array


class Layers(NamedTuple):
    v: tuple[float, ...]  # from the top down
    thickness: tuple[float, ...] = ()  # of all but the last
    vpvs: float | None = None  # at the surface, if angles are to be corrected for it

    def locate(self, t: Array, angle: Array) -> tuple[Array, Array]:
        """y and depth for two-way times and angles; NaN where no such ray exists."""
        apparent = np.radians(np.asarray(angle, np.float64) - 90)
        p = (self.vpvs * np.sin(apparent / 2) if self.vpvs else np.sin(apparent)) / self.v[0]
        left = np.where(t >= 0, t / 2, np.nan) + 0 * p
        y, depth = 0 * left, 0 * left
        with np.errstate(invalid="ignore", divide="ignore"):
            for v, thickness in zip(self.v, (*self.thickness, np.inf), strict=True):
                sine = np.where(left > 0, p * v, 0)
                cosine = np.sqrt(1 - sine * sine)
                spent = np.minimum(left, thickness / (v * cosine))
                y, depth, left = y + v * spent * sine, depth + v * spent * cosine, left - spent
        return y, depth


def _measured(gather: Gather, how: Estimator) -> tuple[Polarisation, Array]:
    """The polarisation in the zy plane, and the envelope of the motion there."""
    gather = gather._replace(data=gather.data * np.array([1, 0, 1], np.float32)[:, None])
    return Polarisation(gather, how), picking.envelope(gather.data)


def events(gather: Gather, how: Estimator, tmin: float | None, tmax: float | None) -> tuple[Array, dict[str, Array]]:
    """Each maximum of the envelope: the row of its station, and its t, angle, lin and amplitude."""
    p, envelope = _measured(gather, how)
    rows, samples = picking.peaks(envelope, p.n)
    before, peak, after = (envelope[rows, np.clip(samples + k, 0, gather.ns - 1)].astype(float) for k in (-1, 0, 1))
    t = gather.t0[rows] + gather.interval() * (samples + picking.vertex(before, peak, after))
    found = {"t": t.astype(np.float32), "angle": angles.in_plane(p.axis, "zy")[rows, samples]}
    found |= {"lin": p.lin[rows, samples], "amplitude": envelope[rows, samples]}
    keep = (t >= (-np.inf if tmin is None else tmin)) & (t <= (np.inf if tmax is None else tmax))
    return rows[keep], {name: values[keep] for name, values in found.items()}


def image(gather: Gather, how: Estimator, layers: Layers, cells: int = 300) -> tuple[Array, float]:
    """Linear energy by (depth, y), summed along the line, and the depth that it covers. y spans as much each way."""
    p, envelope = _measured(gather, how)
    y, depth = layers.locate(gather.times(), angles.in_plane(p.axis, "zy"))
    reach = float(layers.locate(np.array(max(gather.times().max(), gather.dt)), np.array(90.0))[1])
    real = np.isfinite(y) & np.isfinite(depth)
    weights = (envelope.astype(np.float64) * p.lin)[real] ** 2
    bounds = [(0, reach), (-reach, reach)]
    return np.histogram2d(depth[real], y[real], (cells, 2 * cells), bounds, weights=weights)[0], reach
