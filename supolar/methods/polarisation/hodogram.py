"""One polarisation for one stretch of each station."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from supolar.methods.gather import Gather
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.windows import span_covariance
from supolar.native import Array

METHODS = ("cov", "data", "error", "complex", "energy", "dls")
COLUMNS = ("lin", "azimuth", "dip", "baz", "angle", "incidence", "planarity", "reliability", "rms", "ez", "ex", "ey")


def fit(gather: Gather, spans: Sequence[slice], how: Estimator) -> dict[str, Array]:
    """The attributes in COLUMNS, and for method=complex ellip and sense, one value for each station."""
    whole = Polarisation(gather, how)
    live = np.array([station[:, span].any() for station, span in zip(gather.data, spans, strict=True)])
    single = Polarisation(gather._replace(data=np.ones_like(gather.data[..., :1])), how)
    single.covariance = span_covariance(whole.signal, list(spans), whole.method.demean) * live[:, None, None]
    names = COLUMNS + (("ellip", "sense") if how.method == "complex" else ())
    return {name: attributes.compute(single, name)[:, 0] for name in names}
