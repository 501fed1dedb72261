"""The parameters of the S-transform, shared by the operations that work in it."""

from __future__ import annotations

from collections.abc import Callable

from supolar.io.traces import labels
from supolar.messages import UsageError, tally
from supolar.methods.spectral.periods import AUTO
from supolar.methods.spectral.transform import Frequencies
from supolar.methods.stretches import Each
from supolar.native import Array
from supolar.operations import margins
from supolar.operations.base import Columns
from supolar.operations.estimation import Estimating
from supolar.operations.periods import Doubt
from supolar.parameters import kinds
from supolar.parameters.options import GIVEN, Options, Param
from supolar.stations.gather import Stations

_LO_HI_N = kinds.several(kinds.POSITIVE, 3)._replace(expected="LO,HI,N: two frequencies above 0, and how many")
PARAMS = (
    Param("freqs", _LO_HI_N.of("Hz"), None, "LO,HI,N: work at N frequencies from LO to HI Hz, even in their logarithm"),
    Param(
        "cycles",
        kinds.number(1, 100),
        "1",
        "the Gaussian window's width in periods; more sharpens frequency and blurs time",
        {"freqs": GIVEN},
    ),
    Param("periods", kinds.number(0, 1e4), "4", "periods over which the covariance is averaged", {"freqs": GIVEN}),
)


def prepare(options: Options, lengths: str = "wl frame") -> None:
    """The transform has its own windows, which follow the period, and its own method."""
    if not options.freqs:
        return
    fixed = [name for name in lengths.split() if options.get(name) != AUTO]
    options.refuse(" ".join([*fixed, "nw", "win"]), "with freqs=, where periods= and cycles= set the window")
    if "method" in options.params:
        if options.method != "complex" and "method" in options.insisted:
            raise UsageError(f"freqs= takes the complex covariance, and not method={options.method}; leave that out")
        options.given.discard("method")
        options.default("method", "complex")
    options.settings(Frequencies)


class Sampling:
    """Refuses frequencies that the data cannot show. A short stretch between a record's gaps does not stop a run."""

    def __init__(self, options: Options) -> None:
        self.frequencies, self._fitted = options.settings(Frequencies), False
        self._longest = (0, 0.0)

    def check(self, gather: Stations) -> None:
        ns, dt, flagged = gather.ns, gather.interval(), gather.headers.flagged
        cut, fits = bool((flagged(labels.FOLLOWS) | flagged(labels.FOLLOWED)).any()), self.frequencies.fit(ns, dt)
        excused = not (fits or cut) and bool(flagged(labels.PIECE).all())
        self.frequencies.check(ns, dt, whole=not (excused or (cut and fits)))
        self._fitted |= fits
        self._longest = max(self._longest, (ns, dt))
        tally(
            "{} stretches are shorter than the longest period, and their lowest frequencies mean little",
            len(gather) * excused,
        )

    def finish(self, whole: bool) -> None:
        if whole and self._longest[0] and not self._fitted:
            self.frequencies.check(*self._longest)


class Filtering(Estimating):
    """A filter that works in windows or frames or, given freqs=, in the transform."""

    sampling: Sampling | None = None
    doubt: Doubt

    def near(self, dt: float) -> tuple[int, int]:
        o = self.options
        if not self.sampling:
            return margins.sliding(dt, o.wl, o.sl, samples=o.nw), 1
        from supolar.methods.spectral import selection

        return selection.margin(self.sampling.frequencies, dt) + round((o.sl or 0) / dt), 1

    def margin(self, dt: float) -> tuple[int, int]:
        return self.near(dt) if self.sampling else super().margin(dt)

    @property
    def is_local(self) -> bool:
        """Each frequency has its own noise."""
        return not self.options.noise if self.sampling else super().is_local

    def surveyed(self, gather: Stations, each: Each) -> tuple[Stations, int, int]:
        return (gather, *self.near(gather.dt)) if self.sampling else super().surveyed(gather, each)

    def checked(self, gather: Stations, method: Callable[[Stations], Array]) -> Array:
        if self.sampling:
            self.sampling.check(gather)
        filtered = method(self.placed(gather))
        self.doubt(gather)
        return filtered

    def finish(self, whole: bool) -> Columns:
        if self.sampling:
            self.sampling.finish(whole)
        return {}
