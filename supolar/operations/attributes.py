"""Polarisation attributes at every sample."""

from __future__ import annotations

from supolar.messages import UsageError, notice
from supolar.methods.gather import Gather
from supolar.methods.polarisation import attributes, fused
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations import answerable, estimation, frequencies
from supolar.operations.base import Result
from supolar.operations.periods import Doubt
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param
from supolar.stations.gather import Stations

_MEANINGS = {name: row.help + (f"; {row.unit}" if row.unit else "") for name, row in attributes.ATTRIBUTES.items()}
_OF_THE_AXIS = {"lin", "azimuth", "dip", "baz", "angle", "incidence", "ez", "ex", "ey", "eigamp", "l1", "l2"}


class Attributes(estimation.Estimating):
    PARAMS = (
        Param(
            "attr",
            kinds.several(kinds.KEY._replace(expected="an attribute's name", meanings=_MEANINGS)),
            "lin",
            "the attributes to write",
        ),
        estimation.gamma("0.5"),
        *frequencies.PARAMS,
    )

    @staticmethod
    def prepare(options: Options) -> None:
        in_complex = set(options.attr) & set(attributes.COMPLEX_COMPONENTS)
        if in_complex and "plane" not in options.given and ("angle" in options.attr or options.method == "dls"):
            raise UsageError(f"{min(in_complex)} defaults to plane=xy and the rest to plane=zy; give plane=")
        if options.freqs and (of_pressure := set(options.attr) & set(attributes.OF_PRESSURE)):
            raise UsageError(f"freqs= does not give {min(of_pressure)}; choose a band with supolprep f=")
        estimation.default_plane(options, "xy" if in_complex else "zy")
        frequencies.prepare(options, "" if options.get("format") == "table" else "wl")

    def __init__(self, options: Options) -> None:
        self.options, self.names, self.sections = options, options.attr, len(options.attr)
        self.how = estimation.estimator(options, bool({"angle", *attributes.COMPLEX_COMPONENTS} & set(self.names)))
        attributes.check(self.names, self.how)
        idle = [param.name for param in estimation.ESTIMATOR if param.name in options.insisted - {"plane"}]
        if idle and not answerable.needs_estimator(self.names):
            notice(f"{idle[0]}= has no effect on {', '.join(self.names)}, which the samples alone give")
        self.others = "p" if set(self.names) & set(attributes.OF_PRESSURE) else ""
        self.neighbours = attributes.reach(self.names, self.how)
        self.light = bool(fused.codes(self.how, self.names)) and not options.get("freqs") and options.wl != periods.AUTO
        self.doubt = Doubt(options, used=answerable.needs_estimator(self.names))

    def _sections(self, gather: Gather, how: Estimator) -> list[Array]:
        polarisation = Polarisation(gather, how, not _OF_THE_AXIS.issuperset(self.names))
        if (found := fused.rows(polarisation, self.names)) is not None:
            return list(found.swapaxes(0, 1))
        return [attributes.compute(polarisation, name) for name in self.names]

    def __call__(self, gather: Stations) -> Result:
        answerable.check(self.names, gather.components, self.how)
        sections = periods.following(self.placed(gather), self.how, self._sections)
        self.doubt(gather)
        return Result(sections=sections)
