"""Polarisation attributes at every sample."""

from __future__ import annotations

from supolar.messages import UsageError, notice
from supolar.methods.gather import Gather
from supolar.methods.polarisation import attributes, fused
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.methods.spectral import ladder
from supolar.native import Array
from supolar.operations.contract import Needs, Operation, Result
from supolar.operations.shared import dead_channels, estimation
from supolar.operations.shared.components import check_answerable, needs_estimator
from supolar.operations.shared.estimation import EstimatorSettings, Positions
from supolar.operations.shared.frequencies import FrequencySettings
from supolar.operations.shared.streams import OutputSettings, StationSettings
from supolar.operations.shared.waves import Waves, WaveSettings
from supolar.parameters import kinds
from supolar.parameters.param import Param
from supolar.stations.gather import HeadedGather

_MEANINGS = {name: row.help + (f"; {row.unit}" if row.unit else "") for name, row in attributes.ATTRIBUTES.items()}
_OF_THE_AXIS = {"lin", "azimuth", "dip", "baz", "angle", "incidence", "ez", "ex", "ey", "eigamp", "l1", "l2"}


class AttributeSettings(FrequencySettings, EstimatorSettings, WaveSettings, StationSettings, OutputSettings):
    attr = Param(
        kinds.several(kinds.KEY._replace(expected="an attribute's name", meanings=_MEANINGS)),
        "lin",
        "the attributes to write",
    )
    gamma = estimation.gamma("0.5")

    @property
    def _complex_components(self) -> set[str]:
        return set(self.attr) & set(attributes.COMPLEX_COMPONENTS)

    @property
    def needs_pressure(self) -> bool:
        return bool(set(self.attr) & set(attributes.OF_PRESSURE))

    @property
    def _slides(self) -> bool:
        """Whether wl= is the length of a sliding window."""
        return True

    def complete(self) -> None:
        in_complex = self._complex_components
        if in_complex and not self.given("plane") and ("angle" in self.attr or self.method == "dls"):
            raise UsageError(f"{min(in_complex)} defaults to plane=xy and the rest to plane=zy; give plane=")
        if self.freqs and self.needs_pressure:
            first = min(set(self.attr) & set(attributes.OF_PRESSURE))
            raise UsageError(f"freqs= does not give {first}; choose a band with supolprep f=")
        self.set_default("plane", "xy" if in_complex else "zy")
        self.follow_the_transform("wl" if self._slides else None)
        if self.freqs and in_complex:
            raise UsageError(f"{min(in_complex)} is of the samples themselves, so freqs= does not give it")

    def check_components(self, names: str) -> None:
        self.check_plane(names)

    def checked_estimator(self) -> Estimator:
        """The estimator, once it is known to give these attributes."""
        self.check_estimator(uses_plane="angle" in self.attr or bool(self._complex_components))
        how = self.estimator(self.order)
        attributes.check(self.attr, how)
        self.check_waves(self.attr)
        return how


class Attributes(Operation[AttributeSettings]):
    def __init__(self, settings: AttributeSettings) -> None:
        super().__init__(settings)
        self._how = settings.checked_estimator()
        self._positions, self._waves = Positions(settings), Waves(settings, settings.attr)
        estimated = needs_estimator(settings.attr)
        idle = settings.insisted(" ".join(name for name in EstimatorSettings.params if name != "plane"))
        if idle and not estimated:
            notice(f"{idle[0]}= has no effect on {', '.join(settings.attr)}, which the samples alone give")
        self._length_check = settings.length_check(used=estimated)

    def needs(self) -> Needs:
        settings, names = self.settings, self.settings.attr
        in_one_pass = bool(fused.codes(self._how, names))
        neighbours = attributes.neighbours(names, self._how)
        needs = estimation.sliding_needs(settings, names, neighbours, self._positions, zero_copy=in_one_pass)
        return self._waves.added_to(needs._replace(others="p") if settings.needs_pressure else needs)

    def _computed(self, gather: Gather, how: Estimator) -> list[Array]:
        names = self.settings.attr
        polarisation = Polarisation(gather, how, not _OF_THE_AXIS.issuperset(names))
        if (found := fused.rows(polarisation, names)) is not None:
            return list(found.swapaxes(0, 1))
        return [attributes.compute(polarisation, name) for name in names]

    def __call__(self, gather: HeadedGather) -> Result:
        how = self._how._replace(plane=self.settings.plane_for(gather.components))
        check_answerable(self.settings.attr, gather.components, how)
        dead_channels.mention(gather)
        pointwise = bool(fused.codes(how, self.settings.attr))
        traces = ladder.following(self._waves.of(self._positions.of(gather)), how, self._computed, pointwise=pointwise)
        self._length_check(gather)
        return Result(traces=traces)
