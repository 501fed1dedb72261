"""A parameter's declaration, and the values that one call of a program or a function gives to them all."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from supolar.messages import UsageError, nearest
from supolar.parameters.kinds import Kind
from supolar.record import Record

Settings = TypeVar("Settings", bound=Record)


class Param(NamedTuple):
    name: str
    kind: Kind
    default: str | None  # as a user would type it
    help: str
    # The values that other parameters must have for this one to have any effect.
    only: Mapping[str, Collection[Any]] | None = None

    def parse(self, given: Any, where: str = "") -> Any:
        """The value of some text, or of what Python passed."""
        try:
            if isinstance(given, str) and not given:
                raise ValueError
            return self.kind.parse(given)
        except (ValueError, TypeError) as fault:
            hint = fault if isinstance(fault, ValueError) else ""
            shown = given if isinstance(given, str) else " ".join(repr(given).split())[:60]
            raise UsageError(f"{where}{self.name}={shown}: expected {self.kind.expected}{hint}") from None

    @property
    def usual(self) -> Any:
        """The default's value."""
        return None if self.default is None else self.parse(self.default)

    def limits(self, present: Collection[str]) -> list[str]:
        """In words, what those of the other parameters that are present must be for this one to have an effect."""
        limits = []
        for name, values in (self.only or {}).items():
            if name in present and len(values) <= 4:
                shown = "|".join(str(int(v) if isinstance(v, bool) else v) for v in values if v is not None)
                limits.append(f"no {name}=" if len(values) and not shown else f"{name}={shown}")
        return limits

    def within(self, only: Mapping[str, Collection[Any]]) -> Param:
        """The same, with further conditions for having an effect."""
        return self._replace(only={**only, **(self.only or {})})


# The parameters of SU's supolar, which a guess by spelling would send astray.
_IN_SU = {"rl": "attr=lin", "rlq": "gamma=", "theta": "attr=incidence", "phi": "attr=azimuth", "dir": "attr=ez,ex,ey"}
_IN_SU |= {"pln": "attr=planarity", "f1": "attr=flatness", "l1": "attr=lincoef", "tau": "attr=tau", "amp": "attr=amp"}


def unknown(name: str, params: Collection[str]) -> str:
    """The end of a message about a parameter that does not exist."""
    instead = _IN_SU.get(name, "")
    return (
        f"; that is SU's, and here it is {instead}"
        if instead.partition("=")[0] in params
        else nearest(name, params, "=")
    )


class Options:
    """The value of each parameter, as an attribute.

    `idle` names those that were given, but are never refused: in Python, a keyword passed with its default.
    """

    def __init__(
        self, params: Sequence[Param], given: Mapping[str, Any], files: Sequence[str] = (), idle: Collection[str] = ()
    ) -> None:
        self.params, self.files = {param.name: param for param in params}, list(files)
        self.given, self._idle = set(given), set(idle)
        self._values = {param.name: param.usual for param in params} | dict(given)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["_values"][name]
        except KeyError:
            raise AttributeError(name) from None

    @property
    def insisted(self) -> set[str]:
        return self.given - self._idle

    def default(self, name: str, value: Any) -> None:
        """Set a default that depends on other parameters."""
        if name not in self.given:
            self._values[name] = value

    def values(self, names: Collection[str]) -> dict[str, Any]:
        """Those of these parameters that the program has."""
        return {name: self._values[name] for name in names if name in self._values}

    def get(self, name: str) -> Any:
        """None if there is no such parameter."""
        return self._values.get(name)

    def settings(self, kind: type[Settings]) -> Settings:
        """A method's settings, from the parameters of the same names."""
        return kind(**self.values(kind._fields))

    def refuse(self, names: str, why: str) -> None:
        """Stop if any of these parameters, named with spaces between, was given."""
        for name in names.split():
            if name in self.insisted:
                raise UsageError(f"{name}= has no effect {why}; leave it out")

    def at_most_one(self, names: str) -> None:
        given = [name for name in names.split() if name in self.insisted]
        if len(given) > 1:
            raise UsageError(f"give {given[0]}= or {given[1]}=, not both")

    def check_rising(self, names: str) -> None:
        for name in names.split():
            if (ends := self._values[name]) and ends[0] >= ends[1]:
                raise UsageError(f"{name}=LO,HI needs LO below HI")

    def check_effects(self) -> None:
        for name in sorted(self.given & self.params.keys()):
            for other, allowed in (self.params[name].only or {}).items():
                value = self._values.get(other)
                if other in self._values and value not in allowed:
                    shown = int(value) if isinstance(value, bool) else value
                    self.refuse(name, f"without {other}=" if value is None else f"with {other}={shown}")


class _Given:
    def __contains__(self, value: object) -> bool:
        return value is not None

    def __iter__(self) -> Iterator[Any]:
        return iter(())

    def __len__(self) -> int:
        return 0


GIVEN = _Given()  # for Param.only: any value will do
