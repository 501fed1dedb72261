"""Shear-wave splitting at each station, from two components or from four."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from supolar.messages import tally
from supolar.methods.splitting import alford, stable, verdict
from supolar.methods.splitting.axes import along, undoing
from supolar.methods.splitting.two import Splitting
from supolar.methods.splitting.windowed import Windowed, by_length
from supolar.methods.windows import odd_length
from supolar.native import Array
from supolar.operations.contract import Alone, Columns, Drawing, Needs, Operation, Result, Tuning, Turn
from supolar.operations.shared import margins
from supolar.operations.shared.windows import Windows, ends
from supolar.operations.splitting import tables
from supolar.operations.splitting.directions import Directions, RadialCheck, depends_on_numbers
from supolar.operations.splitting.settings import SplitSettings
from supolar.stations.gather import HeadedGather

_PERIODS = 2.5  # in a window of wl=auto: the wavelet, and room for its delayed copy
_GROWTHS = (1.5, 2.25, 3.5)  # times that length, which are tried for a longer delay
_CLEAN = 10  # an snr that no longer window will better
_ADDED = ("intensity", "count", "flags")  # the columns that follow id and time
_USUALLY_DRAWN = 3  # stations


class InWindows(Operation[SplitSettings]):
    """What the operations that measure share. With a second source, the gather has its horizontals as x2 and y2."""

    def __init__(self, settings: SplitSettings) -> None:
        super().__init__(settings)
        self._windows, self._how = Windows(settings, cycles=_PERIODS), settings.make(Splitting)

    def needs(self) -> Needs:
        settings = self.settings
        margin = margins.sliding(settings.wl, settings.sl, more=margins.FAR)  # for its filter, delays and verdicts
        return Needs(
            time=self._windows.need(margin),
            stations=Alone(),
            components="xy",
            by_number=depends_on_numbers(settings),
            watchers=[RadialCheck()] if settings.method == "transverse" and settings.baz is None else [],
        )

    def _spans(self, gather: HeadedGather) -> tuple[list[slice], Columns]:
        """As `Windows.spans`. Picks and periods are those of the horizontals."""
        if self._windows.picked or self.settings.wl == "auto":
            gather = gather._replace(data=gather.data * np.array([0, 1, 1], np.float32)[:, None])
        found = self._windows.spans(gather)
        gather.check_band(self._how.f)
        return found


def _longer(span: slice, growth: float, ns: int) -> slice:
    return slice(span.start, min(span.start + round(growth * (span.stop - span.start)), ns))


class _Measured(NamedTuple):
    """Some stations."""

    horizontals: Array  # (station, x and y of each source, sample)
    x_azimuths: Array  # what the table adds to angles from x: with method=transverse it is from north
    radials: Array  # from x
    spans: list[slice]
    fits: Array  # from x
    result: Result  # with the table alone


class _Measuring(InWindows):
    def _fits(self, horizontals: Array, radials: Array, spans: Sequence[slice], dt: float, how: Splitting) -> Array:
        fits = np.zeros(len(spans), verdict.FIT)
        for rows, raw in by_length(horizontals, spans, dt):
            raw = raw.around(raw.needed_margin(how.maxlag, how.f))
            four = horizontals.shape[1] == 4
            fits[rows] = alford.measure(raw, how.maxlag, how.f) if four else how(raw, radials[rows])
        return fits

    def _lengthen(self, horizontals: Array, radials: Array, spans: list[slice], fits: Array, dt: float) -> None:
        """For wl=auto. A longer window is taken where only it shows the split, or where it fits better."""
        ns, first = horizontals.shape[-1], list(spans)
        for growth in _GROWTHS:
            rows = np.flatnonzero(~fits["null"] & (fits["noisy"] | (fits["snr"] < _CLEAN)))
            if not len(rows):
                return
            longer = [_longer(first[row], growth, ns) for row in rows]
            found = self._fits(horizontals[rows], radials[rows], longer, dt, self._how)
            is_longer = found["delay"] > 0.9 * fits["longest"][rows]  # than the shorter window could have shown
            better = ~found["noisy"] & is_longer & (fits["noisy"][rows] | (found["snr"] > fits["snr"][rows]))
            fits[rows[better]] = found[better]
            for k in np.flatnonzero(better):
                spans[rows[k]] = longer[k]

    def _most_stable(self, station: Array, radial: float, span: slice, dt: float) -> tuple[np.void, slice]:
        settings = self.settings
        slide = round(settings.slide / dt) if settings.slide else (span.stop - span.start) // 5
        tried = stable.windows(span, station.shape[-1], settings.windows, slide)
        how = self._how._replace(maxlag=self._how.maxlag or (span.stop - span.start - 1) * dt / 4)
        copies = np.broadcast_to(station, (len(tried), *station.shape))
        fits = self._fits(copies, np.full(len(tried), radial), tried, dt, how)
        best = stable.choose(fits)
        return fits[best], tried[best]

    def _table(self, gather: HeadedGather, fits: Array, spans: Sequence[slice], picks: Columns) -> Columns:
        settings, two = self.settings, not self.settings.four_components
        table = tables.columns(fits, "fast delay fast_error delay_error quality null")
        if two:
            table |= tables.columns(fits, "source")
        table |= ends(gather, spans) | tables.columns(fits, "noisy snr best_fast best_delay")
        if settings.windows > 1:
            table |= tables.columns(fits, "stability")
        table |= picks
        if two:
            table |= tables.columns(fits, "intensity")
        if settings.method == "transverse":
            table["count"] = np.where(fits["no_radial"] | fits["dead_x"] | fits["dead_y"], 0, 1)
        return table | {"flags": tables.flags(tables.doubts(fits))}

    def _measured(self, gather: HeadedGather) -> _Measured:
        settings, (spans, picks) = self.settings, self._spans(gather)
        recorded = gather.data[:, 1:]
        if settings.four_components:
            recorded = np.stack([gather[name] for name in ("x", "y", "x2", "y2")], axis=1)
        directions = Directions.of(gather, settings)
        radials = directions.radial - directions.x
        fits = np.zeros(len(gather), verdict.FIT)
        if settings.windows == 1 or settings.wl == "auto":
            fits = self._fits(recorded, radials, spans, gather.dt, self._how)
        if settings.wl == "auto":
            self._lengthen(recorded, radials, spans, fits, gather.dt)
        if settings.windows > 1:
            for k, span in enumerate(spans):
                fits[k], spans[k] = self._most_stable(recorded[k], radials[k], span, gather.dt)

        tables.remark(fits, "stations")
        if settings.method == "complex":
            tally(
                "{} stations have a quality of 0 or less, so their plateau may be misread; method=eigen needs none",
                int((~fits["null"] & (fits["quality"] <= 0)).sum()),
            )
        x_azimuths = np.nan_to_num(directions.x) if settings.method == "transverse" else np.zeros(len(gather))
        table = self._table(gather, verdict.turned(fits, x_azimuths), spans, picks)
        return _Measured(recorded, x_azimuths, radials, spans, fits, Result(table=table, last_columns=_ADDED))


class SplitTable(_Measuring):
    def needs(self) -> Needs:
        return super().needs()._replace(tuning=Tuning(zero_copy=True))

    def __call__(self, gather: HeadedGather) -> Result:
        return self._measured(gather).result


class SplitFigure(_Measuring, Drawing[SplitSettings]):
    def needs(self) -> Needs:
        return super().needs()._replace(chosen=self.settings.station, first_few=_USUALLY_DRAWN)

    def __call__(self, gather: HeadedGather) -> Result:
        from supolar.plot.splitting import Diagnosis

        found, details = self._measured(gather), []
        fits = verdict.turned(found.fits, found.x_azimuths)
        for k, (label, times) in enumerate(zip(gather.labels(self.settings.key), gather.times(), strict=True)):
            span, x_azimuth = found.spans[k], found.x_azimuths[k : k + 1]
            raw = Windowed(found.horizontals[k : k + 1], np.array([span.start]), span.stop - span.start, gather.dt)
            if not self.settings.four_components:
                raw = raw.turned(along(-x_azimuth))
            how = self._how._replace(maxlag=float(fits["longest"][k]))
            radial = found.radials[k : k + 1] + x_azimuth
            details.append(Diagnosis.of(label, times[span], raw, radial, how, fits[k], self.settings.windows > 1))
        return found.result._replace(details=details)

    def figure(self, details: Sequence[Any]) -> Any:
        from supolar.plot.splitting import diagnoses

        return diagnoses(details, self.settings.title)


class _Changing(_Measuring):
    """The measurement in a window changes all of a station's samples."""

    def needs(self) -> Needs:
        return super().needs()._replace(time=self._windows.whole_record())


