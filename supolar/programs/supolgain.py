from __future__ import annotations

from supolar.cli.program import Program, Reach
from supolar.flow import loop, streams
from supolar.messages import UsageError
from supolar.methods.filters.gain import Gain
from supolar.operations import estimation
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param


def method(options: Options) -> Gain:
    if options.pbal and options.maxbal:
        raise UsageError("give pbal=1 or maxbal=1, not both")
    if not options.given & set(Gain.__dataclass_fields__):
        raise UsageError("give a gain, such as agc=1, tpow=2, pbal=1 or cal=Z,X,Y")
    return estimation.settings(Gain, options)


def run(options: Options) -> None:
    gain = method(options)
    loop.filter_stations(streams.Input(options), gain)


PROGRAM = Program(
    summary="gain that keeps the ratios between components",
    usage="supolgain <stations >stations [agc=1 wagc=0.5 tpow=2 pbal=1 cal=Z,X,Y flip=y ...]",
    about="""
        AGC and balancing measure the length of the vector and apply one gain to all components, so no sample
        changes its direction. Only cal= and flip=, which mend the recording, treat components differently. The
        steps act in the order listed.
        """,
    params=(
        Param("cal", kinds.several(kinds.NUMBER, 3), "1,1,1", "Z,X,Y: a factor for each component"),
        Param("flip", kinds.COMPONENT_NAMES, None, "components whose polarity is reversed, as in flip=xy"),
        Param("tpow", kinds.number(-100, 100), "0", "multiply by abs(t)^tpow"),
        Param("epow", kinds.NUMBER, "0", "multiply by exp(epow t)"),
        Param("agc", kinds.FLAG, "0", "1 divides by the vector's rms length in a centred window"),
        Param("wagc", kinds.POSITIVE, "0.5", "that window's length in s; giving it turns agc on", {"agc": (True,)}),
        Param("pbal", kinds.FLAG, "0", "1 divides each station by its vector's rms length"),
        Param("maxbal", kinds.FLAG, "0", "1 divides each station by its vector's greatest length"),
        Param("scale", kinds.NUMBER, "1", "multiply by this"),
    ),
    shared=streams.READS_AND_WRITES,
    holds="It streams.",
    keys="Every trace is written in input order with its header unchanged.",
    example="supolsynth model=groundroll | supolgain agc=1 wagc=0.3 >gained.su",
    run=run,
    prepare=lambda options: options.default("agc", "wagc" in options.given),
    reach=lambda options: Reach(),
)
