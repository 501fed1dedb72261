"""Channel codes as networks write them: which sensor a channel belongs to, and which component it is."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Mapping, Sequence

UNKNOWN, PRESSURE = 3, 4  # in place of component 0, 1 or 2
RATES = (5, 6, 7)  # likewise: of rotation about those

_WORDS = {
    "Z": "U-?D|UP|VERT(ICAL)?",
    "N": "N-?S|NORTH(-SOUTH)?",
    "E": "E-?W|EAST(-WEST)?",
    "R": "RAD(IAL)?",
    "T": "TRAN(S|SVERSE)?|TANG(ENTIAL)?",
    "L": "LONG(ITUDINAL)?",
    "X": "IN-?LINE",
    "Y": "(CROSS|X)-?LINE",
}
_WORD = "(" + "|".join(f"(?P<{letter}>{words})" for letter, words in _WORDS.items()) + r")(?P<sensor>\d?)"
_PAIRS = ("NE", "12", "XY", "RT", "QT", "LT", "23")
_TRIPLES = ("UVW", "ABC", "123", "012")  # whose letters do not say which way they point

# SEED's instrument letters: those of ground motion; and of mass position, temperature, clock, power and weather.
_MOTION, _HOUSEKEEPING = "HLNPGXY", "MKCEDIOQRW"
_OF_THE_CLOCK = ("GAN", "GEL", "GLA", "GLO", "GNS", "GPL", "GST", "LOG", "SOH")


@functools.lru_cache
def split(code: str) -> tuple[str, str]:
    """What the channels of one sensor share, and the letter of this one: HHZ is HH and Z, NS2 is 2 and N."""
    code = code.strip().upper()
    if word := re.fullmatch(_WORD, code):
        return word["sensor"], next(letter for letter in _WORDS if word[letter])
    return code[:-1], code[-1:]


def is_pressure(code: str) -> bool:
    return len(code) == 3 and code[1:].upper() == "DH"


def is_rotation(sensor: str) -> bool:
    """Whether a SEED code, less its last letter, names a rotation sensor."""
    return len(sensor) == 2 and sensor[1] == "J"


def is_no_component(code: str) -> bool:
    """Whether a channel that stands alone is neither z, x, y nor pressure."""
    return bool(code.strip()) and not is_pressure(code) and not axes(split(code)[1])[0]


@functools.lru_cache
def is_housekeeping(code: str) -> bool:
    return not re.fullmatch(_WORD, code) and len(code) == 3 and (code[1] in _HOUSEKEEPING or code in _OF_THE_CLOCK)


def is_unusual(sensor: str) -> bool:
    """Whether a SEED code names an instrument other than one of ground motion."""
    return len(sensor) == 2 and sensor[1].isalpha() and sensor[1] not in _MOTION


def triple(letters: Collection[str]) -> str | None:
    return next((three for three in _TRIPLES if set(three) <= set(letters)), None)


@functools.lru_cache
def axes(*letters: str) -> Sequence[Mapping[int, str]]:
    """The letters of z, x and y, by component. A sensor with two horizontal pairs, as N, E and R, T, has two sets."""

    def first(options: str) -> str:
        """The first of these letters that the sensor has, or ''."""
        return next((letter for letter in options if letter in letters), "")

    vertical = first("ZV") or first("L") or (first("3") if first("NE") else "")
    found: list[dict[int, str]] = []
    for x, y in map(tuple, _PAIRS):
        is_free = vertical not in (x, y) and not any(x in taken.values() for taken in found)
        if x in letters and y in letters and is_free:
            found.append({0: "L" if x == "Q" and "L" in letters else vertical, 1: x, 2: y})
    if not found:
        found = [{0: vertical, 1: first("N1RXQ" if vertical == "L" else "N1RXQL"), 2: first("E2TY")}]
    return [{slot: letter for slot, letter in each.items() if letter} for each in found]


def is_rotated(letters: dict[int, str]) -> bool:
    """Radial and transverse; but not a strong-motion sensor's longitudinal and transverse, which are its own."""
    return bool(set(letters.values()) & set("RT")) and letters.get(1) != "L"


def renamed(name: str, letter: str) -> str:
    """NET.STA.LOC.CHA with another component's letter; with none, the sensor's name."""
    place, _, code = name.rpartition(".")
    return f"{place}.{split(code)[0]}{letter}" if name else ""
