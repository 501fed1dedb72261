"""Keep or remove motion by its shape."""

from __future__ import annotations

from supolar.messages import UsageError
from supolar.methods.filters import shape
from supolar.methods.filters.time import FILTERS, Weighting
from supolar.methods.filters.timefrequency import Cells
from supolar.methods.polarisation import fused, wavetypes
from supolar.methods.spectral.periods import AUTO
from supolar.methods.spectral.transform import Frequencies
from supolar.operations.contract import Alone, Needs, Operation, Result, Surveyed, Tuning
from supolar.operations.filters.weighting import FilterSettings, InTransform, InWindows
from supolar.operations.shared import estimation, margins
from supolar.operations.shared.components import check_answerable
from supolar.operations.shared.estimation import EstimatorSettings
from supolar.operations.shared.frequencies import FrequencySettings
from supolar.operations.shared.lengths import LENGTH, DefaultLengthCheck
from supolar.operations.shared.waves import WaveSettings
from supolar.parameters import kinds
from supolar.parameters.param import GIVEN, Param
from supolar.stations.gather import HeadedGather

_IN_TIME = {"type": tuple(FILTERS)}
_IN_FREQUENCY = {"type": tuple(shape.IN_FREQUENCY)}
_IN_WINDOWS = {"type": (*FILTERS, "wave")}
_WITH_FREQS = {"type": (*shape.IN_FREQUENCY, "wave")}
_WAVE = {"type": ("wave",)}
_IN_TRANSFORM = {"freqs": GIVEN}
_MK = {"type": ("mk",)}


def _range(lo: float, hi: float, text: str, unit: str = "") -> Param[tuple[float, ...] | None]:
    return Param(kinds.several(kinds.number(lo, hi), 2, 4).of(unit), None, text, _IN_FREQUENCY)


class _TimeDomainEstimator(EstimatorSettings, title="Estimator, for the time-domain types", only=_IN_WINDOWS):
    pass


class _OfWaves(WaveSettings, title="Waves, for type=wave", only=_WAVE):
    pass


class ShapeSettings(_TimeDomainEstimator, _OfWaves, FilterSettings):
    type = Param(kinds.explained(shape.TYPES), "project", "the filter")
    mode = Param(
        kinds.choice(("pass", "reject")),
        "pass",
        "reject writes the input minus the output; for tf, minus its polarised part",
    )
    wave = Param(kinds.several(kinds.choice(wavetypes.CODES)), None, "p, sv, sh or rayleigh, or several", _WAVE)
    gamma = estimation.gamma("1").within(_IN_TIME)
    sl = estimation.SMOOTHING.within(_IN_WINDOWS)
    spread = estimation.SPREAD.within(_IN_TIME)
    wpow = Param(kinds.number(0, 100), "1", "power of lin", _MK)
    dpow = Param(kinds.number(0, 100), "1", "power of the axis's components", _MK)
    frame = Param(LENGTH, "0.25", "length of a frame in s; auto follows the data's period", _IN_FREQUENCY)
    freqs = FrequencySettings.freqs.within(_WITH_FREQS)
    cycles = FrequencySettings.cycles.within(_WITH_FREQS)
    periods = FrequencySettings.periods.within(_WITH_FREQS)
    ellip = _range(0, 1, "range of minor over major axis; for groundroll 0.15,0.3,1,1")
    dop = _range(0, 1, "range of the degree of polarisation")
    dip = _range(0, 90, "range of the major axis's dip", "degrees")
    azimuth = _range(0, 180, "range of its azimuth; it may wrap", "degrees")
    f = _range(0, 1e12, "range of frequency in Hz", "Hz")
    incidence = _range(0, 90, "range of the major axis's angle from the vertical", "degrees").within(_IN_TRANSFORM)
    baz = _range(0, 360, "range of the back-azimuth of a P wave; it may wrap", "degrees").within(_IN_TRANSFORM)
    rbaz = _range(0, 360, "range of the back-azimuth of a retrograde Rayleigh wave; it may wrap", "degrees").within(
        _IN_TRANSFORM
    )
    hv = _range(0, 1e12, "range of horizontal over vertical amplitude").within(_IN_TRANSFORM)
    t = _range(-1e12, 1e12, "range of time in s", "s").within(_IN_TRANSFORM)
    vmax = Param(
        kinds.SPEED,
        None,
        "use the whole shot, and remove what crosses it slower than this, in m/s",
        {"type": ("groundroll",)},
    )
    ensemble = EstimatorSettings.ensemble.described(f"{EstimatorSettings.ensemble.help} (with vmax=, nsta= or nnoise=)")
    xkey = EstimatorSettings.xkey.described(f"{EstimatorSettings.xkey.help} (with vmax= or slow=)").only_with({})

    def complete(self) -> None:
        if self.type == "tf" and not self.make(Cells).ranges():
            self.set_default("demean", False)
        if self.type == "svd":
            self.set_default("method", "data")
            self.refuse("gamma forcelin", "with type=svd")
        if self.type == "wave":
            if not self.wave:
                raise UsageError("type=wave needs wave=p, sv, sh or rayleigh")
            self.follow_the_transform("wl")
            self.set_default("method", "complex")
            if self.method != "complex":
                raise UsageError("type=wave takes the complex covariance; leave out method=")
        if self.type in shape.IN_FREQUENCY:
            self.follow_the_transform("frame")
        if self.vmax:
            if self.type == "groundroll":
                self.refuse("freqs frame ellip dop dip azimuth f", "with vmax=")
        elif self.type in shape.IN_FREQUENCY:
            self.refuse("ensemble xkey", "without vmax=" if self.type == "groundroll" else "with type=tf")
        elif not self.slow:
            self.refuse("xkey", "without slow=")

    def check_components(self, names: str) -> None:
        super().check_components(names)
        if self.type == "svd" and len(names) < 3:
            raise UsageError("type=svd removes the third eigenimage, so it needs three components")

    def shape_filter(self, voices: Frequencies | None = None) -> shape.ShapeFilter:
        self.check_estimator()
        return shape.ShapeFilter(self.type, self.mode, self.estimator(), self.make(Weighting), self.make(Cells), voices)


