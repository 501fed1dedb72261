"""Attributes against frequency, over a window of time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from supolar.engine.records.identity import records_or_numbers
from supolar.io.traces import labels
from supolar.messages import DataError, about, notice
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations.contract import (
    Columns,
    Limits,
    Margin,
    Needs,
    Pool,
    Pooling,
    Result,
    Tuning,
    Watcher,
    joined,
    rows_of,
    within,
)
from supolar.operations.polarisation.frequency import Analysis
from supolar.operations.polarisation.settings import SpectraSettings
from supolar.operations.shared.estimation import Positions
from supolar.operations.shared.windows import Windows, ends
from supolar.parameters.times import Time
from supolar.stations.gather import HeadedGather


class SharedWindow(Watcher):
    """A window of time, of which each piece of a long record takes its own part."""

    def __init__(self, tmin: Time | None, tmax: Time | None) -> None:
        self._tmin, self._tmax = tmin, tmax
        self._any_inside = False
        self._extent: Limits = (np.inf, -np.inf)  # of all the records

    def spans(self, gather: HeadedGather) -> list[slice]:
        """Each station's samples within it. The span is empty for a piece that it misses."""
        spans, pieces, count = [], gather.headers.flagged(labels.PIECE), len(gather)
        starts = np.full(count, -np.inf) if self._tmin is None else gather.headers.seconds(self._tmin)
        stops = np.full(count, np.inf) if self._tmax is None else gather.headers.seconds(self._tmax)
        own_times = gather.t0[:, None] + (gather.own_spans - np.array([0, 1])) * gather.dt
        for i, (first, last) in enumerate(own_times):
            self._extent = min(self._extent[0], first), max(self._extent[1], last)
            if not pieces[i]:
                with about(f"station {gather.numbers[i]}"):
                    gather.span(i, self._tmin, self._tmax)  # a whole trace must hold it
            inside = np.array([max(starts[i], first), min(stops[i], last)])
            places = np.rint((inside - gather.t0[i]) / gather.dt)
            start, stop = np.clip(places + np.array([0, 1]), 0, gather.ns).astype(int).tolist()
            spans.append(slice(start, max(start, stop)))
            self._any_inside |= stop > start
        return spans

    def finish(self, entire: bool) -> None:
        first, last = self._extent
        if not self._any_inside and first <= last:
            raise DataError(
                f"the window lies in a gap or outside the records, which run from {first:.9g} to {last:.9g} s"
            )


class _Sums(NamedTuple):
    """What one station, or one piece of it, adds to its rows."""

    record: Hashable
    terms: Array  # (frequency, term)
    goes_on: bool  # more pieces of the record will add to it
    components: str


class _Open(NamedTuple):
    """A record whose window is not complete yet."""

    row: Columns  # that of its first piece, with the tmax of its latest
    sums: _Sums


class _SpectraPool(Pool):
    """Adds up the pieces of each record, and then gives a row for each frequency."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._open: dict[Hashable, _Open] = {}

    def _rows(self, done: _Open) -> Columns:
        from supolar.methods.spectral import voices

        analysis, names = self._analysis, list(done.row)
        repeated = {name: np.repeat(values, len(analysis.frequencies)) for name, values in done.row.items()}
        leading = {name: repeated.pop(name) for name in names[: names.index("tmin")]}
        found = voices.summary(done.sums.terms, analysis.names, analysis.estimator(done.sums.components))
        return leading | {"frequency": analysis.frequencies.values.astype(np.float32)} | found | repeated

    def add(self, rows: Columns, details: Sequence[_Sums]) -> Columns:
        from supolar.methods.spectral import voices

        finished = []
        for k, sums in enumerate(details):
            row, earlier = rows_of(rows, np.array([k])), self._open.get(sums.record)
            has_samples = sums.terms[0, voices.COUNT] > 0
            if has_samples and earlier:
                total = sums._replace(terms=earlier.sums.terms + sums.terms)
                self._open[sums.record] = _Open({**earlier.row, "tmax": row["tmax"]}, total)
            elif has_samples:
                self._open[sums.record] = _Open(row, sums)
            if sums.record in self._open and not sums.goes_on:
                finished.append(self._rows(self._open.pop(sums.record)))
        return joined(finished)

    def finish(self) -> Columns:
        return joined([self._rows(each) for each in self._open.values()])


def _check_steady(gather: HeadedGather, spans: Sequence[slice], lowest: float) -> None:
    from supolar.methods.spectral.segments import is_bursty

    if any(is_bursty(data[:, span], 1 / (lowest * gather.dt)) for data, span in zip(gather.data, spans, strict=True)):
        notice("a few moments hold most of the energy, and so decide hv; for ambient noise, segment=60 leaves them out")


class Spectra(Pooling[SpectraSettings]):
    """A row for each station and frequency. The pieces of a long record make one station, numbered as the first."""

    def __init__(self, settings: SpectraSettings, in_pieces: bool = True) -> None:
        """`in_pieces` is False for data that cannot hold pieces of long records."""
        super().__init__(settings)
        self._analysis, self._positions = Analysis.of(settings), Positions(settings)
        self._windows = Windows(settings)
        # A window from tmin= to tmax= may be days long, and so is not held whole.
        stated = in_pieces and not (self._windows.picked or settings.given("wl"))
        self._shared = SharedWindow(self._windows.tmin, self._windows.tmax) if stated else None

    def needs(self) -> Needs:
        analysis, settings = self._analysis, self.settings
        if self._shared:
            return analysis.needs(self._positions, self._shared)._replace(chosen=settings.station)
        margin = Margin(samples=lambda dt: analysis.margin.count(dt) + periods.MARGIN)
        return analysis.needs(self._positions)._replace(
            time=self._windows.need(margin, settings.noise),
            stations=within(analysis.neighbours, settings.ensemble, common_axis=False),
            chosen=settings.station,
            tuning=Tuning(block_factor=3, most_threads=lambda dt: 1),
        )

    def __call__(self, gather: HeadedGather) -> Result:
        gather = self._positions.of(self._analysis.checked(gather))
        spans, picks = (self._shared.spans(gather), {}) if self._shared else self._windows.spans(gather)
        if "hv" in self._analysis.names:
            _check_steady(gather, spans, self._analysis.frequencies.values[0])
        goes_on = gather.headers.flagged(labels.FOLLOWED) & bool(self._shared)
        each = zip(records_or_numbers(gather.headers), self._analysis.sums(gather, spans), goes_on, strict=True)
        details = [_Sums(record, terms, more, gather.components) for record, terms, more in each]
        return Result(table=ends(gather, spans) | picks, rows=np.arange(len(gather)), details=details)

    def pool(self) -> Pool:
        return _SpectraPool(self._analysis)
