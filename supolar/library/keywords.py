"""The arguments and keywords that functions have in common."""

from __future__ import annotations

import numpy as np

from supolar.flow import streams
from supolar.library.function import Argument
from supolar.operations.base import Operation
from supolar.parameters import kinds
from supolar.parameters.options import Param

DATA = Argument(
    "data",
    "Data",
    "An array shaped (component, sample) or (station, component, sample), an ObsPy Stream, or a Dataset from "
    "`read` or `synthetic`. It is not changed.",
)
SECOND = Argument(
    "second",
    "Data",
    "For four components: the same stations from the source along y, `data` being from the source along x.",
    optional=True,
)

# What stands in for headers.
STATED = (
    Param("dt", kinds.number(1e-9, 1e8).of("s"), None, "the sample interval; a Stream or a Dataset brings its own"),
    Param("t0", kinds.each(kinds.TIME), "0", "without headers: the time of the first sample, for all stations or each"),
    Param("x", kinds.each(kinds.NUMBER.of("m")), None, "without headers: each station's position along the array"),
)
PRESSURE = Param(
    "p",
    kinds.Kind(lambda given: np.asarray(given, np.float64), "an array of numbers", "ArrayLike"),
    None,
    "with an array of motion: the pressure, shaped (station, sample) or (sample,)",
)
_IN_PYTHON = {
    "order": "the components that an array or adjacent uncoded traces hold, default zxy; two letters choose two",
    "picks": "a time for each station; or a file with a table of them, in a column named pick, first_break, time or t",
}


def in_words(params: tuple[Param, ...]) -> tuple[Param, ...]:
    return tuple(param._replace(help=_IN_PYTHON.get(param.name, param.help)) for param in params)


def of(operation: type[Operation], *more: Param) -> tuple[Param, ...]:
    """An operation's own parameters, then those that describe the data."""
    shared = (param for group in operation.SHARED.values() for param in group)
    return in_words((*operation.PARAMS, *more, *shared, *STATED, *streams.STATIONS))
