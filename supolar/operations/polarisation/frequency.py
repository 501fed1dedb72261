"""Attributes in time and frequency, at every sample."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from supolar.methods.gather import Gather
from supolar.methods.polarisation import attributes
from supolar.methods.polarisation.estimators import Estimator
from supolar.methods.spectral.transform import Frequencies
from supolar.native import Array
from supolar.operations.contract import Margin, Needs, Operation, Result, Tuning, Watcher, WholeRecord, within
from supolar.operations.polarisation.attributes import AttributeSettings
from supolar.operations.shared import dead_channels, frequencies
from supolar.operations.shared.components import check_answerable
from supolar.operations.shared.estimation import PlaneSettings, Positions
from supolar.operations.shared.frequencies import SamplingCheck
from supolar.operations.shared.waves import Waves
from supolar.stations.gather import HeadedGather

if TYPE_CHECKING:
    from supolar.methods.spectral.voices import Transform


_AT_ONCE = 1 << 21  # cells, beyond which a result is better made as it is written
_PIECE = 65535  # the most samples in a piece of a record


class Analysis:
    """Some attributes at some frequencies: what the operations that work in the S-transform have in common."""

    def __init__(
        self,
        names: Sequence[str],
        voices: Frequencies,
        how: Estimator,
        plane: PlaneSettings,
        waves: Waves,
        ensemble: str | None = None,
    ) -> None:
        self.names, self.frequencies, self.how = names, voices, how
        self._plane, self._waves, self._ensemble = plane, waves, ensemble
        self.neighbours = attributes.neighbours(names, how)
        self.by_station = not (self.neighbours or how.noise)  # a station's samples are all that it needs
        self.margin = Margin(samples=voices.margin)
        self._sampling = SamplingCheck(voices)

    @classmethod
    def of(cls, settings: AttributeSettings) -> Analysis:
        how = settings.checked_estimator()
        return cls(
            settings.attr, settings.make(Frequencies), how, settings, Waves(settings, settings.attr), settings.ensemble
        )

    def needs(self, *watchers: Watcher) -> Needs:
        needs = Needs(
            time=WholeRecord() if self.how.noise else self.margin,
            stations=within(self.neighbours, self._ensemble),
            watchers=[*watchers, self._sampling],
            tuning=Tuning(most_threads=functools.partial(frequencies.most_threads, self.margin)),
        )
        return self._waves.added_to(needs)

    def estimator(self, components: str) -> Estimator:
        return self.how._replace(plane=self._plane.plane_for(components))

    def checked(self, gather: HeadedGather) -> HeadedGather:
        """The stations with what the attributes need, once they are known to show those and the frequencies."""
        self._sampling(gather)
        check_answerable(self.names, gather.components, self.estimator(gather.components))
        dead_channels.mention(gather)
        return self._waves.of(gather)

    def transform(self, gather: Gather) -> Transform:
        from supolar.methods.spectral.voices import Transform

        return Transform(gather, self.frequencies, self.estimator(gather.components))

    def _slices(self, gather: Gather) -> list[slice]:
        """The stations that are transformed together."""
        from supolar.methods.spectral.voices import ALONE, SLICE

        if not self.by_station:
            return [slice(0, len(gather))] if len(gather) else []
        count = max(round(len(gather) * gather.ns / SLICE), 1)
        step = 1 if gather.ns > ALONE else max(math.ceil(len(gather) / count), 1)
        return [slice(first, first + step) for first in range(0, len(gather), step)]

    def cells(self, gather: Gather) -> Array:
        """(station, attribute x frequency, sample)"""
        cells = np.empty((len(gather), len(self.names), len(self.frequencies), gather.ns), np.float32)
        for rows in self._slices(gather):
            self._fill(cells[rows], gather.rows(rows) if self.by_station else gather)
        return cells.reshape(len(gather), -1, gather.ns)

    def _fill(self, out: Array, gather: Gather) -> None:
        transform = self.transform(gather)
        for group in transform.groups(self.names):
            transform.fill(out[:, :, group.start : group.stop], group, self.names)

    def sums(self, gather: Gather, spans: Sequence[slice]) -> Array:
        """(station, frequency, term): the sums over each station's window, as `voices.sums` gives them."""
        from supolar.methods.spectral import voices

        found = np.zeros((len(gather), len(self.frequencies), voices.term_count(self.names)))
        for rows in self._slices(gather):
            first, *others = spans[rows]
            if any(span.stop > span.start for span in spans[rows]):
                whole = self.transform(gather.rows(rows) if self.by_station else gather)
                for transform, group, span in whole.near(first, self.names):
                    sums = voices.sums(transform[group], [span, *others] * len(group), self.names)
                    found[rows, group.start : group.stop] = sums.reshape(len(group), -1, sums.shape[-1]).swapaxes(0, 1)
        return found


class FrequencyAttributes(Operation[AttributeSettings]):
    """For each attribute, a trace for each frequency.

    They are many times their input. With `deferred`, a large result is given instead as details, a Transform for each
    station, from which a FrequencyWriter makes the traces a few at a time.
    """

    def __init__(self, settings: AttributeSettings, deferred: bool = False) -> None:
        super().__init__(settings)
        self._analysis, self._positions = Analysis.of(settings), Positions(settings)
        self._deferred = deferred
        self._count = len(settings.attr) * len(self._analysis.frequencies)  # of a station's new traces

    def _most_threads(self, dt: float) -> int:
        margin = self._analysis.margin
        if self._deferred and (_PIECE + 2 * margin.count(dt)) * self._count > _AT_ONCE:
            return 1  # the writer shares out the frequencies instead
        return frequencies.most_threads(margin, dt)

    def needs(self) -> Needs:
        tuning = Tuning(block_factor=2, most_threads=self._most_threads)
        return self._analysis.needs(self._positions)._replace(tuning=tuning)

    def __call__(self, gather: HeadedGather) -> Result:
        analysis = self._analysis
        gather = self._positions.of(analysis.checked(gather))
        if self._deferred and analysis.by_station and len(gather) * gather.ns * self._count > _AT_ONCE:
            return Result(details=[analysis.transform(gather.rows(slice(i, i + 1))) for i in range(len(gather))])
        return Result(traces=list(analysis.cells(gather).swapaxes(0, 1)))
