"""Up- and downgoing waves, from pressure and z. Its parameters are declared with the other separations'."""

from __future__ import annotations

import numpy as np

from supolar.io.traces import labels
from supolar.messages import UsageError, notice, tally
from supolar.methods.gather import divide
from supolar.methods.separation import pz
from supolar.native import Array
from supolar.operations.base import Operation, Result
from supolar.parameters.options import Options
from supolar.stations import geometry
from supolar.stations.gather import Stations

_WINDOW = 0.06  # s


def _positions(gather: Stations) -> Array:
    """Along a line of receivers, or of one receiver's shots. Over an area, the distance between the two."""
    apart = np.column_stack(geometry.from_source(gather.headers))
    receivers = geometry.on_the_map(gather.headers)
    places = receivers if np.ptp(receivers, axis=0).any() else apart
    places = places - places.mean(axis=0)
    sizes, axes = np.linalg.eigh(places.T @ places)
    if not sizes[1]:
        return geometry.scaled(gather.headers, "offset")
    return places @ axes[:, 1] if sizes[0] < 0.01 * sizes[1] else np.hypot(*apart.T)


class UpAndDown(Operation):
    whole, marked, others = True, False, "p"

    @staticmethod
    def prepare(o: Options) -> None:
        o.default("direction", "up")
        o.default("nsta", 5)
        if o.wl == "auto" or o.cal == 0 or o.nsta % 2 == 0:
            raise UsageError("method=pz needs wl= in seconds, an odd nsta=, and no cal=0")
        if "z" not in (o.order or "z"):
            raise UsageError(f"method=pz needs z, which order={o.order} leaves out")

    def adopt(self, order: str) -> None:
        self.options.default("order", order)

    @property
    def needs_record(self) -> bool:
        return self.options.tmin is not None or self.options.tmax is not None

    def __call__(self, gather: Stations) -> Result:
        o = self.options
        if gather.has_headers:
            gather = gather.along(o.xkey) if o.xkey else gather._replace(x=_positions(gather))
        if o.nsta > 1 and not (gather.x is not None and np.ptp(gather.x)):
            alone = (
                "{} stations have no neighbours at other places, so their waves are taken as vertical; see ensemble="
            )
            tally(alone, len(gather))
        live = np.asarray(gather["p"].any(axis=1) & gather["z"].any(axis=1))
        tally("{} stations have a dead p or z, and give zeros", int((~live).sum()))
        sensor = (
            np.unique(gather.places, axis=0, return_inverse=True)[1].ravel() if gather.has_headers else gather.numbers
        )
        stated = self.needs_record
        end = o.tmin + o.wl if o.tmax is None and o.tmin is not None and o.wl else o.tmax
        spans = [gather.span(i, o.tmin, end, least=3) for i in range(len(gather))] if stated else None
        if not (o.cal or stated) and gather.headers.flagged(labels.FOLLOWS).any():
            notice("each piece of a long record is calibrated alone; cal=, or tmin= and tmax=, gives them one factor")
        cal = o.cal if live.any() else 1.0
        found = pz.parted(gather, sensor, o.wl or _WINDOW, spans, o.nsta // 2, o.vwater, cal)
        rising = (o.direction == "up") != (o.mode == "reject")
        wave = ((found.up if rising else gather["p"] - found.up) * live[:, None]).astype(np.float32)
        if o.format != "stations":
            return Result(sections=[wave], table=found.table)
        data = np.concatenate([gather.data, wave[:, None]], axis=1)
        data[:, 0] = divide(wave, found.scale if rising else -found.scale)
        return Result(data, table=found.table)