class WindowFiltering(Operation[ShapeSettings]):
    """The time-domain types, which weight each sample by the shape of the motion around it."""

    def __init__(self, settings: ShapeSettings) -> None:
        super().__init__(settings)
        self._method = settings.shape_filter()
        self._domain = InWindows(settings, ("lin",))

    def needs(self) -> Needs:
        settings = self.settings
        plain = settings.type == "project" and not (settings.sl or settings.spread)
        in_one_pass = plain and bool(fused.codes(self._method.how, fused.KEPT))
        return self._domain.needs(self._method.neighbours, zero_copy=in_one_pass)

    def __call__(self, gather: HeadedGather) -> Result:
        method = self._method._replace(how=self.settings.estimator(gather.components))
        return Result(self._domain.filtered(gather, method))


class FrameFiltering(Operation[ShapeSettings]):
    """Selects cells of a short-time Fourier transform."""

    def __init__(self, settings: ShapeSettings) -> None:
        super().__init__(settings)
        self._method = settings.shape_filter()
        by_polarisation = settings.type != "tf" or bool(set(self._method.cells.ranges()) - {"f"})
        self._length_check = DefaultLengthCheck(settings, "frame", used=by_polarisation)

    def needs(self) -> Needs:
        follows_period, margin = self.settings.frame == AUTO, margins.of_frames(self.settings.frame)
        tuning = Tuning(
            zero_copy=self.settings.type == "groundroll" and not follows_period,  # it takes a few stations at a time
            most_threads=(lambda dt: 2) if follows_period else None,
            survey=lambda gather, each: Surveyed(gather, margin),
        )
        return Needs(time=margin, stations=Alone(), tuning=tuning)

    def __call__(self, gather: HeadedGather) -> Result:
        check_answerable(self._method.cells.ranges(), gather.components, self._method.how)
        filtered = self._method(gather)
        self._length_check(gather)
        return Result(filtered)


class TransformFiltering(Operation[ShapeSettings]):
    """Selects cells of the S-transform."""

    def __init__(self, settings: ShapeSettings) -> None:
        super().__init__(settings)
        self._domain = InTransform(settings)
        self._method = settings.shape_filter(self._domain.frequencies)

    def needs(self) -> Needs:
        return self._domain.needs(neighbours=0)

    def __call__(self, gather: HeadedGather) -> Result:
        check_answerable(self._method.cells.ranges(), gather.components, self._method.how)
        return Result(self._domain.filtered(gather, self._method))
