"""The attributes that a section shows: computing them, and fading those that mean little."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from supolar.messages import notice
from supolar.methods import angles
from supolar.methods.gather import Gather
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.attributes import ATTRIBUTES
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations import margins
from supolar.operations.periods import Doubt
from supolar.parameters.options import Options
from supolar.stations.gather import Stations

if TYPE_CHECKING:
    from supolar.plot.sections import Colours

USUAL = ("lin", "dip", "azimuth")
_OF_THE_AXIS = ("azimuth", "baz", "dip", "incidence", "angle", "ez", "ex", "ey")


def estimator(o: Options) -> Estimator:
    return Estimator(**o.values(("method", "wl", "gamma", "plane")))


def margin(o: Options, dt: float) -> int:
    """The samples on each side that an estimate depends on."""
    return margins.sliding(dt, o.wl) + margins.beyond(_names(o), estimator(o).is_transformed(_names(o)))


def is_relative(o: Options) -> bool:
    return estimator(o).is_relative(_names(o))


def _names(o: Options) -> list[str]:
    return list(dict.fromkeys([*(o.attr or USUAL), "lin", "dip"]))


def estimates(o: Options, gather: Gather) -> dict[str, Array]:
    """What type=vectors or type=attr shows of these stations."""

    def estimated(some: Gather, how: Estimator) -> list[Array]:
        p = Polarisation(some, how)
        if o.type == "vectors":
            return [angles.in_plane(p.axis, o.plane), p.lin / (1 + (attributes.spread(p) / 10) ** 2)]
        attributes.check(names, how)
        return [attributes.compute(p, name) for name in names]

    names = ["angle", "weight"] if o.type == "vectors" else _names(o)
    found = dict(zip(names, periods.following(gather, estimator(o), estimated), strict=True))
    if not isinstance(gather, Stations) or gather.numbers[0] == min((span[0] for span in o.station or ()), default=1):
        Doubt(o).judge(gather)
    return found


def coloured(options: Options, names: list[str], found: dict[str, Array]) -> list[Colours]:
    """A direction fades with lin, and an azimuth also as the axis nears the vertical."""
    from supolar.plot.sections import Colours

    panels = []
    for name in names:
        trust = found.get("lin") if options.fade and name in _OF_THE_AXIS else None
        if trust is not None and name in ("azimuth", "baz") and "dip" in found:
            trust = trust * np.minimum(np.cos(np.radians(found["dip"])) / 0.3, 1)
        opacity = None if trust is None else np.clip((trust - 0.3) / 0.5, 0, 1)
        row = ATTRIBUTES.get(name)
        if row and row.limits and np.abs(found[name]).max() > 1.01 * np.abs(row.limits).max():
            notice(f"the values drawn as {name} go beyond its range; attr= must name the attributes in their order")
        described = (row.limits, row.unit, row.cyclic) if row else (None, "", False)
        panels.append(Colours(name, found[name], *described, opacity))
    return panels