class OrientationLog(_Changing):
    """The fast direction at every sample of four components."""

    def __call__(self, gather: HeadedGather) -> Result:
        found, smoothing = self._measured(gather), odd_length(self.settings.sl, gather.dt)
        each = zip(found.horizontals, found.fits["fast"], strict=True)
        logs = [alford.orientation_log(four, fast, smoothing) for four, fast in each]
        return found.result._replace(traces=[np.array(logs, np.float32)])


def with_horizontals(gather: HeadedGather, horizontals: Array) -> Array:
    return np.concatenate([gather.data[:, :1], horizontals], axis=1, dtype=np.float32)


class FastAndSlow(_Changing):
    """Puts the fast wave on x and the slow one on y."""

    def __call__(self, gather: HeadedGather) -> Result:
        found = self._measured(gather)
        if self.settings.four_components:
            turned = alford.principal(found.horizontals, found.fits["fast"])
        else:
            turned = along(found.fits["fast"]) @ found.horizontals
        return found.result._replace(stations=with_horizontals(gather, turned), turn=Turn(rotated=True))


class Unsplitting(_Changing):
    """Moves the slow wave back to the fast one, where a split was measured."""

    def __call__(self, gather: HeadedGather) -> Result:
        found = self._measured(gather)
        noisy = found.fits["noisy"]
        tally("{} stations were left as they are, since no split could be measured in them", int(noisy.sum()))
        change = undoing(found.horizontals, found.fits["fast"], np.where(noisy, 0, found.fits["delay"] / gather.dt))
        return found.result._replace(stations=with_horizontals(gather, found.horizontals + change))
