"""Attributes against frequency, averaged over the steady segments of a record; and its H/V peak."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from supolar.engine.records.identity import records_or_numbers
from supolar.io.traces import labels
from supolar.messages import DataError, tally
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral import segments
from supolar.methods.spectral.segments import Segments
from supolar.methods.spectral.transform import Frequencies
from supolar.native import Array
from supolar.operations.contract import (
    Alone,
    Columns,
    Drawing,
    Margin,
    Needs,
    Pool,
    Pooling,
    Result,
    Tuning,
    Watcher,
    joined,
    rows_of,
)
from supolar.operations.drawing.settings import PlotSettings
from supolar.operations.polarisation.settings import SpectraSettings
from supolar.operations.shared import dead_channels
from supolar.operations.shared.components import check_answerable
from supolar.stations.gather import HeadedGather

_MOST_DRAWN = 6  # stations


class _Measured(NamedTuple):
    """The segments that begin in one station, or in one piece of it."""

    record: Hashable
    label: str
    segments: Segments
    slots: Sequence[int]
    is_piece: bool


class _Segmenter(Watcher):
    """Segments follow one another from tmin=, or from the start of a record or of what follows a gap in it."""

    def __init__(self, settings: SpectraSettings | PlotSettings, labelled: bool = False) -> None:
        """Only a figure needs its stations `labelled`."""
        self._labelled = labelled
        assert settings.segment and settings.attr
        self._settings, self._seconds, self._names = settings, settings.segment, settings.attr
        self.frequencies = settings.make(Frequencies)
        self._any = False

    def needs(self) -> Needs:
        margin, tuning = Margin(self._seconds, 1), Tuning(block_factor=3)
        if set(self._names) == {"hv"}:  # so little is done to each piece that threads would only wait for each other
            tuning = tuning._replace(most_threads=lambda dt: 1)
        return Needs(time=margin, stations=Alone(), chosen=self._settings.station, watchers=[self], tuning=tuning)

    def _starts(self, gather: HeadedGather, row: int, size: int) -> Array:
        def sample(time: Any, otherwise: float) -> float:
            if time is None:
                return otherwise
            return float(np.rint((gather.headers.seconds(time)[row] - gather.t0[row]) / gather.dt))

        first = int(max(sample(self._settings.tmin, -np.inf), -gather.skipped))
        stop = min(sample(self._settings.tmax, np.inf) + 1, gather.ns)
        own_first, own_stop = gather.own_spans[row]
        first += max(-((first - own_first) // size), 0) * size
        return np.arange(first, min(own_stop, stop - size + 1), size).astype(int)

    def __call__(self, gather: HeadedGather) -> Result:
        size, f = round(self._seconds / gather.interval()), self.frequencies.values
        if f[0] * self._seconds < 1:
            raise DataError(f"segment={self._seconds:g} s is shorter than the longest period of freqs=, {1 / f[0]:g} s")
        self.frequencies.check(size, gather.dt)
        how = Estimator("complex", gamma=self._settings.gamma, plane=self._settings.plane_for(gather.components))
        check_answerable(self._names, gather.components, how)
        dead_channels.mention(gather)
        names = gather.labels(self._settings.key) if self._labelled else [""] * len(gather)
        pieces = gather.headers.flagged(labels.PIECE)
        rows, ends, details = [], [], []
        for row, record in enumerate(records_or_numbers(gather.headers)):
            if not len(starts := self._starts(gather, row, size)):
                tally("{} stations are shorter than one segment, and were left out", not pieces[row])
                continue
            data = gather.data[row, :, starts[0] : starts[-1] + size].reshape(3, -1, size).swapaxes(0, 1)
            found = Segments.of(data, f * gather.dt, self._names, how, in_band=bool(self._settings.transient))
            details.append(_Measured(record, names[row].partition("  0 s is")[0], found, gather.slots, pieces[row]))
            rows.append(row)
            ends.append(gather.t0[row] + gather.dt * np.array([starts[0], starts[-1] + size - 1]))
        self._any |= bool(rows)
        table = dict(zip(("tmin", "tmax"), np.transpose(ends), strict=True)) if rows else {}
        return Result(table=table, last_columns=("segments", "rejected"), rows=np.array(rows, int), details=details)

    def finish(self, entire: bool) -> None:
        if entire and not self._any:
            raise DataError(f"no station holds a whole segment={self._seconds:g} s; shorten it, or see tmin= and tmax=")

    def steady(self, parts: Sequence[_Measured]) -> tuple[dict[str, Array], dict[str, Array]]:
        """The values of a record's segments: those that are kept, and those that are rejected."""
        found = Segments.joined([part.segments for part in parts])
        kept = found.steady(self._settings.transient, parts[0].slots)
        tally("{} segments hold a transient or a dead channel, and were left out", int((~kept).sum()))
        return rows_of(found.values, kept), rows_of(found.values, ~kept)


