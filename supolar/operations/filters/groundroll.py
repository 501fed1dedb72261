"""Remove ground roll across the stations of a shot."""

from __future__ import annotations

import numpy as np

from supolar.engine.threads import on_free_threads
from supolar.messages import notice
from supolar.methods.statistics import unique
from supolar.operations.contract import Ensemble, Margin, Needs, Operation, Result
from supolar.operations.filters.shape import ShapeSettings
from supolar.operations.shared import margins
from supolar.operations.shared.layout import layout
from supolar.stations.gather import HeadedGather


class GroundRollRemoval(Operation[ShapeSettings]):
    """Gives each shot without its slow waves or, for mode=reject, those alone."""

    def needs(self) -> Needs:
        return Needs(time=Margin(samples=margins.FAR), stations=Ensemble(self.settings.ensemble), takes_one=True)

    def __call__(self, gather: HeadedGather) -> Result:
        from supolar.methods.separation.groundroll import ground_roll

        settings = self.settings
        assert settings.vmax
        places, distance = layout(gather, settings.xkey if settings.given("xkey") else None)
        slow = ground_roll(gather, settings.vmax, places, distance, bool(gather.headers.radial.all()), on_free_threads)
        if len(unique(places)) < 0.6 * len(places):
            notice(
                "many stations share an offset, as if several shots, or both sides of one, were taken together; "
                "set sx and gx, or the offset's sign; or check ensemble="
            )
        return Result(slow if settings.mode == "reject" else np.subtract(gather.data, slow, out=slow))
