"""Read a stream for drawing: as stations, as attribute traces, or as traces of one component."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from supolar.engine import choice, loop
from supolar.engine.input import Input
from supolar.engine.records import padding
from supolar.engine.records.identity import RecordKey, record_keys
from supolar.engine.records.pieces import in_pieces
from supolar.engine.writers.figures import FigureWriter
from supolar.engine.writers.screen import FigureDestination
from supolar.io.lookahead import Lookahead
from supolar.io.traces import labels
from supolar.io.traces.block import Traces
from supolar.messages import DataError, UsageError, notice, tally
from supolar.methods.gather import Gather
from supolar.methods.polarisation.attributes import OF_PRESSURE
from supolar.operations.contract import Margin
from supolar.operations.drawing import columns, comparison, estimates, stored_panels
from supolar.operations.drawing.axis import Axis
from supolar.operations.drawing.columns import Column, Section
from supolar.operations.drawing.frequency import Panels, in_frequency
from supolar.operations.drawing.overview import Overview
from supolar.operations.drawing.settings import PlotSettings
from supolar.operations.shared import figures
from supolar.operations.shared.picks import InKey
from supolar.operations.shared.waves import Waves
from supolar.operations.shared.windows import seconds
from supolar.stations import presence
from supolar.stations.batch import Batch
from supolar.stations.headers import Headers
from supolar.stations.rules import AUX


class _Drawn(NamedTuple):
    """What is drawn of one station, or of one piece of a long record."""

    headers: Headers
    gather: Gather  # its panels, between tmin and tmax
    estimates: Sequence[str]  # the names of the first panels, if those are attributes that were computed here


class Collector:
    """Reads one input. Its `kind` turns out to be stations, attributes or traces."""

    def __init__(self, settings: PlotSettings, source: Input) -> None:
        self.source, self.settings = source, settings
        self.kind, self._singles = "stations", 0
        self._panels: Panels | None = None
        self._axis: Axis | None = None
        self._waves = Waves(settings, settings.attr or ())

    def _alone(self, traces: Traces) -> Batch:
        """Each trace as a station of its own."""
        first, self._singles = self._singles + 1, self._singles + len(traces)
        return Batch.of_single_traces(traces, first, self.source.rules.dead(traces))

    def _by_mark(self, blocks: Iterable[Traces], marks: list[int]) -> Iterator[Batch]:
        rest, first, size = None, 1, len(marks)
        for block in blocks:
            if rest and rest.shape == block.shape:
                block = Traces(
                    block.shape, *(np.concatenate([vars(rest)[k], vars(block)[k]]) for k in ("raw", "t0", "numbers"))
                )
            elif rest:
                break
            index = np.arange(len(block) - len(block) % size).reshape(-1, size)
            if (odd := (labels.marks(block)[index] != marks).any(axis=1)).any():
                rest = block[index[odd][0]]
                break
            yield Batch(block, index, tuple(range(size)), np.zeros(len(block), bool), first)
            rest, first = block[index.size :], first + len(index)
        if rest:
            raise DataError(
                f"trace {rest.numbers[0]}: its station lacks one of the {size} attributes; see the key mark"
            )

    def _batches(self) -> Iterator[Batch]:
        source = self.source
        pressure = "p" if set(self.settings.attr or ()) & set(OF_PRESSURE) else ""
        if further := pressure + self._waves.others:
            source.rules = source.rules._replace(others=further, optional=True)
        coded, first, blocks = source.look(source.traces())
        if first and not (coded or source.rules.order or source.rules.blocks):
            marks = np.concatenate([labels.marks(block) for block in first]).tolist()
            if all(marks) and stored_panels.by_frequency(first):
                self.kind = "traces"
                if self.settings.type in (None, "attr") and self.settings.group:
                    self._panels = stored_panels.collect(blocks, self.settings)
                    return
            elif all(marks):
                self.kind = "attributes"
                yield from self._by_mark(blocks, list(dict.fromkeys(marks)))
                return
            if presence.keys_never_repeat(first, source.rules):
                self.kind = "traces"
        if self.kind == "traces" or not self.settings.group:
            self.kind = "traces"
            yield from map(self._alone, blocks)
            return
        for batch in source.group(blocks, coded, singles=not source.rules.order):
            others = batch.traces[batch.loose()]
            if source.grouper and source.grouper.passed_singles:
                self.kind, batch = "traces", self._alone(others[source.rules.classify(others) != AUX])
            left_out = len(others) - len(batch) if self.kind == "traces" else len(others)
            tally("{} traces belong to no station and are not drawn", left_out)
            yield batch

    def _gather(self, batch: Batch) -> Gather:
        if self.kind == "stations":
            return self._waves.of(self.source.gather([batch]))
        if self.kind == "traces":
            return Gather(batch.data()[:, :1], batch.traces.shape.dt, batch.t0)
        data = batch.samples(batch.index.ravel(), count=False).reshape(*batch.index.shape, -1)
        return Gather(data, batch.traces.shape.dt, batch.t0)

    def _with_picks(self, gather: Gather, headers: Headers) -> Gather:
        if not self.settings.pickkey:
            return gather
        picks, picked = np.full(len(headers), np.nan), InKey(self.settings.pickkey, self.settings.pickunit).of(headers)
        picks[picked.rows] = picked.times
        return gather._replace(known={**gather.known, columns.PICK: picks})

    def _axis_of(self, headers: Headers) -> Axis:
        """By default a section's stations are labelled as in a comparison, unless they have names."""
        settings = self.settings
        is_section = self.kind != "traces" and settings.type not in ("curve", "tf") and not any(headers.ids)
        return Axis.of(headers, "auto" if is_section and not settings.given("xkey") else settings.xkey)

    def _columns(self, batches: Iterable[Batch]) -> Iterator[Column]:
        for whole in batches:
            for batch in choice.chosen(whole, self.settings.station):
                headers = Headers([batch])
                self._axis = self._axis or self._axis_of(headers if len(batch) > 1 else Headers([whole]))
                places = self._axis.values(headers)
                gather = self._with_picks(self._gather(batch), headers)
                yield from columns.columns(gather, headers, places, *self.settings.times_to_read())

    def _drawn(self, station: Batch, own: slice, estimated: bool) -> _Drawn:
        """Of a station's samples, `own` are drawn as far as they lie between tmin and tmax."""
        settings, headers = self.settings, Headers([station])
        gather = self._gather(station)._replace(kept=own)
        found = estimates.computed(settings, gather) if estimated else {}
        data = np.stack([*found.values()], axis=1) if found else gather.data
        if found and settings.type == "curve":
            data = np.concatenate([data, gather.data], axis=1)
        t0 = np.round(gather.t0 + own.start * gather.dt, 9)
        gather = Gather(data[..., own], gather.dt, t0, components=gather.components)
        start, end = (None if np.isinf(t) else t for t in seconds(headers, settings.tmin, settings.tmax))
        span = gather.span(0, start, end, least=1)
        return _Drawn(headers, gather._replace(data=gather.data[..., span], t0=t0 + span.start * gather.dt), [*found])

    def _pieces(self, batches: Iterable[Batch]) -> Iterator[_Drawn]:
        settings = self.settings
        estimated = self.kind == "stations" and settings.type in ("attr", "vectors", "curve")
        request = padding.Request(
            margin=estimates.margin(settings) if estimated else Margin(),
            window=lambda headers: seconds(headers, settings.tmin, settings.tmax),
            record_offsets=self.kind == "stations" and settings.demean,
        )
        relative = estimated and estimates.is_relative(settings)  # to all that is drawn of a record, as of any trace
        if relative:
            batches = (run for batch in batches for run in choice.chosen(batch, settings.station))
            request = request._replace(
                margin=Margin(), window=lambda headers: seconds(headers, *settings.times_to_read()), taken_whole="all"
            )
        for batch in padding.padded(batches, request, settings.hold):
            for run in choice.chosen(batch, settings.station):
                for k in range(len(run)):
                    yield self._drawn(run[k : k + 1], slice(0, run.traces.shape.ns) if relative else run.own, estimated)

    def _overview(self, batches: Iterable[Batch]) -> Section:
        """One column for each sensor, however many pieces it has."""
        view, motion, sensors = None, None, dict[RecordKey, Headers]()
        for headers, gather, names in self._pieces(batches):
            key = record_keys(headers)[0]
            if key not in sensors:
                sensors[key] = headers.without_samples()
            amplitudes = self.kind != "attributes" and self.settings.type in (None, "wiggle", "image", "curve")
            t0, dt, values = float(gather.t0[0]), gather.interval(), gather.data[0]
            view = view or Overview(t0, dt, amplitudes and not names)
            view.add(key, t0, dt, values[: len(names) or None])
            if 0 < len(names) < len(values):
                motion = motion or Overview(t0, dt, envelope=True)
                motion.add(key, t0, dt, values[len(names) :])
        if view is None:
            raise DataError("there is no complete station to draw")
        if view.width > 1:
            what = "the least and the greatest sample" if view.envelope else "one sample"
            notice(f"drawing {what} in every {view.width * view.dt:.4g} s; tmin= and tmax= choose a part to see whole")

        def as_gather(overview: Overview) -> Gather:
            data, t0, dt = overview.drawn()
            return Gather(data, dt, np.full(len(data), t0), components=gather.components)

        if (shown := as_gather(view)).ns < 2:
            raise DataError("there are fewer than 2 samples to draw")
        each = list(sensors.values())
        axis = Axis.of(each[0], self.settings.xkey)
        places = np.concatenate([axis.values(headers) for headers in each])
        picks = [self._with_picks(shown, headers).known.get(columns.PICK, [np.nan])[0] for headers in each]
        found = Section(
            shown._replace(known={columns.PICK: np.array(picks)}),
            places,
            self.kind,
            [],
            estimates=names,
            axis=axis.label,
        )
        found = found._replace(motion=as_gather(motion) if motion else None)
        return columns.named(found, [one.ids[0] for one in each], [columns.origins(one)[0] for one in each])

    def collect(self) -> Section | Panels:
        settings, ahead = self.settings, Lookahead(filter(len, self._batches()))
        first = next(iter(ahead), None)
        if self._panels:
            return self._panels
        batches = choice.until_last(ahead.replay(), settings.station, self.source.is_file)
        if first and in_pieces(first) and settings.group and settings.type != "offline":
            return self._overview(batches)
        section = columns.collect(self._columns(batches))
        return section._replace(kind=self.kind, axis=self._axis.label if self._axis else "")


def draw_files(settings: PlotSettings) -> None:
    """Draw the files that a call names, or stdin."""
    settings = settings.for_inputs(len(settings.files))
    paths = [None if path == "-" else path for path in settings.files or ["-"]]
    if paths.count(None) > 1:
        raise UsageError("- is stdin, which can be read only once")
    destination = FigureDestination(settings.out, settings.format, settings.dpi)
    if settings.freqs:
        operation = in_frequency(settings)
        return loop.run(
            operation, Input(settings.reading(operation.needs()), paths[0]), FigureWriter(operation, destination)
        )
    sources, inputs = [Input(settings.reading(), path) for path in paths], []
    with destination.opened() as put:
        for path, source in zip(paths, sources, strict=True):
            try:
                inputs.append(Collector(settings, source).collect())
            except DataError as error:
                raise DataError(f"{path}: {error}" if path and path not in str(error) else str(error)) from None
        names = [os.path.splitext(os.path.basename(path or "stdin"))[0] for path in paths]
        names = names if len(set(names)) == len(names) else [path or "stdin" for path in paths]
        put(comparison.draw(settings, inputs, figures.LABELS.parse(names)))
