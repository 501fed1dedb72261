"""The sample interval and the start time: where headers keep them, and what wins when they disagree."""

from __future__ import annotations

import numpy as np

from supolar.io.traces.block import Traces
from supolar.io.traces.format import Format
from supolar.io.traces.layout import HEADER, scalar
from supolar.io.traces.segy import BinaryHeader
from supolar.messages import DataError, notice
from supolar.native import Array

TIME_KEYS = ("sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "muts", "mute")
_SIGN = 1 << 15


def decimal(values: Array) -> Array:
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


def _plausible(values: Array) -> Array:
    """0 in place of what cannot be a time, such as a SEG-Y integer that lies where SU has a float."""
    if not values.any():
        return values
    size = np.abs(np.nan_to_num(values))
    return decimal(np.where((size > 1e-9) & (size < 1e10), values, 0))


def _refined(microseconds: Array, exact: Array) -> Array:
    """`exact` where the 16-bit field is empty or is its nearest approach; otherwise the field."""
    agree = (microseconds == 0) | (np.abs(np.minimum(exact, 65535) - microseconds) < 1)
    return np.where((exact > 0) & agree & (np.abs(exact - microseconds) > 1e-7 * exact), exact, microseconds)


def _segy_interval(form: Format, binary: BinaryHeader, raw: Array) -> Array:
    own, common = form.layout.get(raw, "dt"), int(binary["dt"])
    if 0 < (exact := binary["xdt"]) < 1e15:
        own = _refined(np.where(own == common, 0, own), np.array(exact))
    elif (own != common).any():
        # Of two values, one that would be negative as a signed number is the less plausible.
        use_common = (own == 0) | ((own >= _SIGN) & (0 < common < _SIGN))
        seen = int(own[np.argmax(own != common)])
        own = np.where(use_common, common, own)
        used = own[np.argmax(form.layout.get(raw, "dt") != common)]
        notice(
            f"dt is {seen} us in a trace header and {common} in the binary header; using {used}; dt= overrides",
            "dt differs",
        )
    if form.extra:
        extended = form.layout.get(raw, "xdt")
        own = np.where((extended > 0) & (extended < 1e15), extended, own)
    return own


def intervals(form: Format, binary: BinaryHeader | None, raw: Array) -> Array:
    """Each trace's sample interval in seconds, or 0."""
    if binary:
        return _segy_interval(form, binary, raw) / 1e6
    exact = _plausible(form.layout.get(raw, "d1"))
    if not exact.any():
        return form.layout.get(raw, "dt") / 1e6
    known = {value: interval(value) for value in set(exact.tolist())}
    exact = np.array([known[value] for value in exact.tolist()])
    return _refined(form.layout.get(raw, "dt"), exact * 1e6) / 1e6


def time_scalar(form: Format, raw: Array) -> Array:
    """What SEG-Y's times in bytes 95-114 are multiplied by, from revision 1."""
    if form.kind == "su" or not form.revision:
        return np.ones(len(raw))
    value = form.layout.get(raw, "sctrh")
    return scalar(np.where(np.isin(np.abs(value), (10, 100, 1000, 10000)), value, 1))


def start_times(form: Format, raw: Array) -> Array:
    """Each trace's start time in seconds."""
    delay = form.layout.get(raw, "delrt") * time_scalar(form, raw) / 1000
    if form.kind != "su" or not (exact := _plausible(form.layout.get(raw, "f1"))).any():
        return delay
    rest = form.layout.get(raw, "ungpow")  # what f1's 24 bits leave out
    exact = np.where(np.abs(rest) <= np.abs(exact) * 2.0**-23, exact + np.nan_to_num(rest), exact)
    agree = (delay == 0) | (np.abs(np.clip(exact, -32.768, 32.767) - delay) < 0.001)
    if ((exact != 0) & ~agree).any():
        notice("f1 and delrt give different start times; using delrt")
    return np.where((exact != 0) & agree, exact, delay)


def short_interval(dt: float) -> tuple[int, bool]:
    """What a 16-bit field of microseconds gets, and whether that is exact."""
    rounded = round(dt * 1e6)
    rounded = rounded if rounded <= 65535 else 0
    return rounded, abs(rounded - dt * 1e6) <= 1e-7 * dt * 1e6


def stamp_sampling(traces: Traces) -> None:
    """Write the block's ns and dt into its headers."""
    shape = traces.shape
    rounded, exact = short_interval(shape.dt)
    traces.set("dt", rounded)
    if shape.format.kind == "su":
        traces.set("ns", shape.ns)
        traces.set("d1", 0 if exact else shape.dt)
    else:
        traces.set("ns", shape.ns if shape.ns <= 65535 else 0)
        if shape.header > HEADER:
            traces.set("xns", shape.ns)
            traces.set("xdt", shape.dt * 1e6)


def _finest_scalar(largest: Array) -> Array:
    code = np.zeros(len(largest))
    for trial in (10000, 1000, 100, 10, 1, -10, -100, -1000, -10000):
        code[largest / scalar(np.array(trial)) < _SIGN - 1] = trial
    return code


def _misses(ms: Array, unit: Array, dt: float) -> Array:
    return (np.abs(np.rint(ms / unit) * unit - ms) > max(100 * dt, 1e-6)) | (np.abs(ms / unit) >= _SIGN)


def fits_segy(t0: float, dt: float) -> bool:
    """Whether delrt and its scalar can hold a start time to a tenth of a sample."""
    ms = np.array([1000 * t0])
    return not _misses(ms, scalar(_finest_scalar(np.abs(ms))), dt)[0]


def stamp_start(traces: Traces) -> None:
    """Write the block's start times into its headers, whose other times are in milliseconds."""
    ms = traces.t0 * 1000
    fits = np.abs(np.rint(ms) + 0.5) < _SIGN
    exact = fits & (np.abs(ms - np.rint(ms)) < 1e-6)
    if traces.shape.format.kind == "su":
        traces.set("delrt", np.where(fits, ms, 0))
        traces.set("f1", np.where(exact, 0, traces.t0))
        rest = np.zeros(len(ms)) if exact.all() else np.where(exact, 0, traces.t0 - decimal(traces.t0))
        traces.set("ungpow", np.where(np.abs(rest) > 1e-10, rest, 0))
        return
    code = np.zeros(len(ms))
    if not exact.all():  # the finest time scalar that leaves room for every time
        others = {key: traces.get(key) for key in TIME_KEYS}
        code = np.where(exact, 0, _finest_scalar(np.abs([ms, *others.values()]).max(axis=0)))
        unit = scalar(code)
        lost = _misses(ms, unit, traces.shape.dt)
        if lost.any():
            raise DataError(
                f"a start time of {traces.t0[lost][0]:.9g} s does not fit SEG-Y's header field delrt "
                "to a tenth of a sample; use outfmt=su"
            )
        for key, values in others.items():
            traces.set(key, values / unit)
    traces.set("sctrh", code)
    traces.set("delrt", ms / scalar(code))
