"""Keep or remove motion by its shape."""

from __future__ import annotations

from typing import ClassVar

from supolar.methods.filters import shape
from supolar.methods.filters.time import FILTERS, Weighting
from supolar.methods.filters.timefrequency import Cells
from supolar.methods.polarisation import fused
from supolar.operations import answerable, estimation, frequencies, groundroll, margins
from supolar.operations.base import Result
from supolar.operations.periods import LENGTH, Doubt
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.gather import Stations

_IN_TIME = {"type": tuple(FILTERS)}
_IN_FREQUENCY = {"type": tuple(shape.IN_FREQUENCY)}
_MK = {"type": ("mk",)}
_ARRAY = {"ensemble": "vmax=, nsta= or nnoise=", "xkey": "vmax= or slow="}
_OF_ARRAYS = [param for param in estimation.ESTIMATOR if param.name in _ARRAY]


def _range(name: str, lo: float, hi: float, text: str, unit: str = "") -> Param:
    return Param(name, kinds.several(kinds.number(lo, hi), 2, 4).of(unit), None, text, _IN_FREQUENCY)


_OF_VOICES = (
    _range("incidence", 0, 90, "range of the major axis's angle from the vertical", "degrees"),
    _range("baz", 0, 360, "range of the back-azimuth of a P wave; it may wrap", "degrees"),
    _range("rbaz", 0, 360, "range of the back-azimuth of a retrograde Rayleigh wave; it may wrap", "degrees"),
    _range("hv", 0, 1e12, "range of horizontal over vertical amplitude"),
    _range("t", -1e12, 1e12, "range of time in s", "s"),
)


class ByShape(frequencies.Filtering):
    PARAMS = (
        Param("type", kinds.explained(shape.TYPES), "project", "the filter"),
        Param(
            "mode",
            kinds.choice(("pass", "reject")),
            "pass",
            "reject writes the input minus the output; for tf, minus its polarised part",
        ),
        *(param.within(_IN_TIME) for param in (estimation.gamma("1"), estimation.SMOOTHING, estimation.SPREAD)),
        Param("wpow", kinds.number(0, 100), "1", "power of lin", _MK),
        Param("dpow", kinds.number(0, 100), "1", "power of the axis's components", _MK),
        Param("frame", LENGTH, "0.25", "length of a frame in s; auto follows the data's period", _IN_FREQUENCY),
        *(param.within(_IN_FREQUENCY) for param in frequencies.PARAMS),
        _range("ellip", 0, 1, "range of minor over major axis; for groundroll 0.15,0.3,1,1"),
        _range("dop", 0, 1, "range of the degree of polarisation"),
        _range("dip", 0, 90, "range of the major axis's dip", "degrees"),
        _range("azimuth", 0, 180, "range of its azimuth; it may wrap", "degrees"),
        _range("f", 0, 1e12, "range of frequency in Hz", "Hz"),
        *(param.within({"freqs": GIVEN}) for param in _OF_VOICES),
        groundroll.VMAX,
        *(param._replace(help=f"{param.help} (with {_ARRAY[param.name]})", only=None) for param in _OF_ARRAYS),
    )
    SHARED: ClassVar = {
        "Estimator, for the time-domain types": [
            param.within(_IN_TIME) for param in estimation.ESTIMATOR if param not in _OF_ARRAYS
        ]
    }

    @staticmethod
    def prepare(options: Options) -> None:
        estimation.default_plane(options)
        if options.type == "tf" and not options.settings(Cells).ranges():
            options.default("demean", False)
        if options.type == "svd":
            options.default("method", "data")
            options.refuse("gamma forcelin", "with type=svd")
        if options.type in shape.IN_FREQUENCY:
            frequencies.prepare(options, "frame")
        if options.vmax:
            options.refuse("freqs frame ellip dop dip azimuth f" * (options.type == "groundroll"), "with vmax=")
        elif options.type in shape.IN_FREQUENCY:
            options.refuse("ensemble xkey", "without vmax=" if options.type == "groundroll" else "with type=tf")
        elif not options.slow:
            options.refuse("xkey", "without slow=")

    def __init__(self, o: Options) -> None:
        self.options, self.whole = o, bool(o.vmax)
        if o.vmax:
            return
        self.sampling = frequencies.Sampling(o) if o.freqs else None
        voices = self.sampling.frequencies if self.sampling else None
        self.method = shape.ShapeFilter(
            o.type, o.mode, estimation.estimator(o), o.settings(Weighting), o.settings(Cells), voices
        )
        selects = o.type != "tf" or bool(set(self.method.cells.ranges()) - {"f"})
        self.doubt = Doubt(o, "frame" if o.type in shape.IN_FREQUENCY else "wl", selects)
        self.method.check_components(len(o.order or "zxy"))
        self.neighbours = self.method.reach
        plain = o.type == "project" and not (o.sl or o.spread) and isinstance(o.wl, float)
        self.light = plain and bool(fused.codes(estimation.estimator(o), fused.KEPT))
        self.light |= o.type == "groundroll" and isinstance(o.frame, float) and not o.freqs  # a few stations at a time

    def near(self, dt: float) -> tuple[int, int]:
        if self.whole:
            return margins.FAR, 1
        in_frames = self.options.type in shape.IN_FREQUENCY and not self.sampling
        return margins.of_frames(dt, self.options.frame) if in_frames else super().near(dt)

    def __call__(self, gather: Stations) -> Result:
        if self.options.vmax:
            return Result(groundroll.filtered(gather, self.options))
        answerable.check(self.method.cells.ranges(), gather.components, self.method.how)
        return Result(self.checked(gather, self.method))
