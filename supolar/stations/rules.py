"""What the user may say about how traces form stations."""

from __future__ import annotations

import numpy as np

from supolar.frozen import Frozen
from supolar.io.traces import lengths
from supolar.io.traces.block import Traces
from supolar.io.traces.layout import trace_codes
from supolar.native import Array

COMPONENTS = "zxy"
DEFAULT_KEYS = ("fldr", "cdp", "gx", "gy", "gelev")

# What a trace can be, besides component 0, 1 or 2.
AUX, DEAD, UNCODED = -1, -2, -3
_INTERPOLATED = 16384


def plain(trid: Array) -> Array:
    """Without what SEG-Y revision 2 adds to the code of an interpolated trace."""
    return np.where(trid >= _INTERPOLATED, trid - _INTERPOLATED, trid)


def standard_codes(rotated: bool = False) -> Array:
    """The trid of z, x and y."""
    return np.array([list(trace_codes(name))[rotated] for name in COMPONENTS])


class Rules(Frozen):
    keys: tuple[str, ...] = DEFAULT_KEYS
    compkey: str | None = "trid"
    comps: tuple[int, ...] | None = None
    order: str | None = None
    blocks: str | None = None
    incomplete: str = "error"
    hold: float = 1024  # MB
    needs: str = COMPONENTS  # the components of coded data that the program uses, unless order= says
    takes_one: bool = False  # a stream of a single component has stations too
    others: str = ""  # further components that it needs, by their letters in headers/codes.txt
    optional: bool = False  # a station may lack those

    @property
    def names(self) -> str:
        """The components, in the order in which they are numbered."""
        return COMPONENTS + self.others

    def components(self, coded: bool) -> tuple[int, ...]:
        """The components of a station, as 0, 1 and 2 for z, x and y: for uncoded data, in the stream's order."""
        names = self.order or (self.needs if coded else COMPONENTS)
        if coded:
            names += self.others
        return tuple(map(self.names.index, dict.fromkeys(names)))

    def codes(self) -> dict[int, int]:
        """The component that each value of compkey stands for."""
        usual = {code: slot for slot, name in enumerate(self.names) for code in trace_codes(name)}
        if not self.comps:
            return {code: slot for code, slot in usual.items() if slot < 3}
        slots = range(len(self.comps)) if len(self.comps) > 2 else sorted(self.components(True))
        return dict(zip(self.comps, slots, strict=False))

    def _trids(self, traces: Traces) -> Array:
        own = self.compkey == "trid" and max(self.comps or (0,)) >= _INTERPOLATED
        return traces.get("trid") if own else plain(traces.get("trid"))

    def classify(self, traces: Traces) -> Array:
        """Each trace's component, or AUX, DEAD or UNCODED. A dead trace with a code is its component."""
        trids, codes = self._trids(traces).tolist(), self.codes()
        if self.compkey in ("trid", None):
            of_trid = {trid: self._kind(trid, codes.get(trid) if self.compkey else None) for trid in set(trids)}
            return np.fromiter(map(of_trid.__getitem__, trids), np.int64, len(trids))
        pairs = list(zip(trids, traces.get(self.compkey).tolist(), strict=True))
        kinds = {(trid, value): self._kind(trid, codes.get(value)) for trid, value in set(pairs)}
        return np.fromiter(map(kinds.__getitem__, pairs), np.int64, len(pairs))

    def _kind(self, trid: int, component: int | None) -> int:
        """What a trace is, given its trid and the component that its value of compkey stands for, if any."""
        pressure_by_place = "p" in (self.order or "")
        coded_by_trid = self.compkey == "trid" and component is not None
        named_pressure = trid in trace_codes("p") and (pressure_by_place or component == len(COMPONENTS))
        if trid in trace_codes("aux") and not (coded_by_trid or named_pressure):
            further = (slot for slot, name in enumerate(self.others, len(COMPONENTS)) if trid in trace_codes(name))
            return AUX if pressure_by_place else next(further, AUX)
        if component is not None:
            return component
        return DEAD if trid in trace_codes("dead") else UNCODED

    def key_values(self, traces: Traces) -> Array:
        """(trace, key)"""
        columns = [lengths.stated(traces, key) for key in self.keys]
        columns = [np.nan_to_num(values) if values.dtype.kind == "f" else values for values in columns]
        return np.stack(columns, axis=1) if columns else np.zeros((len(traces), 0))

    def dead(self, traces: Traces) -> Array:
        """Which traces are dead."""
        trid, dead = self._trids(traces), np.zeros(len(traces), bool)
        for code in trace_codes("dead"):
            if not (self.compkey == "trid" and code in (self.comps or ())):
                dead |= trid == code
        return dead

    def name(self, key: tuple[float, ...]) -> str:
        return " ".join(f"{name}={value:.15g}" for name, value in zip(self.keys, key, strict=True)) or "key=none"
