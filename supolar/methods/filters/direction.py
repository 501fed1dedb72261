"""Keep or remove motion by its direction (Zheng 1995, chapter 4)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from supolar import native
from supolar.frozen import Frozen
from supolar.messages import UsageError
from supolar.methods import angles
from supolar.methods.filters.time import Weighting, along_axis
from supolar.methods.gather import Gather, dot, length
from supolar.methods.polarisation import fused
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import ladder, periods
from supolar.methods.spectral.transform import Frequencies
from supolar.native import Array

if TYPE_CHECKING:
    from supolar.methods.spectral.voices import Voice


class Directions(Frozen):
    """A window of directions. The fields are supoldir's parameters of the same names."""

    angles: tuple[float, ...] | None = None
    azimuth: tuple[float, ...] | None = None
    dip: tuple[float, ...] | None = None
    axis: tuple[float, ...] | None = None
    cone: float | None = None
    taper: float = 0.0

    def check_fields(self) -> None:
        if (self.axis is None) != (self.cone is None):
            raise UsageError("axis=AZIMUTH,DIP and cone=DEGREES go together")
        if sum(map(bool, (self.angles, self.azimuth or self.dip, self.axis))) != 1:
            raise UsageError("give one window: angles=LO,HI, or azimuth= and/or dip=, or axis= with cone=")
        if self.dip and self.dip[0] > self.dip[1]:
            raise UsageError("dip=LO,HI needs LO at most HI; dips do not wrap")

    @property
    def takes_all(self) -> bool:
        sectors = [hi - lo >= 180 for lo, hi in filter(None, (self.angles, self.azimuth))]
        return all(sectors) and self.dip in (None, (0, 90)) and self.cone in (None, 90)

    def weight(self, axis: Array, plane: str) -> Array:
        """Zheng's G3 (eq. 4.1): 1 inside the window, falling to 0 over `taper` degrees outside it."""
        outside = []
        if self.angles:
            outside.append(angles.beyond_sector(angles.in_plane(axis, plane), *self.angles))
        if self.azimuth:
            outside.append(angles.beyond_sector(angles.azimuth(axis), *self.azimuth))
        if self.dip:
            dip = angles.dip(axis)
            outside.append(np.maximum(self.dip[0] - dip, dip - self.dip[1]))
        if self.axis and self.cone:
            centre = angles.direction(*self.axis).astype(np.float32)[None, :, None]
            along = dot(axis, centre)
            across = length(axis - along[:, None] * centre)
            outside.append(angles.turn(across, np.abs(along), 360) - self.cone)
        weight = angles.ramp(outside[0], self.taper)
        return weight * angles.ramp(outside[1], self.taper) if len(outside) > 1 else weight


class DirectionFilter(Frozen):
    """Zheng's eq. 4.2. A gate weights the input by the direction alone."""

    window: Directions
    how: Estimator
    weighting: Weighting
    reject: bool
    gate: bool
    frequencies: Frequencies | None = None  # if it works on each of these

    @property
    def is_plain(self) -> bool:
        """Whether it is type=project, times the window's weight."""
        smoothed = self.weighting.sl or self.weighting.spread
        return not (self.gate or smoothed or self.frequencies) and self.how.gamma == 1 and self.how.wl != periods.AUTO

    def __call__(self, gather: Gather) -> Array:
        if self.frequencies:
            from supolar.methods.spectral import selection

            beyond = self.reject != (self.window.takes_all and (self.gate or self.reject))
            return selection.select(gather, self.frequencies, self.how, self._of_band, beyond)
        return ladder.following(gather, self.how, self._in_time, blend=True, pointwise=self.weighting.is_pointwise)[0]

    def _in_time(self, gather: Gather, how: Estimator) -> list[Array]:
        return [self._filtered(Polarisation(gather, how, False))]

    def _of_band(self, voice: Voice, f: float, band: Array) -> Array:
        voice.gather = voice.gather._replace(data=band[:, :3])
        return self._filtered(voice)

    def _filtered(self, p: Polarisation) -> Array:
        w = self.weighting
        if self.is_plain and (found := fused.rows(p, fused.KEPT + fused.AXIS)) is not None:
            weight = self.window.weight(found[:, 3:], p.how.plane)[:, None]
            return np.multiply(found[:, :3], 1 - weight if self.reject else weight, out=native.like(p.gather.data, 3))
        weight = self.window.weight(p.axis, p.how.plane)
        weight = w.steady(p, 1 - weight if self.reject else weight)
        if self.gate:
            return w.smooth(p, weight)[:, None] * p.gather.data
        return along_axis(p, w.smooth(p, weight * p.lin if p.method.lin else weight))
