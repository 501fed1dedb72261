from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, streams
from supolar.methods.filters import shape as shape_filter
from supolar.methods.filters import time as filters
from supolar.methods.filters.timefrequency import Cells
from supolar.operations import estimation
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param

_IN_TIME = {"type": tuple(filters.FILTERS)}
_IN_FREQUENCY = {"type": tuple(shape_filter.IN_FREQUENCY)}
_MK = {"type": ("mk",)}


def _range(name: str, lo: float, hi: float, text: str) -> Param:
    return Param(name, kinds.several(kinds.number(lo, hi), 2, 4), None, text, _IN_FREQUENCY)


def _in_time(param: Param) -> Param:
    return param._replace(only={**_IN_TIME, **(param.only or {})})


def prepare(options: Options) -> None:
    estimation.default_plane(options)
    if options.type == "svd":
        options.default("method", "data")
        options.refuse("gamma forcelin", "with type=svd")


def method(options: Options) -> shape_filter.ShapeFilter:
    chosen = shape_filter.ShapeFilter(
        options.type,
        options.mode,
        estimation.estimator(options),
        estimation.settings(filters.Weighting, options),
        estimation.settings(Cells, options),
    )
    chosen.check_components(len(options.order or "zxy"))
    return chosen


def run(options: Options) -> None:
    chosen = method(options)
    loop.filter_stations(streams.Input(options), chosen, chosen.reach)


PROGRAM = Program(
    summary="keep or remove motion by its shape",
    usage="supolfilt <stations >stations [type=project method=cov wl=0.05 ...]",
    about="""
        The time-domain types keep linear motion, as method= finds it. tf selects cells of a short-time
        Fourier transform by their polarisation, and groundroll removes elliptical motion that way, even where
        it is much stronger than the signal.

        A range is LO,HI, with a taper just outside, or four corners as in SU's sufilter: 0 at the first and
        last, 1 between the other two. For groundroll the ranges say what is removed.
        """,
    params=(
        Param("type", kinds.choice(shape_filter.TYPES), "project", "the filter"),
        Param(
            "mode",
            kinds.choice(("pass", "reject")),
            "pass",
            "reject writes the input minus the output; for tf, minus its polarised part",
        ),
        _in_time(estimation.gamma("1")),
        _in_time(estimation.SMOOTHING),
        _in_time(estimation.SPREAD),
        Param("wpow", kinds.number(0, 100), "1", "power of lin", _MK),
        Param("dpow", kinds.number(0, 100), "1", "power of the axis's components", _MK),
        Param("frame", kinds.POSITIVE, "0.25", "length of a frame in s", _IN_FREQUENCY),
        _range("ellip", 0, 1, "range of minor over major axis; for groundroll 0.15,0.3,1,1"),
        _range("dop", 0, 1, "range of the degree of polarisation"),
        _range("dip", 0, 90, "range of the major axis's dip"),
        _range("azimuth", 0, 180, "range of its azimuth; it may wrap"),
        _range("f", 0, 1e12, "range of frequency in Hz"),
    ),
    shared={"Estimator, for the time-domain types": tuple(map(_in_time, estimation.ESTIMATOR))}
    | streams.READS_AND_WRITES,
    lists={"type": shape_filter.TYPES} | estimation.METHOD_LIST,
    holds="It streams.",
    keys="Every trace is written in input order with its header unchanged.",
    example="supolsynth model=groundroll | supolfilt type=groundroll >clean.su",
    run=run,
    prepare=prepare,
    reach=estimation.reach,
)
