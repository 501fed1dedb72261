"""Whose the spare bytes of a trace header are: bytes 181-240, to which SU, SEG-Y and we give different meanings.

SU's segyread copies them from SEG-Y as they are, without even turning their byte order. So in an SU stream they are
one of three things, and a key there is believed only on the evidence that this module weighs:

- ours: they hold a channel's name, or our signature in shortpad;
- SU's: each key has a value that a program of SU's could have given it;
- leftovers of SEG-Y, such as a northing where SU has f1.

Each function takes a format and headers as (trace, byte). headers/su.txt lists the keys.
"""

from __future__ import annotations

import numpy as np

from supolar.io.traces.format import Format
from supolar.io.traces.layout import HEADER
from supolar.messages import notice
from supolar.native import Array

BYTES = slice(180, HEADER)
SIGNATURE = 0x5300  # the high byte of shortpad, whose low byte then holds our flags

PIECE = 1  # other stations of the stream cover other times, so a window may miss this one
FOLLOWS = 2  # a record was cut just before this trace
FOLLOWED = 4  # and just after it
FEET = 8
NO_SOURCE = 16
PICKED = 32  # the keys of PICKS hold SAC's picks
SIGNED = 64  # it means nothing more, and gives the signature to a trace that has neither a name nor another flag
PICKS_FROM_BASE = 128  # the picks count from the time in unscale, since float32 could not hold them whole

ID_KEYS = [f"id{k}" for k in range(12)]
NAME = slice(212, 236)  # their bytes
UTC = 4  # in timbas

# SAC's picks, each a float32 in two 16-bit keys for which a recording has no other use. No bits: no pick.
_BORROWED = """wevel swevel igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs
    grnors grnofr grnlof gaps otrav"""
PICKS = {name: _BORROWED.split()[2 * k : 2 * k + 2] for k, name in enumerate(("a", "o", *(f"t{n}" for n in range(10))))}

_MOST_MARKS = 127
_MOST_TRACES = 1 << 24


def _has_signature(form: Format, raw: Array) -> Array:
    """Among leftovers one byte could be chance, so there it must be just as `claim` writes it."""
    shortpad = form.layout.get(raw, "shortpad")
    return shortpad == SIGNATURE | SIGNED if form.from_segy else shortpad & 0xFF00 == SIGNATURE


def _is_fraction(msec: Array, usec: Array) -> Array:
    return (msec >= 0) & (msec < 1000) & (usec >= 0) & (usec < 1000)


def are_ours(form: Format, raw: Array) -> Array:
    """Which traces have a name of ours, or our signature and nothing that belies it."""
    if form.kind != "su":
        return np.zeros(len(raw), bool)
    text = raw[:, NAME]
    claimed = _has_signature(form, raw) | ((text == ord(".")).sum(axis=1) >= 2)
    if not claimed.any():
        return claimed
    is_text = ((text == 0) | ((text >= ord(" ")) & (text <= ord("~")))).all(axis=1)
    return claimed & is_text & _is_fraction(form.layout.get(raw, "msec"), form.layout.get(raw, "usec"))


def flagged(form: Format, raw: Array, flag: int | Array) -> Array:
    """Which traces have this flag of ours; or, with 0, the signature. A column of flags gives a row for each."""
    if form.kind != "su":
        return np.zeros((*np.shape(flag)[:1], len(raw)), bool)
    found = form.layout.get(raw, "shortpad") & (0xFF00 | flag) == SIGNATURE | flag
    return found & are_ours(form, raw) if found.any() else found


def set_flag(form: Format, raw: Array, flag: int, on: Array | bool) -> None:
    """A trace that is left without any flag loses the signature too."""
    if form.kind == "su":
        old, signed = form.layout.get(raw, "shortpad"), flagged(form, raw, 0)
        flags = np.where(signed, old & 0xFF & ~flag, 0) | np.where(on, flag, 0)
        form.layout.set(raw, "shortpad", np.where(flags, SIGNATURE | flags, np.where(signed, 0, old)))


def could_be_sus(form: Format, raw: Array) -> Array:
    """Which traces have only such values there as SU's programs write. An integer seldom passes for a float."""
    layout = form.layout
    found = ~raw[:, NAME].any(axis=1) & (layout.get(raw, "shortpad") == 0)
    found &= _is_fraction(layout.get(raw, "msec"), layout.get(raw, "usec"))
    with np.errstate(invalid="ignore"):
        for key in ("d1", "f1", "d2", "f2", "ungpow", "unscale"):
            size = np.abs(layout.get(raw, key))
            found &= (size == 0) | ((size > 1e-11) & (size < 1e10))
        return found & (layout.get(raw, "d1") >= 0) & ~_is_no_count(form, raw)


