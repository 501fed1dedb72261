"""Which operation supolfilt's parameters ask for."""

from __future__ import annotations

from supolar.methods.filters.time import FILTERS
from supolar.operations.contract import Operation
from supolar.operations.filters.shape import FrameFiltering, ShapeSettings, TransformFiltering, WindowFiltering


def shape_filtering(settings: ShapeSettings) -> Operation[ShapeSettings]:
    if settings.vmax:
        from supolar.operations.filters.groundroll import GroundRollRemoval

        return GroundRollRemoval(settings)
    if settings.type == "wave":
        from supolar.operations.filters.waves import WaveFiltering

        return WaveFiltering(settings)
    if settings.type in FILTERS:
        return WindowFiltering(settings)
    return TransformFiltering(settings) if settings.freqs else FrameFiltering(settings)
