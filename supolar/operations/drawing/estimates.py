"""The attributes that a section shows: computing them, and fading those that mean little."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from supolar.messages import notice
from supolar.methods import angles
from supolar.methods.gather import Gather, divide
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.attributes import ATTRIBUTES, FIT_OF
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import ladder
from supolar.native import Array
from supolar.operations.contract import Margin
from supolar.operations.drawing.settings import PlotSettings
from supolar.operations.shared import margins
from supolar.operations.shared.lengths import DefaultLengthCheck
from supolar.stations.gather import HeadedGather

if TYPE_CHECKING:
    from supolar.plot.sections import Colours

USUAL = ("lin", "dip", "azimuth")
_OF_THE_AXIS = ("azimuth", "baz", "dip", "incidence", "angle", "ez", "ex", "ey")
_WEAK = 0.01, 0.1  # of a station's greatest amplitude: where a wave's type is white, and in full colour


def margin(settings: PlotSettings) -> Margin:
    """The samples that an estimate depends on."""
    names = _names(settings)
    return margins.sliding(settings.wl, more=margins.beyond_windows(names, settings.estimator().is_transformed(names)))


def is_relative(settings: PlotSettings) -> bool:
    return settings.estimator().is_relative(_names(settings))


def _names(settings: PlotSettings) -> list[str]:
    """Those that are drawn, and those that say how far to trust them."""
    names = settings.attr or USUAL
    fits = [FIT_OF[name] for name in names if name in FIT_OF]
    return list(dict.fromkeys([*names, "lin", "dip", *fits, *(["rms"] if "wavetype" in names else [])]))


def computed(settings: PlotSettings, gather: Gather) -> dict[str, Array]:
    """What type=vectors or type=attr shows of these stations."""

    def estimated(some: Gather, how: Estimator) -> list[Array]:
        p = Polarisation(some, how)
        if settings.type == "vectors":
            return [angles.in_plane(p.axis, how.plane), p.lin / (1 + (attributes.spread(p) / 10) ** 2)]
        attributes.check(names, how)
        return [attributes.compute(p, name) for name in names]

    names = ["angle", "weight"] if settings.type == "vectors" else _names(settings)
    found = dict(zip(names, ladder.following(gather, settings.estimator(gather.components), estimated), strict=True))
    if not isinstance(gather, HeadedGather) or gather.numbers[0] == min(
        (span[0] for span in settings.station or ()), default=1
    ):
        DefaultLengthCheck(settings).judge(gather)
    return found


def coloured(settings: PlotSettings, names: list[str], found: dict[str, Array]) -> list[Colours]:
    """A direction fades with lin, and an azimuth also as the axis nears the vertical.

    What rotation gives fades with its fit, and a wave's type with its amplitude.
    """
    from supolar.plot.sections import Colours

    panels = []
    for name in names:
        trust = found.get("lin") if settings.fade and name in _OF_THE_AXIS else None
        if trust is not None and name in ("azimuth", "baz") and "dip" in found:
            trust = trust * np.minimum(np.cos(np.radians(found["dip"])) / 0.3, 1)
        opacity = None if trust is None else np.clip((trust - 0.3) / 0.5, 0, 1)
        if settings.fade and FIT_OF.get(name) in found:
            opacity = np.clip((found[FIT_OF[name]] - 0.6) / 0.3, 0, 1)
        if settings.fade and name == "wavetype" and "rms" in found:
            share = divide(found["rms"], found["rms"].max(axis=1, keepdims=True))
            opacity = np.interp(np.log(share + 1e-30), np.log(_WEAK), (0, 1))
        row = ATTRIBUTES.get(name)
        if row and row.limits and np.abs(found[name]).max() > 1.01 * np.abs(row.limits).max():
            notice(f"the values drawn as {name} go beyond its range; attr= must name the attributes in their order")
        described = (row.limits, row.unit, row.cyclic) if row else (None, "", False)
        panels.append(Colours(name, found[name], *described, opacity, row.classes if row else ()))
    return panels
