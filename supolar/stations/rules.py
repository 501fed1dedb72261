"""What the user may say about how traces form stations."""

from __future__ import annotations

from typing import Any

import numpy as np

from supolar.io.traces import lengths
from supolar.io.traces.block import Traces
from supolar.io.traces.layout import trace_codes
from supolar.native import Array
from supolar.record import Record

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


class Rules(Record):
    keys: tuple[str, ...] = DEFAULT_KEYS
    compkey: str | None = "trid"
    comps: tuple[int, ...] | None = None
    order: str | None = None
    blocks: str | None = None
    incomplete: str = "error"
    hold: float = 1024  # MB
    needs: str = COMPONENTS  # the components of coded data that the program uses, unless order= says
    others: str = ""  # further components that it needs, by their letters in headers/codes.txt
    optional: bool = False  # a station may lack those

    @property
    def names(self) -> str:
        """The components, in the order in which they are numbered."""
        return COMPONENTS + self.others

    def components(self, coded: bool) -> tuple[int, ...]:
        """The components of a station, as 0, 1 and 2 for z, x and y: for uncoded data, in the stream's order."""
        names = self.order or (self.needs if coded else COMPONENTS)
        return tuple(map(self.names.index, dict.fromkeys(names + self.others * coded)))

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
        trid = self._trids(traces)
        values = trid if self.compkey == "trid" else traces.get(self.compkey) if self.compkey else None
        code: list[Any] = [None] * len(trid) if values is None else values.tolist()
        codes, kinds = self.codes(), {}
        further = {code: slot for slot, name in enumerate(self.others, 3) for code in trace_codes(name)}
        further = {} if "p" in (self.order or "") else further  # then it is known by its place
        labels: list[Any] = code if values is trid else list(zip(trid.tolist(), code, strict=True))
        for label in set(labels):
            what, value = (label, label) if values is trid else label
            auxiliary = what in trace_codes("aux") and not (self.compkey == "trid" and value in codes)
            auxiliary &= not (what in trace_codes("p") and ("p" in (self.order or "") or codes.get(value) == 3))
            otherwise = DEAD if what in trace_codes("dead") else UNCODED
            kinds[label] = further.get(what, AUX) if auxiliary else codes.get(value, otherwise)
        return np.fromiter(map(kinds.__getitem__, labels), np.int64, len(labels))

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
