"""One gain for all of a station's components."""

from __future__ import annotations

from supolar.messages import UsageError, notice
from supolar.methods.filters.gain import Gain
from supolar.methods.gather import COMPONENTS
from supolar.methods.stretches import Each
from supolar.operations import margins
from supolar.operations.base import Operation, Result
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations


class Gaining(Operation):
    PARAMS = (
        Param("cal", kinds.several(kinds.NUMBER, 3), "1,1,1", "Z,X,Y: a factor for each component"),
        Param("flip", kinds.COMPONENT_NAMES, None, "components whose polarity is reversed, as in flip=xy"),
        Param("tpow", kinds.number(-100, 100), "0", "multiply by abs(t)^tpow"),
        Param("epow", kinds.NUMBER.of("1/s"), "0", "multiply by exp(epow t)"),
        Param("agc", kinds.FLAG, "0", "1 divides by the vector's rms length in a centred window"),
        Param("wagc", kinds.DURATION, "0.5", "that window's length in s; giving it turns agc on", {"agc": (True,)}),
        Param("pbal", kinds.FLAG, "0", "1 divides each station by its vector's rms length"),
        Param("maxbal", kinds.FLAG, "0", "1 divides each station by its vector's greatest length"),
        Param("scale", kinds.NUMBER, "1", "multiply by this"),
    )

    @staticmethod
    def prepare(options: Options) -> None:
        options.default("agc", "wagc" in options.given)
        options.default("demean", any(options.values(("tpow", "epow", "agc", "pbal", "maxbal")).values()))

    def __init__(self, options: Options) -> None:
        if options.pbal and options.maxbal:
            raise UsageError("give pbal=1 or maxbal=1, not both")
        if not options.given & set(Gain._fields):
            raise UsageError("give a gain, such as agc=1, tpow=2, pbal=1 or cal=Z,X,Y")
        self.options, self.method = options, options.settings(Gain)
        self.light = self.method.is_agc

    def margin(self, dt: float) -> tuple[int, int]:
        return margins.sliding(dt, self.options.wagc) if self.options.agc else 0, 1

    @property
    def needs_record(self) -> bool:
        return self.method.balances

    @property
    def is_local(self) -> bool:
        return True

    def surveyed(self, gather: Stations, each: Each) -> tuple[Stations, int, int]:
        margin, grid = self.margin(gather.dt)
        return self.method.lent(gather, each, margin), margin, grid

    def __call__(self, gather: Stations) -> Result:
        o = self.options
        for name, factor in zip(COMPONENTS, o.cal, strict=True):
            if name not in gather.components and (factor != 1 or name in (o.flip or "")):
                notice(f"the stations have no {name}, so {'cal=' if factor != 1 else 'flip='} has no effect on it")
        return Result(self.method(gather))
