"""Keep or remove motion by its direction."""

from __future__ import annotations

from supolar.methods.filters.direction import DirectionFilter, Directions
from supolar.methods.filters.time import Weighting
from supolar.methods.polarisation import fused
from supolar.operations import answerable, estimation, frequencies
from supolar.operations.base import Result
from supolar.operations.periods import Doubt
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations

_SECTOR = kinds.several(kinds.number(-360, 360), 2)


class ByDirection(frequencies.Filtering):
    PARAMS = (
        Param("angles", _SECTOR.of("degrees"), None, "LO,HI: sector of the axis's angle in plane=, 0 to 180"),
        Param("azimuth", _SECTOR.of("degrees"), None, "LO,HI: sector of its azimuth, 0 to 180"),
        Param("dip", kinds.several(kinds.number(0, 90), 2).of("degrees"), None, "LO,HI: range of its dip, 0 to 90"),
        Param(
            "axis",
            _SECTOR.of("degrees"),
            None,
            "AZIMUTH,DIP: a cone's axis; the azimuth, 0 to 360, is that of its upper end",
        ),
        Param("cone", kinds.number(0, 90, above=True).of("degrees"), None, "the cone's half-angle"),
        Param(
            "taper",
            kinds.number(0, 90).of("degrees"),
            "0",
            "degrees outside the window over which the weight falls to 0",
        ),
        Param(
            "mode",
            kinds.choice(("pass", "reject")),
            "pass",
            "pass the window, or reject it and pass the other directions",
        ),
        Param(
            "type",
            kinds.choice(("project", "gate")),
            "project",
            "project on the axis and weight by lin, or gate: only weight the input",
        ),
        estimation.gamma("1")._replace(only={"type": ("project",), **(estimation.SPREAD.only or {})}),
        estimation.SMOOTHING._replace(help="length in s over which the filter's factors are smoothed; default 0"),
        estimation.SPREAD,
        *frequencies.PARAMS,
    )

    @staticmethod
    def prepare(options: Options) -> None:
        estimation.default_plane(options)
        frequencies.prepare(options, "wl")

    def __init__(self, o: Options) -> None:
        window, how, weighting = o.settings(Directions), estimation.estimator(o, bool(o.angles)), o.settings(Weighting)
        self.sampling, self.doubt = frequencies.Sampling(o) if o.freqs else None, Doubt(o)
        voices = self.sampling.frequencies if self.sampling else None
        self.method = DirectionFilter(window, how, weighting, o.mode == "reject", o.type == "gate", voices)
        self.options, self.neighbours = o, weighting.reach(how)
        self.names = () if o.type == "gate" else ("lin",)
        self.light = self.method.is_plain and bool(fused.codes(how, fused.KEPT))

    def __call__(self, gather: Stations) -> Result:
        asked = [name for name in ("angles", "azimuth", "dip", "axis") if self.options.get(name)]
        answerable.check(asked, gather.components, self.method.how)
        return Result(self.checked(gather, self.method))