class _SegmentPool(Pool):
    def __init__(self, settings: SpectraSettings, segmenter: _Segmenter) -> None:
        self._settings, self._segmenter = settings, segmenter
        self._rows: dict[Hashable, Columns] = {}  # that of each record's first piece, with the tmax of its latest
        self._parts: dict[Hashable, list[_Measured]] = {}

    def _finished(self, record: Hashable) -> Columns:
        settings, f, row = self._settings, self._segmenter.frequencies.values, dict(self._rows.pop(record))
        kept, rejected = self._segmenter.steady(self._parts.pop(record))
        if settings.format == "peak":
            numbers = segments.peak(f, kept["hv"], settings.segment or 0)
            found = {
                name: np.array([value], "i8" if isinstance(value, int) else "f4") for name, value in numbers.items()
            }
        else:
            found = {"frequency": f.astype(np.float32)} | segments.averaged(kept)
        row["segments"], row["rejected"] = (np.array([len(each[settings.attr[0]])]) for each in (kept, rejected))
        names = list(row)
        repeated = {name: np.repeat(values, len(found["frequency"])) for name, values in row.items()}
        return {name: repeated.pop(name) for name in names[: names.index("tmin")]} | found | repeated

    def add(self, rows: Columns, details: Sequence[_Measured]) -> Columns:
        finished = []
        for k, part in enumerate(details):
            row = rows_of(rows, np.array([k]))
            self._rows[part.record] = {**self._rows.get(part.record, row), "tmax": row["tmax"]}
            self._parts.setdefault(part.record, []).append(part)
            if not part.is_piece:
                finished.append(self._finished(part.record))
        return joined(finished)

    def finish(self) -> Columns:
        return joined([self._finished(record) for record in list(self._rows)])


class SegmentSpectra(Pooling[SpectraSettings]):
    """A row for each station and frequency, or for each station's peak. A record with gaps is one station."""

    def __init__(self, settings: SpectraSettings) -> None:
        super().__init__(settings)
        settings.checked_estimator()
        self._segmenter = _Segmenter(settings)

    def needs(self) -> Needs:
        return self._segmenter.needs()

    def __call__(self, gather: HeadedGather) -> Result:
        return self._segmenter(gather)

    def pool(self) -> Pool:
        return _SegmentPool(self.settings, self._segmenter)


class SegmentFigure(Drawing[PlotSettings]):
    """Each segment's H/V, their mean, and its peak."""

    def __init__(self, settings: PlotSettings) -> None:
        super().__init__(settings)
        self._segmenter = _Segmenter(settings, labelled=True)

    def needs(self) -> Needs:
        return self._segmenter.needs()

    def __call__(self, gather: HeadedGather) -> Result:
        return self._segmenter(gather)

    def figure(self, details: Sequence[_Measured]) -> Any:
        from supolar.plot.resonance import Site, sites

        parts: dict[Hashable, list[_Measured]] = {}
        for part in details:
            parts.setdefault(part.record, []).append(part)
        tally("{} more stations are not drawn; station= chooses them", max(len(parts) - _MOST_DRAWN, 0))
        f, drawn = self._segmenter.frequencies.values, []
        for own in list(parts.values())[:_MOST_DRAWN]:
            kept, rejected = self._segmenter.steady(own)
            peak = segments.peak(f, kept["hv"], self.settings.segment or 0)
            drawn.append(Site(own[0].label, kept["hv"], rejected["hv"], segments.averaged(kept), peak))
        return sites(drawn, f, self.settings.title)
