"""SU's d1 and f1: the interval and the start time where dt and delrt cannot hold them, and when to believe them.

Two things can make them false. They may be leftovers of SEG-Y (see spare.py). And they go stale, because SU's
programs change only dt and delrt when they resample or window a seismic trace.
"""

from __future__ import annotations

import numpy as np

from supolar.io.traces import spare
from supolar.io.traces.format import Format
from supolar.messages import notice, tally
from supolar.native import Array

_LONGEST_DT = 65535  # microseconds
_LATEST_DELRT = 32767  # milliseconds
_NOT_IN_TIME = 100  # from this trid on, SU's programs keep the first axis in d1 and f1
_DAY = 86400


def decimal(values: Array | float) -> Array:
    """Floats that were stored in 32 bits, as the short decimals they stand for: 0.1, not 0.10000000149."""
    return np.asarray(values, np.float32).astype(str).astype(np.float64)


def interval(seconds: float) -> float:
    """An interval stored in 32 bits, as the short decimal, or the inverse of the short rate, that it stands for."""
    stored = np.float32(seconds)
    for digits in range(7) if 0 < stored < np.inf else ():
        for trial in (float(f"{seconds:.{digits}e}"), 1 / float(f"{1 / seconds:.{digits}e}")):
            if np.float32(trial) == stored:
                return trial
    return float(str(stored))


def _times(form: Format, raw: Array, key: str) -> Array:
    """A key's values, with 0 in place of what cannot be a time."""
    values = form.layout.get(raw, key)
    if not values.any():
        return values
    size = np.abs(values)
    return np.where((size > 1e-9) & (size < 1e10), values, 0)


def _is_short(values: Array, digits: int) -> Array:
    """Which float32 values are decimals of so few digits, as the numbers that people choose are."""
    power = np.floor(np.log10(np.where(values != 0, np.abs(values), 1))) + 1 - digits
    return (np.rint(values / 10**power) * 10**power).astype(np.float32) == values.astype(np.float32)


def _rounds_to(microseconds: Array, exact: Array) -> Array:
    return np.abs(np.minimum(exact, _LONGEST_DT) - microseconds) < 1


def refined(microseconds: Array, exact: Array) -> Array:
    """`exact` where the 16-bit field is empty or is its nearest approach; otherwise the field."""
    agree = (microseconds == 0) | _rounds_to(microseconds, exact)
    return np.where((exact > 0) & agree & (np.abs(exact - microseconds) > 1e-7 * exact), exact, microseconds)


def intervals(form: Format, raw: Array) -> Array:
    """Each SU trace's sample interval in microseconds, or 0."""
    dt, d1 = form.layout.get(raw, "dt"), _times(form, raw, "d1")
    if not d1.any():
        return dt
    ours = spare.are_ours(form, raw)
    if (ours & (d1 * 1e6 > _LONGEST_DT + 1) & (dt > 0) & (dt < _LONGEST_DT)).any():
        notice("a program that could not see the interval in d1 has set dt; using dt; dt= overrides")
    d1 = np.where(~spare.are_leftovers(form, raw) | _is_short(d1, 4), d1, 0)
    known = {value: interval(value) for value in set(d1.tolist())}
    return refined(dt, 1e6 * np.array([known[value] for value in d1.tolist()]))


def delrt_for(t0: Array) -> Array:
    """The milliseconds that we write in delrt for these start times: the nearest, or 0 if they do not fit."""
    ms = np.rint(t0 * 1000)
    return np.where((ms >= -_LATEST_DELRT - 1) & (ms <= _LATEST_DELRT), ms, 0)


def _could_be_a_coordinate(f1: Array) -> Array:
    """Whether these are also the bytes of an integer within 16 million of 0, in the other byte order."""
    return np.isin(f1.astype(np.float32).view(np.uint32) & 0xFF, (0, 0xFF))


def _stands_alone(form: Format, raw: Array, f1: Array, has_rest: Array) -> Array:
    """Where f1 is the start time of a trace that has no delrt, and no name or signature to say who wrote it."""
    dt, d1 = form.layout.get(raw, "dt"), 1e6 * _times(form, raw, "d1")
    has_sus_axis = (dt == 0) | (np.abs(d1 - dt) <= 1e-6 * dt) | (form.layout.get(raw, "trid") % 16384 >= _NOT_IN_TIME)
    d1_agrees = (d1 == 0) | _rounds_to(dt, d1)
    # We write a time within delrt's range only if it is no whole millisecond, and then we set delrt as well.
    is_stale = (delrt_for(f1) != 0) & (np.abs(1000 * f1 - delrt_for(f1)) > 1e-6)
    is_late = (np.abs(f1) > _LATEST_DELRT / 1000) & (np.abs(f1) < _DAY)
    is_meant = has_rest | _is_short(f1, 6) | (is_late & ~_could_be_a_coordinate(f1))
    return has_sus_axis | (d1_agrees & is_meant & ~is_stale)


def _start_of_ours(start: Array, delay: Array) -> Array:
    """SU's programs took the trace to start at the delrt that we wrote. It has moved by as much as they moved that."""
    moved = np.where(_agree(start, delay), 0, delay - delrt_for(start) / 1000)
    if ((moved != 0) & (np.abs(start) > _LATEST_DELRT / 1000)).any():
        notice("a program that could not see the start time in f1 has set delrt; using their sum")
    return np.where(moved != 0, np.round(start + moved, 9), start)


def _agree(start: Array, delay: Array) -> Array:
    """Whether delrt is the nearest approach to these start times."""
    return np.abs(np.clip(start, -32.768, 32.767) - delay) < 0.001


def start_times(form: Format, raw: Array, delay: Array) -> Array:
    """Each SU trace's start time in seconds, given what its delrt says."""
    f1 = _times(form, raw, "f1")
    if not f1.any():
        return delay
    ours = spare.are_ours(form, raw) & (f1 != 0)
    if form.from_segy and not (ours.any() or delay.any()):
        return delay
    f1, rest = decimal(f1), form.layout.get(raw, "ungpow")  # the rest is what f1's 24 bits leave out
    rest_fits = np.abs(rest) <= np.abs(f1) * 2.0**-23
    start = np.where(rest_fits, f1 + rest, f1)
    found = np.where(ours, _start_of_ours(np.where(ours, start, delay), delay), delay)
    if not (unsigned := ~ours & (f1 != 0)).any():
        return found

    leftovers = spare.are_leftovers(form, raw)
    rounds_to_delrt = rest_fits & _is_short(f1, 4) & (np.abs(start - delay) <= 0.000501)
    refines = unsigned & (delay != 0) & np.where(leftovers, rounds_to_delrt, _agree(start, delay))
    alone = unsigned & (delay == 0) & ~leftovers & _stands_alone(form, raw, f1, rest_fits & (rest != 0))
    doubtful = alone & _could_be_a_coordinate(f1) & (form.layout.get(raw, "dt") != 0)
    tally("{} traces start at f1, since delrt is 0; if they come from segyread, add segyclean", int(doubtful.sum()))
    if (unsigned & ~(refines | alone | leftovers)).any():
        notice("f1 and delrt give different start times; using delrt")
    return np.where(refines | alone, start, found)
