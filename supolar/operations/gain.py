"""One gain for all of a station's components."""

from __future__ import annotations

from supolar.messages import UsageError
from supolar.methods.filters.gain import Gain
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

    def __init__(self, options: Options) -> None:
        if options.pbal and options.maxbal:
            raise UsageError("give pbal=1 or maxbal=1, not both")
        if not options.given & set(Gain.__dataclass_fields__):
            raise UsageError("give a gain, such as agc=1, tpow=2, pbal=1 or cal=Z,X,Y")
        self.options, self.method = options, options.settings(Gain)

    def __call__(self, gather: Stations) -> Result:
        return Result(self.method(gather))
