"""Figures in time and frequency: panels under a seismogram, or curves against frequency."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

from supolar.messages import DataError, UsageError, notice
from supolar.methods.spectral import voices
from supolar.methods.spectral.view import View
from supolar.native import Array
from supolar.operations import estimation, frequencies
from supolar.operations.base import Result
from supolar.operations.spectral import OverWindow, sensors
from supolar.parameters.options import Options
from supolar.stations.gather import Stations
from supolar.stations.headers import Headers

TYPES = {
    "tf": "attributes in time and frequency, under the seismogram; the default with freqs=",
    "curve": "those of the time from tmin= to tmax= against frequency, with their spread",
}
USUAL = {"tf": ("amp", "dop", "ellip", "azimuth", "dip"), "curve": ("amp", "hv", "ellip", "azimuth")}
MOST = {"tf": 4, "curve": 100}  # stations


def prepare(options: Options) -> None:
    options.default("type", "tf")
    if not options.freqs:
        raise UsageError(f"type={options.type} needs freqs=LO,HI,N")
    if options.type not in TYPES:
        raise UsageError(f"freqs= has no effect with type={options.type}; it draws type=tf or type=curve")
    if options.freqs[2] < 2:
        raise UsageError("a figure needs 2 frequencies or more; raise N in freqs=LO,HI,N")
    options.default("attr", USUAL[options.type])
    options.refuse("xkey", "with freqs=")
    estimation.default_plane(options)
    frequencies.prepare(options, "wl")


def only_first(count: int) -> str:
    return f"drawing the first {f'{count} stations' if count > 1 else 'station'}; station= chooses others"


class Panels(NamedTuple):
    """Attributes in time and frequency that were computed already."""

    views: Sequence[View]
    f: Array
    attributes: int

    def draw(self, names: Sequence[str], options: Options) -> Any:
        from supolar.plot import timefrequency

        for view in self.views:
            view.names = names
        return timefrequency.panels([view.drawn() for view in self.views], self.f, names, options.fade, options.title)


class Picture(OverWindow):
    """Each sensor is drawn once, however many pieces its record has."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.chosen, self.panels = options.station, options.type == "tf"
        self._most = MOST[options.type] if self.chosen or not self.panels else 1
        self._views, self._lock = dict[Any, View | None](), threading.Lock()
        self._more = False

    def placed(self, gather: Stations) -> Stations:
        return gather

    def look(self, headers: Headers) -> None:
        for key, number in zip(sensors(headers), headers.key("station").tolist(), strict=True):
            if key in self._views or (self.chosen and not any(number in span for span in self.chosen)):
                continue
            if len(self._views) < self._most:
                self._views[key] = None
            else:
                self._more = True

    def _view(self, gather: Stations, i: int, span: slice, key: Any, label: str) -> View:
        with self._lock:
            view = self._views[key] = self._views[key] or View(label, gather.dt, gather.components)
        view.add(self.transform(gather.rows(slice(i, i + 1))), self.names, span)
        return view

    def __call__(self, gather: Stations) -> Result:
        if not gather.has_headers:
            self.look(gather.headers)
        keys, o = sensors(gather.headers), self.options
        if not (rows := [i for i, key in enumerate(keys) if key in self._views]):
            return Result()
        spans, labels = self.own_spans(self.checked(gather), o.tmin, o.tmax), gather.labels(o.key)
        rows = [i for i in rows if spans[i].stop > spans[i].start]
        if self.panels:
            return Result(details=[(keys[i], self._view(gather, i, spans[i], keys[i], labels[i])) for i in rows])
        terms = self.terms(gather, [span if i in rows else slice(0, 0) for i, span in enumerate(spans)])
        return Result(details=[(keys[i], (labels[i].partition("  0 s is")[0], terms[i])) for i in rows])

    def figure(self, details: Sequence[Any]) -> Any:
        from supolar.plot import timefrequency

        o, f = self.options, self.frequencies.values
        if self._more:
            notice(only_first(self._most))
        if self.panels:
            if min(view.samples for _, view in details) < 2:
                raise DataError("there are fewer than 2 samples to draw")
            return timefrequency.panels(
                [view.drawn() for view in dict(details).values()], f, self.names, o.fade, o.title
            )
        totals: dict[Any, Any] = {}
        for key, (label, terms) in details:
            totals[key] = (totals[key][0], totals[key][1] + terms) if key in totals else (label, terms)
        found = [(label, voices.summary(terms, self.names, self.how)) for label, terms in totals.values()]
        return timefrequency.curves(found, f, self.names, o.title)
