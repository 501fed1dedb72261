"""The parameters of supolattr, for traces and for tables."""

from __future__ import annotations

from supolar.messages import UsageError
from supolar.methods.polarisation.attributes import rates_needed
from supolar.operations.polarisation.attributes import AttributeSettings
from supolar.operations.shared import figures, frequencies
from supolar.operations.shared.windows import WindowSettings
from supolar.parameters import kinds
from supolar.parameters.param import Param


class _TableWindow(
    WindowSettings,
    title="Window, for a table; there wl= is its length after tmin= or a pick",
    only={"format": ("table", "peak")},
):
    pass


class SpectraSettings(AttributeSettings, _TableWindow):
    """All of supolattr's parameters."""

    attr = AttributeSettings.attr
    format = Param(
        kinds.choice(("traces", "table", "peak")), "traces", "traces; or with freqs=, table, or the peak of H/V"
    )
    segment = frequencies.SEGMENT.within({"format": ("table", "peak")})
    transient = frequencies.TRANSIENT
    file = Param(
        kinds.FILE, None, "BASE: write BASE.lin and so on, in place of stdout", {"format": ("traces",)}
    ).for_programs()
    station = figures.STATION.for_functions()

    @property
    def _slides(self) -> bool:
        return self.format == "traces"

    def complete(self) -> None:
        if self.format != "traces" and not self.freqs:
            raise UsageError("a table needs freqs=LO,HI,N; for one row of all frequencies together, there is suhodo")
        if self.format == "peak":
            self.set_default("segment", 60.0)
            self.set_default("attr", ("hv",))
            if self.attr != ("hv",) or (self.freqs or (0, 0, 0))[2] < 3:
                raise UsageError("format=peak is that of attr=hv alone, and needs 3 frequencies or more")
        if self.segment:
            self.refuse("cycles periods noise nsta slow pickkey picks autopick wl", "with segment=")
            if of_cells := [name for name in self.attr if name in ("spread", "wavetype") or rates_needed([name])]:
                raise UsageError(f"segment= does not give {of_cells[0]}")
        super().complete()
        self.at_most_one("file out")
