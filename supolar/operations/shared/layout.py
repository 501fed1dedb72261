"""Where the stations of a shot lie, by whichever of their headers can be believed."""

from __future__ import annotations

import numpy as np

from supolar.messages import UsageError
from supolar.methods.statistics import unique
from supolar.native import Array
from supolar.stations import geometry
from supolar.stations.gather import HeadedGather


def layout(gather: HeadedGather, xkey: str | None) -> tuple[Array, Array | None]:
    """The stations' east + i north, and their distances from the shot if the headers tell. `xkey` may place them."""
    headers = gather.headers
    if not gather.has_headers:
        if gather.x is None:
            raise UsageError("vmax= needs the stations' positions; give x= (metres)")
        return gather.x, None
    if xkey:
        x = geometry.position(headers, xkey)
        return x, np.abs(x) if xkey == "offset" else None
    offset, receivers = geometry.scaled(headers, "offset"), geometry.on_the_map(headers) @ [1, 1j]
    places = np.column_stack(geometry.from_source(headers)) @ [1, 1j]
    distinct = max(len(unique(places)), len(unique(receivers)))
    if offset.any() and distinct < max(0.5 * len(unique(offset)), 2):
        return offset, np.abs(offset)
    if not (offset.any() or headers.key("sx").any() or headers.key("sy").any()):
        return receivers, None
    if geometry.has_coordinates(headers).mean() > 0.8:
        return places, np.abs(places)
    return receivers, np.abs(offset) if np.ptp(offset) else None
