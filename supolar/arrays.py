"""What the Python functions accept, as a Gather; and their results in the same form again."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from supolar.io.records import assembly
from supolar.messages import DataError, UsageError, tally
from supolar.methods.gather import COMPONENTS, Gather
from supolar.native import LARGEST, Array


class Given:
    """An array shaped (component, sample) or (station, component, sample), or an ObsPy Stream."""

    def __init__(
        self,
        data: Any,
        order: str,
        dt: float | None,
        t0: ArrayLike,
        x: ArrayLike | None,
        down: bool,
        picks: ArrayLike | None,
    ) -> None:
        self._slots = [COMPONENTS.index(name) for name in order]
        self._down = down
        self._stream: Any = data if hasattr(data, "traces") else None
        if self._stream is not None:
            data, own_dt = self._from_stream()
            dt = dt or own_dt
        try:
            with np.errstate(over="ignore"):
                samples = np.ma.filled(np.ma.asarray(data, np.float32), np.nan)
        except (ValueError, TypeError):
            raise UsageError("the data must be an ObsPy Stream, or numbers in components of one length") from None
        self._single = samples.ndim == 2
        samples = samples[None] if self._single else samples
        if samples.ndim != 3 or samples.shape[1] != len(order) or not samples.size:
            raise UsageError(
                f"the data are shaped {np.shape(data)}; expected ({len(order)}, samples) or (stations, {len(order)}, "
                "samples); order='zy' or 'xy' names two components"
            )
        good = np.abs(samples) <= LARGEST
        tally("{} NaN or infinite samples were taken as 0", good.size - int(np.count_nonzero(good)))
        full = np.zeros((len(samples), 3, samples.shape[-1]), np.float32)
        full[:, self._slots] = np.where(good, samples, 0)
        self.count = len(full)
        if x is not None and self.count > 1 and np.ndim(x) == 0:
            raise UsageError(f"x needs a position for each of the {self.count} stations, not their spacing")
        self.picks = None if picks is None else self.each(picks, "picks")
        self.gather = Gather(
            self._upright(full), dt or 0.0, self.each(t0, "t0"), None if x is None else self.each(x, "x")
        )

    def each(self, values: ArrayLike, name: str) -> Array:
        """One value for each station."""
        try:
            numbers = np.asarray(values, np.float64)
        except (ValueError, TypeError):
            numbers = np.array(np.nan)
        if numbers.shape not in ((), (self.count,)) or not np.isfinite(numbers).all():
            raise UsageError(f"{name} needs one finite value, or one for each of the {self.count} stations")
        return np.zeros(self.count) + numbers

    def _upright(self, data: Array) -> Array:
        return data * np.array([-1, 1, 1], np.float32)[:, None] if self._down else data

    def _from_stream(self) -> tuple[Array, float]:
        self._records = assembly.assemble(((trace, None) for trace in self._stream), None, self._slots)
        for record in self._records:
            if set(record.channels) != set(self._slots):
                raise DataError(f"{record.name} lacks a component; order='zy' or 'xy' chooses two")
        rows = [[record.channels[c] for c in self._slots] for record in self._records]
        if len({(len(row[0].samples), row[0].step) for row in rows}) != 1:
            raise DataError("the stream must hold one or more stations, all of one length and sampling rate")
        data = np.array([[segment.samples for segment in row] for row in rows], np.float32)
        return data[0] if len(rows) == 1 else data, rows[0][0].step / 1e9

    def values(self, result: Array) -> Any:
        """A result with a row for each station, without that axis if the input had none."""
        return result[0] if self._single else result

    def columns(self, results: dict[str, Array]) -> dict[str, Any]:
        return {name: self.values(result) for name, result in results.items()}

    def stations(self, result: Array) -> Any:
        """Stations, in the form that the input had."""
        result = self._upright(result)[:, self._slots]
        if self._stream is None:
            return self.values(result)
        from obspy import Stream, Trace, UTCDateTime

        places, traces = {id(trace): place for place, trace in enumerate(self._stream)}, []
        for record, station in zip(self._records, result, strict=True):
            for slot, samples in zip(self._slots, station, strict=True):
                segment = record.channels[slot]
                stats = segment.trace.stats.copy()
                stats.update({"starttime": UTCDateTime(ns=segment.start), "npts": len(samples)})
                traces.append((places[id(segment.trace)], Trace(np.ascontiguousarray(samples), stats)))
        return Stream([trace for _, trace in sorted(traces, key=lambda item: item[0])])
