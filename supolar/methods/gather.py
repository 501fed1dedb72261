"""Stations with their sampling: what the methods that need more than the samples take."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np

from supolar.frozen import Frozen
from supolar.messages import DataError, UsageError, notice, tally
from supolar.native import LARGEST, Array

COMPONENTS = "zxy"
ROTATION = (
    "uvw"  # further components: the rates of rotation about z, x and y, right-handed if those are up, north, east
)
_NO_ROTATION = "the stations have no rotation about {} (a channel ?J?); bring it in with supolcat's rotation=1"
LACKING = {name: _NO_ROTATION.format(axis) for name, axis in zip(ROTATION, COMPONENTS, strict=True)}
LACKING["p"] = "the stations have no pressure (trid 11, or a channel ?DH); bring it in with supolcat's p= or aux=keep"

# For each plane, the component that angles start from and the one they turn towards.
PLANES = {"zy": (2, 0), "zx": (1, 0), "xy": (1, 2)}


Kind = TypeVar("Kind", bound="Gather")


class Gather(Frozen):
    data: Array  # (station, 3, sample), float32: the motion along z (up), x and y
    dt: float  # s; 0 if not known
    t0: Array  # each station's start time, s
    x: Array | None = None  # each station's position along the array, m
    components: str = COMPONENTS  # those of z, x, y that were recorded; the rest of `data` is 0
    # (station, sample) by name: whatever else the stations recorded, such as pressure or rates of rotation.
    others: Mapping[str, Array] = MappingProxyType({})
    # Of a stretch of longer traces: what was measured on all of them, by name, with a row for each station.
    known: Mapping[str, Array] = MappingProxyType({})
    kept: slice | None = None  # and the samples whose results are kept; in the margins, a result may be anything
    # Of part of a long record: how many samples came before. A time half-way between two then rounds as in the whole.
    skipped: int = 0

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, name: str) -> Array:
        """(station, sample): one component."""
        if name in self.others:
            return self.others[name]
        if name in LACKING:
            raise DataError(LACKING[name])
        if name not in tuple(self.components):
            raise DataError(
                f"the stations have no {name} component, only {', '.join([*self.components, *self.others])}"
            )
        return self.data[:, COMPONENTS.index(name)]

    def rows(self, which: Array | slice) -> Gather:
        """Some of the stations: their samples, times and positions."""
        x = None if self.x is None else self.x[which]
        others, known = ({name: values[which] for name, values in each.items()} for each in (self.others, self.known))
        return Gather(
            self.data[which], self.dt, self.t0[which], x, self.components, others, known, self.kept, self.skipped
        )

    @property
    def slots(self) -> tuple[int, ...]:
        """Where in `data` the recorded components are."""
        return tuple(COMPONENTS.index(name) for name in self.components)

    @property
    def ns(self) -> int:
        return self.data.shape[-1]

    @property
    def wanted(self) -> slice:
        return self.kept or slice(0, self.ns)

    def around(self: Kind, span: slice, margin: int, grid: int = 1) -> Kind:
        """The samples within `margin` of a span, from a multiple of `grid` on. Only the span's results are kept."""
        first = max(span.start - margin, 0) // grid * grid
        taken, kept = np.s_[..., first : span.stop + margin], slice(span.start - first, span.stop - first)
        others = {name: values[taken] for name, values in self.others.items()}
        t0, skipped = self.t0 + first * self.dt, self.skipped + first
        return self._replace(data=self.data[taken], t0=t0, others=others, kept=kept, skipped=skipped)

    def interval(self, instead: str = "") -> float:
        """The sample interval, for a method that cannot do without it."""
        if not self.dt:
            raise DataError(f"the data have no sample interval; give dt= (seconds){instead}")
        return self.dt

    def check_band(self, f: tuple[float, ...] | None) -> None:
        highest = 0.5 / self.interval()
        if f and f[0] >= highest:
            raise DataError(f"f= begins above the data's highest frequency, {highest:g} Hz")

    def doubt_length(self, name: str, seconds: float) -> None:
        """Say so if a window holds the whole trace wherever it is centred, as one given in milliseconds would."""
        if seconds > 2 * self.ns * self.dt:
            notice(f"{name}={seconds:g} s is far longer than a trace of {self.ns * self.dt:g} s", f"long {name}")

    def positions(self) -> Array:
        if self.x is None:
            raise UsageError("the stations' positions are needed; give x= (metres)")
        return self.x

    def times(self) -> Array:
        """(station, sample)"""
        return self.t0[:, None] + self.interval() * np.arange(self.ns)

    def span(self, station: int, tmin: float | None, tmax: float | None, least: int = 2) -> slice:
        """The samples nearest to tmin and tmax and those between, as far as the trace reaches."""
        if tmin is None and tmax is None:
            return slice(0, self.ns)
        start, dt = float(self.t0[station]), self.interval()
        end = start + (self.ns - 1) * dt
        lo, hi = start if tmin is None else tmin, end if tmax is None else tmax
        first, last = int(max(self._nearest(lo, start), 0)), int(min(self._nearest(hi, start), self.ns - 1))
        if last - first + 1 < least:
            raise DataError(
                f"the window from {lo:g} to {hi:g} s holds fewer than {least} samples of a trace "
                f"that runs from {start:g} to {end:g} s"
            )
        return slice(first, last + 1)

    def ends_between(self, limits: Array) -> Array:
        """(station, 2): the ends of the same for each station's own two times, however few samples they hold."""
        return np.clip(self._nearest(limits, self.t0[:, None]) + np.array([0, 1]), 0, self.ns).astype(int)

    def _nearest(self, times: Array | float, starts: Array | float) -> Any:
        """The samples nearest to these times. A tie falls as it would in the whole record, which has no `skipped`."""
        dt = self.interval()
        return np.rint((times - (starts - self.skipped * dt)) / dt) - self.skipped


