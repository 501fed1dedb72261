"""Deconvolution that keeps the direction of motion."""

from __future__ import annotations

import numpy as np

from supolar.messages import UsageError, tally
from supolar.methods.filters.deconvolution import Deconvolution
from supolar.methods.filters.wavelets import Arrivals, Common, Wavelets
from supolar.methods.gather import ROTATION
from supolar.native import Array
from supolar.operations.contract import Alone, Needs, Neighbours, Operation, Result, Tuning
from supolar.operations.shared.streams import OutputSettings, StationSettings
from supolar.operations.shared.windows import Windows, WindowSettings
from supolar.parameters import kinds
from supolar.parameters.param import DERIVED, Param
from supolar.stations import geometry
from supolar.stations.gather import HeadedGather

_TARGETS = {
    "spike": "a zero-phase pulse of height 1, at the pick; without one, where the wavelet is greatest",
    "common": "the wavelet that is usual among the station's neighbours, as large as theirs and on time with them",
}
_COMMON = {"to": ("common",)}
_HORIZONTAL = np.sin(np.radians(5))  # an axis that is flatter than this may as well point up either way


class DeconvolutionSettings(WindowSettings, StationSettings, OutputSettings):
    to = Param(kinds.explained(_TARGETS), "spike", "what the wavelet becomes")
    by = Param(
        kinds.choice(("axis", "z", "x", "y")), "axis", "the wavelet is the motion along its axis, or on z, x or y alone"
    )
    pnoise = Param(
        kinds.number(1e-9, 10), "0.001", "white noise that steadies the filter, as a share of the wavelet's peak power"
    )
    across = Param(
        kinds.number(0, 1e6),
        DERIVED,
        "how many times the motion across the wavelet's axis counts as noise; less shapes the wavelet more, and "
        "turns the arrival more; default 16 for to=common, else 0",
    )
    maxturn = Param(
        kinds.number(0.01, 90).of("degrees"), "1", "how far the axis of the motion in the window may turn", _COMMON
    )
    gauss = Param(
        kinds.POSITIVE.of("Hz"),
        None,
        "standard deviation in Hz of a Gaussian low-pass on the pulse, as for receiver functions",
        {"to": ("spike",)},
    )
    nsta = Param(kinds.integer(3, 1001), "25", "neighbouring stations whose wavelets are averaged; odd", _COMMON)
    ensemble = Param(kinds.KEY_OR_NONE, "fldr", "stations are neighbours only while this key stays the same", _COMMON)
    xkey = Param(
        kinds.KEY,
        None,
        "header key along which their times change evenly; default the distance from the source, or else their order",
        _COMMON,
    )

    def complete(self) -> None:
        self.set_default("autopick", not self.given("tmin tmax pickkey picks"))
        self.set_default("across", 16.0 if self.to == "common" else 0.0)
        if self.nsta % 2 == 0:
            raise UsageError("nsta= must be odd, so that the stations are centred")

    def check_components(self, names: str) -> None:
        if self.by != "axis" and self.by not in names:
            raise UsageError(f"by={self.by} needs a component that order={names} leaves out")


class _Deconvolving(Operation[DeconvolutionSettings]):
    """What both targets share. Pressure and rotation get the same filter as the motion."""

    def __init__(self, settings: DeconvolutionSettings) -> None:
        super().__init__(settings)
        self._windows = Windows(settings)

    def needs(self) -> Needs:
        time, tuning = self._windows.whole_record(), Tuning(zero_copy=True)
        return Needs(time=time, stations=Alone(), others="p" + ROTATION, others_optional=True, tuning=tuning)

    def _traces(self, gather: HeadedGather) -> Array:
        further = [samples[:, None] for samples in gather.others.values()]
        return np.concatenate([gather.data, *further], axis=1) if further else gather.data


class SpikingDeconvolution(_Deconvolving):
    def __call__(self, gather: HeadedGather) -> Result:
        settings, dt = self.settings, gather.interval()
        spans, found = self._windows.spans(gather)
        wavelets = Wavelets.of(gather, spans, settings.by)
        silent = wavelets.sizes == 0
        tally("{} stations have no motion in the window, and were left as they are", int(silent.sum()))
        if settings.by == "axis" and "z" in gather.components:
            flat = int((~silent & (wavelets.axes[:, 0] < _HORIZONTAL)).sum())
            tally("{} wavelets move nearly horizontally, so their stations' polarity is a guess; by=x keeps it", flat)

        picks = found["pick"] if found else self._windows.stated_picks(gather.headers)
        method = Deconvolution(wavelets, gather.ns, settings.pnoise, settings.across)
        band = np.exp(-0.5 * (np.fft.rfftfreq(method.size, dt) / settings.gauss) ** 2) if settings.gauss else 1.0
        filters = method.to_pulses(wavelets.peaks() if picks is None else (picks - gather.t0) / dt, band)
        traces = self._traces(gather)
        pulses = method.applied(traces, filters)
        pulses[silent] = traces[silent]
        return Result(pulses)


class WaveletMatching(_Deconvolving):
    def needs(self) -> Needs:
        neighbours = Neighbours(self.settings.nsta // 2, self.settings.ensemble, common_axis=False)
        return super().needs()._replace(stations=neighbours)

    def _places(self, gather: HeadedGather) -> Array:
        """Something in which the first arrival's time is nearly linear."""
        if not gather.has_headers:
            return gather.numbers if gather.x is None else gather.x
        if self.settings.xkey:
            return geometry.position(gather.headers, self.settings.xkey)
        east, north = geometry.from_source(gather.headers)
        across = np.where((east != 0) | (north != 0), np.hypot(east, north), geometry.scaled(gather.headers, "offset"))
        distances = np.hypot(across, geometry.rise(gather.headers))
        return distances if np.ptp(distances) else gather.numbers

    def __call__(self, gather: HeadedGather) -> Result:
        settings = self.settings
        spans = self._windows.spans(gather)[0]
        wavelets = Wavelets.of(gather, spans, settings.by)
        wanted = Common.among(wavelets, gather.t0 / gather.interval(), self._places(gather), settings.nsta // 2)
        tally(
            "{} stations have no wavelet like a neighbour's, and were left as they are; check the window and ensemble=",
            int(wanted.alone.sum()),
        )
        method = Deconvolution(wavelets, gather.ns, settings.pnoise, settings.across)
        traces, before = self._traces(gather), Arrivals.of(gather.data, spans, np.arange(len(gather)))
        windows = wanted.windows(spans, gather.ns)
        before = before._replace(linear=before.linear & ~wanted.alone)
        found, turned = method.keeping_axes(traces, method.to_wavelets(wanted), before, windows, settings.maxturn)
        tally("{} arrivals still turn by more than maxturn=; a longer window or a larger across= steadies them", turned)
        found[wanted.alone] = traces[wanted.alone]
        return Result(found)


def deconvolving(settings: DeconvolutionSettings) -> Operation[DeconvolutionSettings]:
    """The operation that these settings ask for."""
    return SpikingDeconvolution(settings) if settings.to == "spike" else WaveletMatching(settings)
