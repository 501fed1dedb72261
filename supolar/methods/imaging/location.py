"""Where an off-line reflector lies, from its time and its angle in the zy plane (Zheng 1995, chapter 5)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from supolar.methods import angles, picking
from supolar.methods.gather import Gather
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import ladder, periods
from supolar.methods.windows import odd_length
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


def measure(gather: Gather, how: Estimator) -> list[Array]:
    """At each sample, of the motion in the zy plane: its angle, its lin, the window's length and the envelope."""

    def estimated(some: Gather, each: Estimator) -> list[Array]:
        p = Polarisation(some, each)
        return [angles.in_plane(p.axis, "zy"), p.lin, np.broadcast_to(np.float32(p.n), p.lin.shape)]

    gather = gather._replace(data=gather.data * np.array([1, 0, 1], np.float32)[:, None])
    return [*ladder.following(gather, how, estimated), picking.envelope(gather.data)]


class Events(NamedTuple):
    """Which maxima of the envelope count as events. The fields are supolloc's parameters of the same names."""

    wl: Any  # s, or "auto"
    minlin: float
    angles: tuple[float, ...] | None

    def find(self, measured: list[Array], t0: Array, dt: float) -> tuple[Array, dict[str, Array]]:
        """The row of each event's station, and its t, angle, lin and amplitude."""
        angle, lin, lengths, envelope = measured
        if self.wl == periods.AUTO:
            peaks = np.zeros(envelope.shape, bool)
            for n in np.unique(lengths):
                at = picking.peaks(envelope, int(n))
                peaks[at] |= lengths[at] == n
            rows, samples = np.nonzero(peaks)
        else:
            rows, samples = picking.peaks(envelope, odd_length(self.wl, dt))
        around = (envelope[rows, np.clip(samples + k, 0, envelope.shape[1] - 1)].astype(float) for k in (-1, 0, 1))
        t = t0[rows] + dt * (samples + picking.vertex(*around))
        found = {
            "t": t if np.abs(t0).max() > 100 else t.astype(np.float32),
            "angle": angle[rows, samples],
            "lin": lin[rows, samples],
        }
        found["amplitude"] = envelope[rows, samples]
        keep = found["lin"] >= self.minlin
        if self.angles:
            keep &= angles.beyond_sector(found["angle"], *self.angles) <= 0
        return rows[keep], {name: values[keep] for name, values in found.items()}


def image(gather: Gather, how: Estimator, layers: Layers, cells: int = 300) -> tuple[Array, float]:
    """Linear energy by (depth, y), summed along the line, and the depth that it covers. y spans as much each way."""
    angle, lin, _, envelope = measure(gather, how)
    y, depth = layers.locate(gather.times(), angle)
    radius = float(layers.locate(np.array(max(gather.times().max(), gather.dt)), np.array(90.0))[1])
    real = np.isfinite(y) & np.isfinite(depth)
    weights = (envelope.astype(np.float64) * lin)[real] ** 2
    bounds = [(0, radius), (-radius, radius)]
    return np.histogram2d(depth[real], y[real], (cells, 2 * cells), bounds, weights=weights)[0], radius