def ends_of(spans: Sequence[slice]) -> Array:
    """(2, station): the first sample of each span, and the one after its last."""
    return np.array([[span.start for span in spans], [span.stop for span in spans]], np.int64)


def finite(samples: Array, count: bool = True) -> Array:
    """The samples with 0 for NaN and infinities, which a notice may `count`. If there are none, the same array."""
    if not samples.size or (samples.max() <= LARGEST and samples.min() >= -LARGEST):
        return samples
    good = np.abs(samples) <= LARGEST
    if count:
        tally("{} NaN or infinite samples were taken as 0", good.size - int(np.count_nonzero(good)))
    return np.where(good, samples, samples.dtype.type(0))


def divide(top: Array | float, bottom: Array) -> Array:
    """top / bottom, and 0 where the bottom is 0."""
    out = np.zeros(np.broadcast_shapes(np.shape(top), bottom.shape), np.result_type(top, bottom))
    return np.divide(top, bottom, out=out, where=bottom != 0)


def dot(a: Array, b: Array) -> Array:
    """The scalar product over the component axis."""
    total = a[:, 0] * b[:, 0]
    total += a[:, 1] * b[:, 1]
    total += a[:, 2] * b[:, 2]
    return total


def length(vectors: Array) -> Array:
    """The length of each vector, by way of float64 so that no amplitude is too large or small to square."""
    wide = vectors.astype(np.float64)
    return np.sqrt(dot(wide, wide))


def peak_scale(data: Array) -> Array:
    """For each station, the power of two that brings its peak near 1, so that float32 can square it."""
    exponent = np.frexp(np.maximum(data.max(axis=(1, 2), keepdims=True), -data.min(axis=(1, 2), keepdims=True)))[1]
    return np.ldexp(np.float32(1), -np.clip(exponent, -126, 126))


def even_spacing(x: Array) -> bool:
    """Whether increasing positions lie within a tenth of a step of even ones."""
    return bool(np.abs(x - np.linspace(x[0], x[-1], len(x))).max() < 0.1 * np.ptp(x) / (len(x) - 1))


def in_slices(function: Callable[[Gather], Sequence[Array]], gather: Gather, samples: int = 1 << 15) -> list[Array]:
    """Apply a function that gives several arrays a few stations at a time, to bound its temporary ones."""
    step = max(1, samples // gather.ns)
    if len(gather) <= step:
        return list(function(gather))
    parts = [function(gather.rows(slice(i, i + step))) for i in range(0, len(gather), step)]
    return [np.concatenate(each) for each in zip(*parts, strict=True)]
