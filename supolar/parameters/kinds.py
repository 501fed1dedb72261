"""The kinds of value that a parameter can take."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from supolar.messages import nearest, notice

_SLOWEST = 10  # m/s; below any seismic wave, and above any in km/s


class Kind(NamedTuple):
    parse: Callable[[str], Any]  # raises ValueError, whose text, if any, is added to the message
    expected: str


def _span(lo: float, hi: float, above: bool) -> str:
    if hi < math.inf:
        return f" above {lo:g}, up to {hi:g}" if above else f" from {lo:g} to {hi:g}"
    return "" if lo == -math.inf else f" above {lo:g}" if above else f", {lo:g} or more"


def number(lo: float = -math.inf, hi: float = math.inf, above: bool = False, whole: bool = False) -> Kind:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            raise ValueError("; use a decimal point" if "," in text else "") from None
        sane = abs(value) < 1e30 and not 0 < abs(value) < 1e-30 and "_" not in text
        if not (sane and lo <= value <= hi) or (above and value == lo) or (whole and value % 1):
            raise ValueError
        return int(value) if whole else value

    return Kind(parse, ("a whole number" if whole else "a number") + _span(lo, hi, above))


def integer(lo: float = -math.inf, hi: float = math.inf) -> Kind:
    return number(lo, hi, whole=True)


def choice(words: Iterable[str]) -> Kind:
    return mapped({word: word for word in words})


def mapped(table: Mapping[str, Any]) -> Kind:
    """One of some words; the parameter's value is what the word maps to."""

    def parse(text: str) -> Any:
        if text.lower() not in table:
            raise ValueError(nearest(text, table))
        return table[text.lower()]

    words = [word for word in table if not word.isdigit() or len(table) < 4]
    return Kind(parse, "one of " + ", ".join(words))


def several(kind: Kind, *counts: int) -> Kind:
    """A list with commas; `counts` are the lengths allowed, if not any."""

    def parse(text: str) -> tuple[Any, ...]:
        values = tuple(kind.parse(item.strip()) for item in text.split(","))
        if counts and len(values) not in counts:
            raise ValueError
        return values

    return Kind(parse, f"{' or '.join(map(str, counts)) or 'a list of'} values, each {kind.expected}")


def doubt_speed(speed: float) -> float:
    if speed < _SLOWEST:
        notice(f"a velocity of {speed:g} is taken as m/s, not km/s", "velocity's unit")
    return speed


def doubt_slowness(slowness: float) -> float:
    if abs(slowness) >= 1 / _SLOWEST:
        notice(f"a slowness of {slowness:g} is taken as s/m; 2000 m/s is 0.0005", "slowness's unit")
    return slowness


def _name(text: str) -> str:
    if not text.isidentifier():
        raise ValueError
    return text.lower()


def _keys(text: str) -> tuple[str, ...]:
    return () if text.lower() == "none" else several(KEY).parse(text)


def _components(text: str) -> str:
    names = text.lower().replace(",", "")
    if not (len(set(names)) == len(names) and set(names) <= set("zxy")):
        raise ValueError
    return names


def _order(text: str) -> str:
    if len(names := _components(text)) < 2:
        raise ValueError
    return names


def _ranges(text: str) -> tuple[range, ...]:
    found = []
    for item in text.split(","):
        ends = [COUNT.parse(end) for end in item.replace(":", "-").split("-")]
        if len(ends) > 2 or ends[0] > ends[-1]:
            raise ValueError
        found.append(range(ends[0], ends[-1] + 1))
    return tuple(found)


NUMBER = number()
POSITIVE = number(0, above=True)
NON_NEGATIVE = number(0)
COUNT = integer(1, 1e12)
PAIR = several(NUMBER, 2)
_SPEED = number(1e-3, 1e9)
SPEED = Kind(lambda text: doubt_speed(_SPEED.parse(text)), _SPEED.expected)
SLOWNESS = Kind(lambda text: doubt_slowness(NUMBER.parse(text)), NUMBER.expected)
FLAG = Kind(mapped({"0": False, "1": True}).parse, "0 or 1")
TEXT = Kind(str, "text")
FILE = Kind(str, "a file's name")
KEY = Kind(_name, "a header key")
KEY_OR_NONE = Kind(lambda text: None if text.lower() == "none" else _name(text), "a header key, or none")
KEYS = Kind(_keys, "header keys with commas, or none")
COMPONENT_NAMES = Kind(_components, "some of the letters z, x, y")
ORDER = Kind(_order, "two or three of the letters z, x, y")
RANGES = Kind(_ranges, "numbers from 1 and ranges, as in 1,4,10-12")