def _is_no_count(form: Format, raw: Array) -> Array:
    """Where ntr makes more sense as the mantissa of SEG-Y's transduction constant, which lies at the same bytes."""
    count = form.layout.get(raw, "ntr")
    return (count < 0) | ((count >= _MOST_TRACES) & (np.abs(form.leftovers.get(raw, "tdcm")) < count))


def shows_segyread(form: Format, first: Array) -> bool:
    """Whether a stream that begins with these headers holds leftovers. One trace that shows it speaks for all."""
    return not (are_ours(form, first) | could_be_sus(form, first)).all()


def has_constants(form: Format, first: Array) -> bool:
    """Whether the leftovers in these first headers include transduction constants."""
    return bool((_is_no_count(form, first) & ~are_ours(form, first)).any())


def are_leftovers(form: Format, raw: Array) -> Array:
    """Which traces of an SU stream have SEG-Y's bytes there."""
    if form.from_segy:
        return ~are_ours(form, raw)
    return ~(are_ours(form, raw) | could_be_sus(form, raw))


def claim(form: Format, raw: Array, needed: Array) -> None:
    """Make the bytes ours in the SU traces that need one of our keys there. Leftovers must go, but a mark stays."""
    needed = needed & ~are_ours(form, raw)
    if not needed.any():
        return
    in_the_way = needed & are_leftovers(form, raw)
    if raw[in_the_way, BYTES].any():
        notice("SEG-Y's keys after byte 180 of the trace header are cleared, to make room for the exact sampling")
        kept = np.where(in_the_way, marks(form, raw), form.layout.get(raw, "mark"))
        raw[in_the_way, BYTES] = 0
        form.layout.set(raw, "mark", kept)
    set_flag(form, raw, SIGNED, needed | flagged(form, raw, SIGNED))


def marks(form: Format, raw: Array) -> Array:
    """Which attribute each trace is, from 1; 0 if its key mark holds something else.

    In SEG-Y those bytes are a transduction constant's exponent, unless its mantissa is 0. A mark that has been
    through segyread or segywrite has its two bytes exchanged.
    """
    value = form.layout.get(raw, "mark")
    if not value.any():
        return value
    no_constant = form.layout.get(raw, "ntr" if form.kind == "su" else "tdcm") == 0
    value = np.where((value & 0xFF == 0) & no_constant, value >> 8, value)
    believed = (value > 0) & (value <= _MOST_MARKS) & (no_constant | (form.kind == "su"))
    return np.where(believed, value, 0)


def microseconds(form: Format, raw: Array) -> Array:
    """What msec and usec add to each trace's date. In SEG-Y's bytes they count only if timbas is UTC, as we set it."""
    msec, usec = form.layout.get(raw, "msec"), form.layout.get(raw, "usec")
    if not (msec.any() or usec.any()):
        return msec
    in_segys_bytes = np.ones(len(raw), bool)
    if form.kind == "su":
        in_segys_bytes = are_leftovers(form, raw)
        msec = np.where(in_segys_bytes, form.leftovers.get(raw, "msec"), msec)
        usec = np.where(in_segys_bytes, form.leftovers.get(raw, "usec"), usec)
    believed = _is_fraction(msec, usec) & (~in_segys_bytes | (form.layout.get(raw, "timbas") == UTC))
    return np.where(believed, 1000 * msec + usec, 0)


def pick(form: Format, raw: Array, name: str) -> Array:
    """One of SAC's picks, in seconds on each trace's axis; NaN where there is none."""
    high, low = (form.layout.get(raw, key) & 0xFFFF for key in PICKS[name])
    bits = (high << 16 | low).astype(np.uint32)
    seconds = bits.view(np.float32).astype(str).astype(np.float64) + 0.0  # a pick at 0 is stored as -0
    if (from_base := flagged(form, raw, PICKS_FROM_BASE)).any():
        seconds += np.where(from_base, form.layout.get(raw, "unscale"), 0)
    return np.where(flagged(form, raw, PICKED) & (bits != 0), seconds, np.nan)
