"""The parameters that choose an estimator, shared by the operations that use one."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from supolar.messages import UsageError, notice
from supolar.methods.gather import PLANES
from supolar.methods.polarisation.estimators import COVARIANCE_METHODS, METHODS, WINDOWED, Estimator
from supolar.methods.spectral.periods import AUTO
from supolar.methods.stretches import Each
from supolar.methods.windows import TAPERS
from supolar.operations import margins
from supolar.operations.base import Operation
from supolar.operations.periods import LENGTH
from supolar.parameters import kinds, times
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers
from supolar.stations.line import Line

_WINDOWED = {"method": WINDOWED}
_COVARIANCE = {"method": COVARIANCE_METHODS}
_STATIONS = kinds.integer(1, 1001)

PLANE = Param("plane", kinds.choice(PLANES), "zy", "zy, zx or xy; with two components the default is theirs")
ESTIMATOR = (
    Param("method", kinds.explained({name: method.help for name, method in METHODS.items()}), "cov", "the estimator"),
    Param(
        "wl", LENGTH, "0.05", "window length in s, made an odd number of samples; auto follows the period", _WINDOWED
    ),
    Param("nw", kinds.integer(1, 1e9), None, "window length in samples, in place of wl=", _WINDOWED),
    Param(
        "win", kinds.choice(("boxcar", *TAPERS)), "boxcar", "its weights: boxcar, hann, bartlett or welch", _COVARIANCE
    ),
    PLANE,
    Param("noise", times.PAIR, None, "T1,T2: subtract the covariance of this signal-free interval", _COVARIANCE),
    Param("nnoise", _STATIONS, "1", "stations over which that covariance is averaged; odd", {"noise": GIVEN}),
    Param(
        "forcelin",
        kinds.FLAG,
        "0",
        "1 takes the signal to be linear and in plane= (Capizzi)",
        {"method": ("cov", "data", "dls")},
    ),
    Param("nsta", _STATIONS, "1", "neighbouring stations whose covariances are averaged; odd", _COVARIANCE),
    Param("ensemble", kinds.KEY_OR_NONE, "fldr", "stations are neighbours only while this key stays the same"),
    Param(
        "slow",
        kinds.several(kinds.NUMBER, 1, 3).of("s/m"),
        None,
        "slowness in s/m that aligns them; LO,HI,N tries N at each sample",
        _COVARIANCE,
    ),
    Param(
        "xkey",
        kinds.KEY,
        "gx",
        "header key of their positions; unless it is given, gx and gy both count",
        {"slow": GIVEN},
    ),
    Param("step", kinds.FLAG, "0", "1 uses the differences of successive samples", {"method": ("aspect",)}),
    Param(
        "search",
        kinds.choice(("fast", "scan1", "scan2")),
        "fast",
        "fast, or the paper's one- or two-stage scan: scan1, scan2",
        {"method": ("aspect", "energy", "ml")},
    ),
    Param(
        "inc",
        kinds.number(0.05, 90).of("degrees"),
        "1",
        "the scan's increment in degrees",
        {"search": ("scan1", "scan2")},
    ),
    Param(
        "noisepct",
        kinds.number(1e-6, 99).of("%"),
        "0.1",
        "noise as a percentage of the window's energy",
        {"method": ("ml",)},
    ),
)
SMOOTHING = Param(
    "sl",
    kinds.NON_NEGATIVE.of("s"),
    None,
    "length in s over which the filter's factors are smoothed; default 0, for mk wl/2",
)
SPREAD = Param(
    "spread",
    kinds.POSITIVE.of("degrees"),
    None,
    "weight by 1/(1 + (s/spread)^2), s being the attribute spread; degrees",
    _WINDOWED,
)


def gamma(default: str) -> Param:
    return Param("gamma", kinds.number(0, 100, above=True), default, "the power in lin", _WINDOWED)


def default_plane(options: Options, plane: str = "zy") -> None:
    two = set(options.order or "")
    if len(two) == 2 and "plane" in options.given and set(options.plane) != two:
        raise UsageError(f"plane={options.plane} needs a component that order={options.order} leaves out")
    options.default("plane", next((name for name in PLANES if set(name) == two), plane))


def estimator(options: Options, uses_plane: bool = False) -> Estimator:
    options.at_most_one("wl nw")
    how = options.settings(Estimator)
    for slowness in (how.slow or ())[:2]:
        kinds.doubt_slowness(slowness)
    if not how.reach:
        options.refuse("ensemble", "without nsta= or nnoise=")
    if not (uses_plane or how.forcelin or how.method == "dls"):
        options.refuse("plane", "here: nothing that was asked for is measured in a plane")
    return how


class Estimating(Operation):
    """An operation that has the estimator's parameters."""

    SHARED: ClassVar[Mapping[str, Sequence[Param]]] = {"Estimator": ESTIMATOR}

    names: Sequence[str] = ("lin",)  # the attributes that it gives, or that it weights by

    @functools.cached_property
    def _line(self) -> Line:
        return Line()

    @functools.cached_property
    def _how(self) -> Estimator:
        return self.options.settings(Estimator)

    def near(self, dt: float) -> tuple[int, int]:
        """The margin and grid of its windows alone."""
        return margins.sliding(dt, self.options.wl, samples=self.options.nw), 1

    def margin(self, dt: float) -> tuple[int, int]:
        near, grid = self.near(dt)
        return near + margins.beyond(self.names, self._how.is_transformed(self.names)), grid

    @property
    def needs_record(self) -> bool:
        return bool(self._how.noise) or self._how.is_relative(self.names)

    @property
    def is_local(self) -> bool:
        """cfreq interpolates all of a trace; and under wl=auto, ml has a best window for each length."""
        return not ("cfreq" in self.names or (self.options.wl == AUTO and self._how.is_relative(self.names)))

    def surveyed(self, gather: Stations, each: Each) -> tuple[Stations, int, int]:
        from supolar.methods.polarisation import survey

        near, grid = self.near(gather.dt)
        return survey.lent(gather, self._how, self.names, each, near), near + margins.beyond(self.names, False), grid

    def look(self, headers: Headers) -> None:
        if self.options.slow and "xkey" not in self.options.given:
            self._line.positions(headers)

    def placed(self, gather: Stations) -> Stations:
        """With the stations' positions, if slow= needs them."""
        if not (self.options.slow and gather.has_headers):
            return gather
        by_key = "xkey" in self.options.given
        gather = gather.along(self.options.xkey) if by_key else gather._replace(x=self._line.positions(gather.headers))
        steps = np.sign(np.diff(gather.positions()))
        if len(steps) > 3 and min((steps > 0).sum(), (steps < 0).sum()) > len(steps) / 4:
            notice("neighbours are those in the stream, and it is not sorted along the line; sort it, as with susort")
        return gather
