"""Write stations that come from no stream: a model's, or an array's."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import BinaryIO

import numpy as np

from supolar.flow import streams
from supolar.io.traces.block import Traces
from supolar.io.traces.convert import blank
from supolar.io.traces.format import Format
from supolar.io.traces.layout import trace_codes
from supolar.io.traces.writer import Writer
from supolar.native import Array
from supolar.operations import synthetic
from supolar.operations.base import Columns
from supolar.parameters.options import Options
from supolar.stations.rules import standard_codes


def traces_of(
    form: Format,
    data: Array,
    dt: float,
    keys: Mapping[str, Array],
    t0: Array | float = 0.0,
    slots: Sequence[int] = (0, 1, 2),
) -> Traces:
    """`data` is (station, component, sample), and `keys` and `t0` have a value for each station."""
    count, size, ns = data.shape
    out = blank(form, size * count, ns, dt, np.repeat(np.zeros(count) + t0, size))
    out.put(data.reshape(-1, ns))
    for name, values in keys.items():
        out.set(name, np.repeat(values, size))
    out.set("tracl", out.numbers)
    out.set("trid", np.tile(np.append(standard_codes(), list(trace_codes("p")))[list(slots)], count))
    out.set("counit", 1)
    return out


def write_model(options: Options, file: BinaryIO | None, truth: Callable[[Columns], None] | None) -> None:
    """Write a model's traces, and hand over its truth table a shot at a time; or do only one of these."""
    writer, written = Writer(file, streams.chosen_format(options, None)) if file else None, 0
    for shot in synthetic.shots(options, bool(writer), bool(truth)):
        if truth:
            truth(shot.truth)
        if writer and shot.data is not None:
            out = traces_of(writer.format, shot.data, options.dt, shot.keys, slots=range(shot.data.shape[1]))
            out.set("tracl", written + out.numbers)
            writer.write(out)
            written += len(out)
