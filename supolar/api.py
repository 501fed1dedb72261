"""The Python functions. Each takes the parameters of its program, with the same defaults and checks.

`data` is an array shaped (component, sample) or (station, component, sample), or an ObsPy Stream.
Besides the program's parameters, each function takes:

    dt     the sample interval in s; a Stream brings its own
    t0     the time of the first sample (default 0), for all stations or for each
    x      the stations' positions in m, where the method needs them
    order  the components that an array holds, default "zxy"; for a Stream, those to use
    zpos   "down" if positive z points down
    picks  where the program takes a table of picks: a time in s for each station
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from supolar.arrays import Given
from supolar.cli import program
from supolar.flow import streams
from supolar.messages import UsageError
from supolar.methods.imaging import location
from supolar.methods.orientation import rotation
from supolar.methods.polarisation import attributes as _attributes
from supolar.methods.polarisation import hodogram as _hodogram
from supolar.methods.polarisation.estimators import Estimator, Polarisation
from supolar.native import Array
from supolar.operations import velocities
from supolar.operations.windows import Windows
from supolar.parameters.options import Options
from supolar.programs import supolattr, supoldir, supolfilt, supolgain, supolloc, supolrot, supolsep, supolsplit

_FOR_STREAMS = {param.name for group in streams.READS_AND_WRITES.values() for param in group} - {"dt", "order", "zpos"}
_FOR_STREAMS |= {"par", "file", "ensemble", "xkey", "format", "station", "tee", "title", "dpi", "report"}
_FOR_STREAMS |= {"pickkey", "pickunit", "table", "tablekey", "anglekey", "src1", "src2", "srckey", "sources"}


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
    picks = params.pop("picks", None)
    if picks is not None:  # as if a header key held them
        if name not in ("suhodo", "supolsplit") and "orient=1" not in fixed:
            raise UsageError("picks= has no effect here; leave it out")
        if params.get("autopick"):
            raise UsageError("give picks= or autopick=, not both")
        fixed = (*fixed, "pickkey=picks")
    options = _options(name, params, *fixed)
    return Given(data, options.order or "zxy", options.dt, t0, x, options.zpos == "down", picks), options


def _spans(given: Given, options: Options) -> list[slice]:
    return Windows(options).of_gather(given.gather, given.picks)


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
    return given.columns(_hodogram.fit(given.gather, _spans(given, options), how))


def gain(data: Any, **params: Any) -> Any:
    """One gain for all of a station's components; the result has the form of `data`. See supolgain."""
    given, options = _prepare("supolgain", data, params)
    return given.stations(supolgain.method(options)(given.gather))


def rotate(data: Any, angle: ArrayLike = 0.0, tilt: ArrayLike = 0.0, inv: bool = False, **params: Any) -> Any:
    """Turn x towards y by `angle`, then z towards x by `tilt`; each is one value, or one for each station."""
    given, options = _prepare("supolrot", data, params, "angle=0")
    options.refuse(" ".join(set(params) - {"dt", "order", "zpos"}), "on arrays")
    angles, tilts = given.each(angle, "angle"), given.each(tilt, "tilt")
    supolrot.check_components(options.order or "zxy", bool(angles.any()), bool(tilts.any()))
    return given.stations(rotation.rotate(given.gather.data, rotation.matrices(angles, tilts, inverse=inv)))


def orient(data: Any, **params: Any) -> dict[str, Any]:
    """The angle and tilt that orient each station, with quality and polarity. See supolrot orient=1."""
    given, options = _prepare("supolrot", data, params, "orient=1")
    return given.columns(rotation.orient(given.gather.data, _spans(given, options), options.arrival == "down"))


def locate(data: Any = None, **params: Any) -> dict[str, Array]:
    """The y and depth of the events in a section or, without data, of t= and angles=. See supolloc."""
    if (data is None) != ("t" in params):
        raise UsageError("give a section, or t= and angles=")
    if data is None:
        return supolloc.given_events(_options("supolloc", params))
    given, options = _prepare("supolloc", data, params)
    (how, events), gather = supolloc.finder(options), given.gather
    rows, found = events.find(location.measure(gather, how), gather.t0, gather.interval())
    return supolloc.placed({"station": rows + 1} | found, velocities.layers(options), options.threshold)


def waves(data: Any, **params: Any) -> dict[str, Array]:
    """The plane waves that cross an array: the columns of supolsep format=table."""
    given, options = _prepare("supolsep", data, params, "format=table")
    _, rows, table = supolsep.Separator(options)(given.gather)
    return {"station": rows + 1} | table


def separate(data: Any, scalar: bool = False, **params: Any) -> Any:
    """The chosen waves or modes, in the form of `data` or as one array of amplitudes. See supolsep.

    In a VSP, `x` is elevation unless xpos="down".
    """
    given, options = _prepare("supolsep", data, params, f"format={'scalar' if scalar else 'stations'}")
    found = supolsep.Separator(options)(given.gather)[0]
    return found[:, 0] if scalar else given.stations(found)


def _split(form: str, data: Any, second: Any, params: dict[str, Any]) -> tuple[Given, supolsplit.Result]:
    fixed = [f"format={form}"] + ["srckey=ep"] * (second is not None)
    given, options = _prepare("supolsplit", data, dict(params), *fixed)
    other = None if second is None else _prepare("supolsplit", second, params, *fixed)[0].gather.data
    if other is not None and other.shape != given.gather.data.shape:
        raise UsageError("the two sources' data must have one shape")
    return given, supolsplit.analyse(options, given.gather, other, _spans(given, options))


def splitting(data: Any, second: Any = None, **params: Any) -> dict[str, Any]:
    """The columns of supolsplit's table. For four components, `data` is the source along x and `second` along y."""
    given, result = _split("table", data, second, params)
    return given.columns(result.table)


def fast_and_slow(data: Any, second: Any = None, **params: Any) -> Any:
    """The fast wave on x and the slow wave on y, in the form of `data`. See supolsplit format=split."""
    given, result = _split("split", data, second, params)
    return given.stations(result.data)


def unsplit(data: Any, **params: Any) -> Any:
    """`data` with the splitting undone. See supolsplit format=unsplit."""
    given, result = _split("unsplit", data, None, params)
    return given.stations(result.data)


def orientation_log(data: Any, second: Any, **params: Any) -> Array:
    """The fast direction at every sample of four-component data. See supolsplit format=log."""
    given, result = _split("log", data, second, params)
    return given.values(result.data)
