"""The sample interval and the start time: where headers keep them, and what wins when they disagree."""

from __future__ import annotations

import numpy as np

from supolar.io.traces import exact, spare
from supolar.io.traces.block import Traces
from supolar.io.traces.format import Format
from supolar.io.traces.layout import HEADER, scalar
from supolar.io.traces.segy import BinaryHeader
from supolar.messages import DataError, notice
from supolar.native import Array

TIME_KEYS = ("sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "muts", "mute")
_TIME_SCALARS = frozenset((10, 100, 1000, 10000))
_SIGN = 1 << 15


def _segy_interval(form: Format, binary: BinaryHeader, raw: Array) -> Array:
    own, common = form.layout.get(raw, "dt"), int(binary["dt"])
    if 0 < binary["xdt"] < 1e15:
        own = exact.refined(np.where(own == common, 0, own), np.array(binary["xdt"]))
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
    return exact.intervals(form, raw) / 1e6


def time_scalar(form: Format, raw: Array) -> Array:
    """What the times in bytes 95-114 are multiplied by: in SEG-Y from revision 1, and in what segyread made of it."""
    if form.kind == "segy":
        value = form.layout.get(raw, "sctrh") if form.revision else np.zeros(len(raw))
    else:
        value = form.leftovers.get(raw, "sctrh")  # none of the scalars is text, as a name of ours there is
    if _TIME_SCALARS.isdisjoint(np.abs(value).tolist()):
        return np.ones(len(raw))
    return scalar(np.where(np.isin(np.abs(value), list(_TIME_SCALARS)), value, 1))


def start_times(form: Format, raw: Array) -> Array:
    """Each trace's start time in seconds."""
    delrt, unit = form.layout.get(raw, "delrt"), time_scalar(form, raw)
    if form.kind == "segy":
        return delrt * unit / 1000
    if ((unit != 1) & (delrt != 0)).any():
        notice("SEG-Y's time scalar, which segyread has left, is applied to delrt; SU's own programs do not apply it")
    return exact.start_times(form, raw, delrt * unit / 1000)


def short_interval(dt: float) -> tuple[int, bool]:
    """What a 16-bit field of microseconds gets, and whether that is exact."""
    rounded = round(dt * 1e6)
    rounded = rounded if rounded <= 65535 else 0
    return rounded, abs(rounded - dt * 1e6) <= 1e-7 * dt * 1e6


def _unscale_times(traces: Traces, rows: Array) -> None:
    """In these SU traces, apply a time scalar that segyread has left, so that their times are in milliseconds."""
    form = traces.shape.format
    unit = np.where(rows, time_scalar(form, traces.raw), 1)
    if (unit != 1).any():
        for key in (*TIME_KEYS, "delrt"):
            traces.set(key, np.clip(traces.get(key) * unit, -_SIGN, _SIGN - 1))
        form.leftovers.set(traces.raw, "sctrh", np.where(unit != 1, 0, form.leftovers.get(traces.raw, "sctrh")))


def _set_spare(traces: Traces, values: dict[str, Array]) -> None:
    """Write keys of ours into SU's spare bytes. Leftovers of SEG-Y stay in a trace whose values are all 0."""
    form, raw = traces.shape.format, traces.raw
    needed = np.any(list(values.values()), axis=0)
    if needed.any():
        _unscale_times(traces, needed)
        spare.claim(form, raw, needed)
    elif not any(raw[:, form.layout.field(key).bytes].any() for key in values):
        return
    rows = ~spare.are_leftovers(form, raw)
    headers = raw[rows, :HEADER]
    for key, value in values.items():
        form.layout.set(headers, key, value[rows])
    raw[rows, :HEADER] = headers


def stamp_sampling(traces: Traces) -> None:
    """Write the block's ns and dt into its headers."""
    shape = traces.shape
    rounded, is_exact = short_interval(shape.dt)
    traces.set("dt", rounded)
    if shape.format.kind == "su":
        traces.set("ns", shape.ns)
        _set_spare(traces, {"d1": np.full(len(traces), 0 if is_exact else shape.dt)})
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
    delrt = exact.delrt_for(traces.t0)
    is_exact = np.abs(ms - delrt) < 1e-6
    if traces.shape.format.kind == "su":
        _unscale_times(traces, np.ones(len(ms), bool))
        traces.set("delrt", delrt)
        f1 = np.where(is_exact, 0, traces.t0)
        rest = f1 - exact.decimal(f1) if f1.any() else f1
        _set_spare(traces, {"f1": f1, "ungpow": np.where(np.abs(rest) > 1e-10, rest, 0)})
        return
    code = np.zeros(len(ms))
    if not is_exact.all():  # the finest time scalar that leaves room for every time
        others = {key: traces.get(key) for key in TIME_KEYS}
        code = np.where(is_exact, 0, _finest_scalar(np.abs([ms, *others.values()]).max(axis=0)))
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
