"""Any filter by shape, in time or in frequency, behind one call."""

from __future__ import annotations

from typing import Any

from supolar.frozen import Frozen
from supolar.messages import UsageError, nearest
from supolar.methods.filters import timefrequency
from supolar.methods.filters.time import FILTERS, Weighting
from supolar.methods.filters.timefrequency import Cells
from supolar.methods.gather import Gather
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import ladder
from supolar.methods.spectral.transform import Frequencies
from supolar.native import Array

IN_FREQUENCY = {
    "tf": "the time-frequency cells inside the ranges given (after Samson & Olson)",
    "groundroll": "the input less its elliptical motion; mode=reject gives that motion alone",
}
TYPES = {name: row.help for name, row in FILTERS.items()} | IN_FREQUENCY
TYPES["wave"] = "the waves of the types in wave=, as the attribute wavetype names them"


class ShapeFilter(Frozen):
    type: str
    mode: str
    how: Estimator
    weighting: Weighting
    cells: Cells
    frequencies: Frequencies | None = None  # of the S-transform, if it takes the place of frames

    def check_fields(self) -> None:
        if self.type not in TYPES:
            raise UsageError(f"there is no type={self.type}{nearest(self.type, TYPES)}")
        if self.type == "svd" and self.how.method not in ("data", "cov"):
            raise UsageError("type=svd needs a real covariance; use method=data or method=cov")
        if self.type in FILTERS and self.how.method == "inst":
            raise UsageError("method=inst has no linearity to filter by; choose a method with a window")

    @property
    def neighbours(self) -> int:
        return self.weighting.neighbours(self.how)

    def _select(self, gather: Gather, cells: Cells, polarised: bool) -> Array:
        if self.frequencies:
            return timefrequency.select_voices(gather, cells, polarised, self.frequencies)
        return timefrequency.select(gather, cells, polarised)

    def _in_time(self, gather: Gather, how: Estimator) -> list[Array]:
        return [FILTERS[self.type].apply(Polarisation(gather, how, self.type == "svd"), self.weighting)]

    def __call__(self, gather: Gather) -> Array:
        reject = self.mode == "reject"
        if self.type == "groundroll":
            ranges: dict[str, Any] = timefrequency.GROUNDROLL | self.cells.ranges()
            cells = self.cells._replace(**ranges)
            part, reject = self._select(gather, cells, polarised=True), not reject
        elif self.type != "tf":
            pointwise = self.type in ("project", "flinn") and self.weighting.is_pointwise
            (part,) = ladder.following(gather, self.how, self._in_time, blend=True, pointwise=pointwise)
        elif reject and not self.cells.ranges():
            return gather.data
        else:
            part = self._select(gather, self.cells, polarised=reject)
        return gather.data - part if reject else part
