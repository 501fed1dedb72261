"""Conditioning raw records. It treats every trace alike, so it needs no stations."""

from __future__ import annotations

from supolar.messages import UsageError
from supolar.methods.filters.conditioning import Conditioning
from supolar.parameters import kinds
from supolar.parameters.options import Options, Param

PARAMS = (
    Param(
        "demean",
        kinds.FLAG,
        None,
        "1 removes each trace's mean; by default an offset is only kept from making the ends ring",
    ),
    Param("detrend", kinds.FLAG, "0", "1 removes its best straight line"),
    Param("taper", kinds.DURATION, None, "length in s at each end over which it fades in and out, as a cosine"),
    Param(
        "f",
        kinds.several(kinds.NON_NEGATIVE.of("Hz"), 4),
        None,
        "corners in Hz of a zero-phase filter: 0 at the first and last, 1 between the other two",
    ),
    Param(
        "resample",
        kinds.number(1e-9, 1e8).of("s"),
        None,
        "the new sample interval in s; what would alias is removed first",
    ),
)


def method(options: Options) -> Conditioning:
    if not options.given & {param.name for param in PARAMS}:
        raise UsageError("give a step, such as demean=1, detrend=1, taper=, f=A,B,C,D or resample=")
    return options.settings(Conditioning)
