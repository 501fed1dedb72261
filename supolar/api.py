"""The Python functions. Each takes the parameters of its program, with the same defaults and checks.

`data` is an array shaped (component, sample) or (station, component, sample), or an ObsPy Stream.
Besides the program's parameters, each function takes:

    dt     the sample interval in s; a Stream brings its own
    t0     the time of the first sample (default 0), for all stations or for each
    x      the stations' positions in m, where the method needs them
    order  the components that an array holds, default "zxy"; for a Stream, those to use
    zpos   "down" if positive z points down
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from supolar.arrays import Given
from supolar.cli import program, streams
from supolar.cli.params import Options
from supolar.cli.windows import Windows
from supolar.messages import UsageError
from supolar.methods import attributes as _attributes
from supolar.methods import hodogram as _hodogram
from supolar.methods.estimators import Estimator, Polarisation
from supolar.native import Array
from supolar.programs import supolattr, supoldir, supolfilt

_FOR_STREAMS = {param.name for group in streams.READS_AND_WRITES.values() for param in group} - {"dt", "order", "zpos"}
_FOR_STREAMS |= {"par", "file", "ensemble", "xkey", "format", "station", "tee", "title", "dpi", "report", "figure"}
_FOR_STREAMS |= {"pickkey", "pickunit", "picks", "table", "tablekey", "output", "src1", "src2", "srckey", "sources"}


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return ",".join(str(int(item) if isinstance(item, bool) else item) for item in np.ravel(value).tolist())


def _options(name: str, params: dict[str, Any], *fixed: str) -> Options:
    for key in _FOR_STREAMS & set(params):
        raise UsageError(f"{key}= belongs to the program {name}; it has no meaning for arrays")
    return program.load(name).parse([*fixed, *(f"{k}={_text(v)}" for k, v in params.items() if v is not None)])


def _prepare(name: str, data: Any, params: dict[str, Any], *fixed: str) -> tuple[Given, Options]:
    t0, x = params.pop("t0", 0.0), params.pop("x", None)
    options = _options(name, params, *fixed)
    return Given(data, options.order or "zxy", options.dt, t0, x, options.zpos == "down"), options


def attributes(data: Any, attr: str | Sequence[str] = "lin", **params: Any) -> dict[str, Array]:
    """Polarisation attributes at every sample, by name. See supolattr."""
    given, options = _prepare("supolattr", data, params | {"attr": attr})
    polarisation = Polarisation(given.gather, supolattr.estimator(options))
    return given.columns({name: _attributes.compute(polarisation, name) for name in options.attr})


def filter_shape(data: Any, **params: Any) -> Any:
    """Keep or remove motion by its shape; the result has the form of `data`. See supolfilt."""
    given, options = _prepare("supolfilt", data, params)
    return given.stations(supolfilt.method(options)(given.gather))


def filter_direction(data: Any, **params: Any) -> Any:
    """Keep or remove motion by its direction; the result has the form of `data`. See supoldir."""
    given, options = _prepare("supoldir", data, params)
    return given.stations(supoldir.method(options)(given.gather))


def hodogram(data: Any, **params: Any) -> dict[str, Any]:
    """The polarisation of one window of each station: the columns of suhodo format=table."""
    given, options = _prepare("suhodo", data, params, "format=table")
    how = Estimator(**options.values(("method", "gamma", "plane")))
    return given.columns(_hodogram.fit(given.gather, Windows(options).of_gather(given.gather), how))
