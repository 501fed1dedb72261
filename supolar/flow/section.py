"""Read a stream for drawing: as stations, as attribute traces, or as traces of one component."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from supolar.flow import choice, panels, seams
from supolar.flow.streams import Input
from supolar.io.traces.block import Traces
from supolar.messages import DataError, notice, tally
from supolar.methods.gather import Gather
from supolar.methods.polarisation.attributes import OF_PRESSURE
from supolar.operations import section as drawing
from supolar.operations.picture import Panels
from supolar.operations.windows import seconds
from supolar.stations import geometry, section
from supolar.stations.batch import Batch
from supolar.stations.headers import Headers
from supolar.stations.overview import Overview
from supolar.stations.rules import AUX


def _keys_never_repeat(source: Input, first: list[Traces]) -> bool:
    keys = np.concatenate([source.rules.key_values(block) for block in first])
    return bool(source.rules.keys) and bool((keys[1:] != keys[:-1]).any(axis=1).all())


class Collector:
    def __init__(self, source: Input) -> None:
        self.source, self.options = source, source.options
        self.kind, self._singles = "stations", 0
        self._panels: Panels | None = None

    def _alone(self, traces: Traces) -> Batch:
        """Each trace as a station of its own."""
        first, self._singles = self._singles + 1, self._singles + len(traces)
        return Batch(traces, np.arange(len(traces))[:, None], (0,), self.source.rules.dead(traces), first)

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
            if (odd := (block.get("mark")[index] != marks).any(axis=1)).any():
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
        if set(self.options.attr or ()) & set(OF_PRESSURE):
            source.rules = source.rules._replace(others="p", optional=True)
        coded, first, blocks = source.look(source.traces())
        if first and not (coded or source.rules.order or source.rules.blocks):
            marks = np.concatenate([block.get("mark") for block in first]).tolist()
            if all(marks) and panels.by_frequency(first):
                self.kind = "traces"
                if self.options.type in (None, "attr") and self.options.group:
                    self._panels = panels.collect(blocks, self.options)
                    return
            elif all(marks):
                self.kind = "attributes"
                yield from self._by_mark(blocks, list(dict.fromkeys(marks)))
                return
            if _keys_never_repeat(source, first):
                self.kind = "traces"
        if self.kind == "traces" or not self.options.group:
            self.kind = "traces"
            yield from map(self._alone, blocks)
            return
        for batch in source.group(blocks, coded, singles=not source.rules.order):
            others = batch.traces[batch.loose()]
            if source.grouper and source.grouper.passed_singles:
                self.kind, batch = "traces", self._alone(others[source.rules.classify(others) != AUX])
            tally(
                "{} traces belong to no station and are not drawn", len(others) - (self.kind == "traces") * len(batch)
            )
            yield batch

    def _gather(self, batch: Batch) -> Gather:
        if self.kind == "stations":
            return self.source.gather([batch])
        if self.kind == "traces":
            return Gather(batch.data()[:, :1], batch.traces.shape.dt, batch.t0)
        data = np.nan_to_num(batch.traces.samples()[batch.index], posinf=0, neginf=0)
        return Gather(data, batch.traces.shape.dt, batch.t0)

    def _columns(self, batches: Iterable[Batch]) -> Iterator[section.Column]:
        for whole in batches:
            for batch in choice.chosen(whole, self.options.station):
                labels = geometry.scaled(headers := Headers([batch]), self.options.xkey)
                yield from section.columns(self._gather(batch), headers, labels, *drawing.limits(self.options))

    def _pieces(self, batches: Iterable[Batch]) -> Iterator[tuple[Batch, Gather, Sequence[str]]]:
        """Each station, with what is to be drawn of it between tmin and tmax, and the names of those panels."""
        o = self.options
        estimated = self.kind == "stations" and o.type in ("attr", "vectors")
        needs = seams.Needs(
            lambda dt: (drawing.margin(o, dt) * estimated, 1),
            lambda headers: seconds(headers, o.tmin, o.tmax),
            level=self.kind == "stations" and o.demean,
        )
        for whole in seams.extended(batches, needs, o.hold):
            for batch in choice.chosen(whole, o.station):
                for one in (batch[k : k + 1] for k in range(len(batch))):
                    piece, at = one.cores[0] if isinstance(one, seams.Extended) else (one, 0)
                    gather = self._gather(one)
                    found = drawing.estimates(o, gather) if estimated else {}
                    data = np.stack([*found.values()], axis=1) if found else gather.data
                    gather = gather._replace(data=data[..., at : at + piece.traces.shape.ns], t0=piece.t0)
                    lo, hi = (None if np.isinf(t) else t for t in seconds(Headers([piece]), o.tmin, o.tmax))
                    span = gather.span(0, lo, hi, least=1)
                    yield (
                        piece,
                        gather._replace(data=gather.data[..., span], t0=piece.t0 + span.start * gather.dt),
                        [*found],
                    )

    def _overview(self, batches: Iterable[Batch]) -> section.Section:
        """One column for each sensor, however many pieces it has."""
        view, sensors = None, dict[Any, Headers]()
        for piece, gather, estimates in self._pieces(batches):  # noqa: B007
            if (key := seams.sensor(piece)) not in sensors:
                header = piece.traces.raw[piece.leaders, : piece.traces.shape.header]
                traces = Traces(piece.traces.shape, header, piece.t0, piece.numbers)
                sensors[key] = Headers([Batch(traces, np.zeros((1, 1), int), (0,), np.zeros(1, bool), piece.first)])
            amplitudes = self.kind != "attributes" and self.options.type in (None, "wiggle", "image")
            view = view or Overview(float(gather.t0[0]), gather.interval(), amplitudes)
            view.add(key, float(gather.t0[0]), gather.interval(), gather.data[0])
        if view is None:
            raise DataError("there is no complete station to draw")
        if view.width > 1:
            what = "the least and the greatest sample" if view.envelope else "one sample"
            notice(f"drawing {what} in every {view.width * view.dt:.4g} s; tmin= and tmax= choose a part to see whole")
        data, t0, dt = view.drawn()
        if data.shape[-1] < 2:
            raise DataError("there are fewer than 2 samples to draw")
        each = list(sensors.values())
        labels = np.concatenate([geometry.scaled(headers, self.options.xkey) for headers in each])
        drawn = Gather(data, dt, np.full(len(data), t0), components=gather.components)
        found = section.Section(drawn, labels, self.kind, [], estimates=estimates)
        return section.named(
            found, [headers.ids[0] for headers in each], [section.origins(headers)[0] for headers in each]
        )

    def collect(self) -> section.Section | Panels:
        o, found = self.options, filter(len, self._batches())
        first = list(itertools.islice(found, 1))
        if self._panels:
            return self._panels
        batches = choice.until_last(itertools.chain(first, found), o.station, self.source.is_file)
        if self.source.rules.order and not o.order:
            o.default("order", self.source.rules.order)
            drawing.prepare(o)
        if first and seams.in_pieces(first[0]) and o.group and o.type != "offline":
            return self._overview(batches)
        return section.collect(self._columns(batches))._replace(kind=self.kind)
