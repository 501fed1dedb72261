"""Attributes in time and frequency: at every sample, or over a window."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from supolar.io.traces import labels
from supolar.messages import DataError, UsageError, about
from supolar.methods.gather import Gather, in_slices
from supolar.methods.polarisation import attributes
from supolar.methods.spectral import periods
from supolar.native import Array
from supolar.operations import answerable, estimation, frequencies
from supolar.operations.attributes import Attributes
from supolar.operations.base import Columns, Reach, Result, joined, rows_of
from supolar.operations.windows import WINDOW, Windows, ends
from supolar.parameters.options import Options
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers

if TYPE_CHECKING:
    from supolar.methods.spectral.voices import Transform

_AT_ONCE = 1 << 21  # cells, beyond which a result is better made as it is written
_PIECE = 65535  # the most samples in a piece of a record


def sensors(headers: Headers) -> list[Any]:
    """For each station, what the pieces of its record share; or its number, if it is no piece."""
    if not (pieces := headers.flagged(labels.PIECE)).any():
        return headers.key("station").tolist()
    each = zip(headers.sensors, pieces, headers.key("station").tolist(), strict=True)
    return [key if piece else number for key, piece, number in each]


class InFrequency(Attributes):
    """For each attribute, a section for each frequency."""

    flat = True  # if not, a section is an attribute's (station, frequency, sample), as no stream can take it
    deferring = False  # a large result may be given as details: a Transform for each station

    def __init__(self, options: Options) -> None:
        self.options, self.names, self.sampling = options, options.attr, frequencies.Sampling(options)
        if in_time := set(self.names) & set(attributes.COMPLEX_COMPONENTS):
            raise UsageError(f"{min(in_time)} is of the samples themselves, so freqs= does not give it")
        self.frequencies, self.how = self.sampling.frequencies, estimation.estimator(options, "angle" in self.names)
        attributes.check(self.names, self.how)
        self.neighbours, self.sections = attributes.reach(self.names, self.how), len(self.names) * len(self.frequencies)
        self.alone = not (self.neighbours or self.how.noise)  # a station's samples are all that it needs

    def margin(self, dt: float) -> tuple[int, int]:
        return self.frequencies.margin(dt), 1

    @property
    def is_local(self) -> bool:
        return False  # flow/spectral.py shares out the frequencies

    def at_once(self, dt: float) -> int | None:
        cells = (_PIECE + 2 * self.margin(dt)[0]) * self.sections
        return 1 if self.deferring and cells > _AT_ONCE else super().at_once(dt)

    def checked(self, gather: Stations) -> Stations:
        self.sampling.check(gather)
        answerable.check(self.names, gather.components, self.how)
        return self.placed(gather)

    def transform(self, gather: Gather) -> Transform:
        from supolar.methods.spectral.voices import Transform

        return Transform(gather, self.frequencies, self.how)

    def _cells(self, gather: Gather) -> list[Array]:
        transform, count = self.transform(gather), len(self.frequencies)
        cells = np.empty((len(gather), len(self.names), count, gather.ns), np.float32)
        for group in transform.groups(self.names):
            for place, values in enumerate(transform.attributes(group, self.names)):
                cells[:, place, group.start : group.stop] = values.swapaxes(0, 1)
        return [cells]

    def __call__(self, gather: Stations) -> Result:
        gather = self.checked(gather)
        if self.deferring and self.alone and len(gather) * gather.ns * self.sections > _AT_ONCE:
            return Result(details=[self.transform(gather.rows(slice(i, i + 1))) for i in range(len(gather))])
        (cells,) = in_slices(self._cells, gather) if self.alone else self._cells(gather)
        cells = cells.reshape(len(gather), -1, gather.ns) if self.flat else cells
        return Result(sections=list(cells.swapaxes(0, 1)))

    def finish(self, whole: bool) -> Columns:
        self.sampling.finish(whole)
        return {}


class OverWindow(InFrequency):
    """What a table and a figure share: a window of time, of which each piece of a long record takes its own part."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._hit, self._extent = False, (np.inf, -np.inf)

    def own_spans(self, gather: Stations, tmin: Any, tmax: Any) -> list[slice]:
        """Empty for a piece that the window misses."""
        spans, pieces = [], gather.headers.flagged(labels.PIECE)
        lo, hi = (
            np.full(len(gather), side * np.inf) if t is None else gather.headers.seconds(t)
            for t, side in ((tmin, -1), (tmax, 1))
        )
        for i, (first, last) in enumerate(gather.t0[:, None] + (gather.own_spans - np.array([0, 1])) * gather.dt):
            self._extent = min(self._extent[0], first), max(self._extent[1], last)
            if not pieces[i]:
                with about(f"station {gather.numbers[i]}"):
                    gather.span(i, tmin, tmax)
            places = np.rint((np.array([max(lo[i], first), min(hi[i], last)]) - gather.t0[i]) / gather.dt)
            start, stop = np.clip(places + np.array([0, 1]), 0, gather.ns).astype(int).tolist()
            spans.append(slice(start, max(start, stop)))
            self._hit |= stop > start
        return spans

    def terms(self, gather: Stations, spans: Sequence[slice]) -> Array:
        """(station, frequency, term): the sums over each station's window."""
        from supolar.methods.spectral import voices

        step = max(voices.SLICE // gather.ns, 1) if self.alone else len(gather)
        found = np.zeros((len(gather), len(self.frequencies), 11 + 2 * len(self.names)))
        for rows in (slice(i, i + step) for i in range(0, len(gather), step)):
            if any(span.stop > span.start for span in spans[rows]):
                whole, own = self.transform(gather.rows(rows) if self.alone else gather), [*spans[rows]]
                for transform, group, span in whole.near(own[0], self.names):
                    sums = voices.sums(transform[group], [span, *own[1:]] * len(group), self.names)
                    found[rows, group.start : group.stop] = sums.reshape(len(group), -1, sums.shape[-1]).swapaxes(0, 1)
        return found

    def finish(self, whole: bool) -> Columns:
        if not self._hit and np.isfinite(self._extent).all():
            raise DataError(
                "the window lies in a gap or outside the records, which run from {:.9g} to {:.9g} s".format(
                    *self._extent
                )
            )
        return super().finish(whole)


class ByFrequency(OverWindow):
    """A row for each station and frequency. The pieces of a long record make one station, numbered as the first."""

    SHARED: ClassVar = {
        **Attributes.SHARED,
        "Window, for a table; there wl= is its length after tmin= or a pick": [
            param.within({"format": ("table",)}) for param in WINDOW if param.name != "wl"
        ],
    }

    @staticmethod
    def prepare(options: Options) -> None:
        if options.format == "table" and not options.freqs:
            raise UsageError("a table needs freqs=LO,HI,N; for one row of all frequencies together, there is suhodo")
        Attributes.prepare(options)

    def __init__(self, options: Options, whole: bool = False) -> None:
        """With `whole`, no record comes in pieces."""
        super().__init__(options)
        self.window, self.chosen = Windows(options), options.get("station")
        self.windows = self.window if whole or self.window.picked or "wl" in options.given else None
        self._open: dict[Any, dict[str, Array]] = {}

    def margin(self, dt: float) -> tuple[int, int]:
        return super().margin(dt)[0] + (periods.MARGIN if self.windows else 0), 1

    def __call__(self, gather: Stations) -> Result:
        gather, picks, headers = self.checked(gather), dict[str, Array](), gather.headers
        if self.windows:
            spans, picks = self.window.spans(gather)
        else:
            spans = self.own_spans(gather, self.window.tmin, self.window.tmax)
        keys = np.empty(len(gather), object)
        keys[:] = [repr(key) for key in sensors(headers)]
        goes_on = headers.flagged(labels.FOLLOWED) & (not self.windows)
        held = {"_terms": self.terms(gather, spans), "_sensor": keys, "_goes_on": goes_on}
        return Result(table=held | ends(gather, spans) | picks, rows=np.arange(len(gather)))

    def _rows(self, row: Columns) -> Columns:
        from supolar.methods.spectral import voices

        count, names = len(self.frequencies), list(row)
        same = {name: np.repeat(row[name], count) for name in names if not name.startswith("_")}
        leading = {name: same.pop(name) for name in names[: names.index("_terms")]}
        found = voices.summary(row["_terms"][0], self.names, self.how)
        return leading | {"frequency": self.frequencies.values.astype(np.float32)} | found | same

    def _closed(self, table: Columns) -> Iterator[Columns]:
        for k, key in enumerate(table["_sensor"]):
            row = rows_of(table, np.array([k]))
            if row["_terms"][0, 0, 9]:
                held = self._open.setdefault(key, row)
                if held is not row:
                    held["_terms"], held["tmax"] = held["_terms"] + row["_terms"], row["tmax"]
            if key in self._open and not row["_goes_on"][0]:
                yield self._rows(self._open.pop(key))

    def tabulate(self, table: Columns) -> Columns:
        return joined(list(self._closed(table)))

    def finish(self, whole: bool) -> Columns:
        super().finish(whole)
        return joined([*map(self._rows, self._open.values())])

    def reach(self) -> Reach:
        return Reach(never="it writes a table")
