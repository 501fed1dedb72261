from __future__ import annotations

from supolar.cli.program import Program
from supolar.flow import loop, streams
from supolar.methods.filters import time as filters
from supolar.methods.filters.direction import DirectionFilter, Directions
from supolar.operations import estimation
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param

_SECTOR = kinds.several(kinds.number(-360, 360), 2)


def method(options: Options) -> DirectionFilter:
    return DirectionFilter(
        estimation.settings(Directions, options),
        estimation.estimator(options, uses_plane=bool(options.angles)),
        estimation.settings(filters.Weighting, options),
        reject=options.mode == "reject",
        gate=options.type == "gate",
    )


def run(options: Options) -> None:
    chosen = method(options)
    loop.filter_stations(streams.Input(options), chosen, chosen.weighting.reach(chosen.how))


PROGRAM = Program(
    summary="keep or remove motion by its direction",
    usage="supoldir <stations >stations angles=LO,HI [plane=zy ...]\n"
    "supoldir <stations >stations azimuth=LO,HI dip=LO,HI\n"
    "supoldir <stations >stations axis=AZIMUTH,DIP cone=DEGREES",
    about="""
        Passes linear motion whose axis lies in a window of directions (Zheng 1995). An angle of 90 is vertical;
        a P wave from below on the +y side has more. Sectors run from LO up to HI and may wrap, as in
        azimuth=170,30.
        """,
    params=(
        Param("angles", _SECTOR, None, "LO,HI: sector of the axis's angle in plane=, 0 to 180"),
        Param("azimuth", _SECTOR, None, "LO,HI: sector of its azimuth, 0 to 180"),
        Param("dip", kinds.several(kinds.number(0, 90), 2), None, "LO,HI: range of its dip, 0 to 90"),
        Param("axis", _SECTOR, None, "AZIMUTH,DIP: a cone's axis; the azimuth, 0 to 360, is that of its upper end"),
        Param("cone", kinds.number(0, 90, above=True), None, "the cone's half-angle"),
        Param("taper", kinds.number(0, 90), "0", "degrees outside the window over which the weight falls to 0"),
        Param(
            "mode",
            kinds.choice(("pass", "reject")),
            "pass",
            "pass the window, or reject it and pass the other directions",
        ),
        Param(
            "type",
            kinds.choice(("project", "gate")),
            "project",
            "project on the axis and weight by lin, or gate: only weight the input",
        ),
        estimation.gamma("1")._replace(only={"type": ("project",), **(estimation.SPREAD.only or {})}),
        estimation.SMOOTHING._replace(help="length in s over which the filter's factors are smoothed; default 0"),
        estimation.SPREAD,
    ),
    shared={"Estimator": estimation.ESTIMATOR, **streams.READS_AND_WRITES},
    lists=estimation.METHOD_LIST,
    holds="It streams.",
    keys="Every trace is written in input order with its header unchanged.",
    example="supolsynth model=fault | supoldir angles=130,140 wl=0.03 >fault.su",
    run=run,
    prepare=estimation.default_plane,
    reach=estimation.reach,
)
