"""Parameters: declared once, and read from the command line and from par files."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from supolar.io.files import protect
from supolar.io.text.lines import read_lines
from supolar.messages import DataError, UsageError, nearest
from supolar.parameters.kinds import FILE, Kind


class Param(NamedTuple):
    name: str
    kind: Kind
    default: str | None  # as a user would type it
    help: str
    # The values that other parameters must have for this one to have any effect.
    only: Mapping[str, Collection[Any]] | None = None

    def parse(self, text: str) -> Any:
        try:
            if not text:
                raise ValueError
            return self.kind.parse(text)
        except ValueError as hint:
            raise UsageError(f"{self.name}={text}: expected {self.kind.expected}{hint}") from None


# The parameters of SU's supolar, which a guess by spelling would send astray.
_IN_SU = {"rl": "attr=lin", "rlq": "gamma=", "theta": "attr=incidence", "phi": "attr=azimuth", "dir": "attr=ez,ex,ey"}
_IN_SU |= {"pln": "attr=planarity", "f1": "attr=flatness", "l1": "attr=lincoef", "tau": "attr=tau", "amp": "attr=amp"}

_QUOTED = r"\"[^\"]*\"|'[^']*'"
_TOKEN = re.compile(rf"(?P<comment>#.*)|(?P<word>(?:{_QUOTED}|[^\s\"'#=,;])+)|(?P<mark>[=,])|(?P<stray>[\"'])")


def _words(line: str, where: str) -> Iterator[str]:
    """Split a line of a par file. Spaces around = and commas do not count, unless quoted."""
    word, joined = "", False
    tokens = [token for token in _TOKEN.finditer(line) if not token["comment"]]
    for token, after in zip(tokens, [*tokens[1:], None], strict=False):
        if token["stray"]:
            raise UsageError(f"{where}: a quote is not closed")
        begins = token["word"] and (not joined or (word.endswith(",") and after and after["mark"] == "="))
        if word and begins:
            yield word.rstrip(",")
            word = ""
        word += re.sub(_QUOTED, lambda quoted: quoted[0][1:-1], token[0])
        joined = bool(token["mark"])
    if word:
        yield word


def _read_par(path: str, depth: int) -> list[tuple[str, str]]:
    if depth > 16:
        raise UsageError(f"par={path} includes itself")
    try:
        lines = read_lines(path)
    except DataError as error:
        raise UsageError(str(error)) from None
    words: list[tuple[str, str]] = []
    for number, line in enumerate(lines, 1):
        where = f"{path}, line {number}"
        for word in _words(line.rstrip().removesuffix("\\"), where):
            if words and words[-1][0].endswith(",") and "=" not in word:  # a list goes on
                words[-1] = words[-1][0] + word, words[-1][1]
            elif "=" in word:
                words.append((word, f"{where}: "))
            else:
                raise UsageError(f"{where}: expected key=value, found '{word[:40]}'")
    return _with_pars([(word.rstrip(","), where) for word, where in words], depth + 1)


def _with_pars(words: list[tuple[str, str]], depth: int = 0) -> list[tuple[str, str]]:
    """As in SU, the words of a par file come before those that named it, wherever par= stands."""
    pars = [word[4:] for word, _ in words if word.startswith("par=")]
    inner = [item for path in pars for item in _read_par(path, depth)]
    return inner + [(word, where) for word, where in words if not word.startswith("par=")]


class Options:
    """The value of each parameter, as an attribute."""

    def __init__(self, params: Sequence[Param], arguments: Sequence[str], takes_files: bool = False) -> None:
        self.params = {param.name: param for param in params}
        self.files: list[str] = []
        texts: dict[str, tuple[str, str]] = {}
        for word, where in _with_pars([(word, "") for word in arguments]):
            name, equals, text = word.partition("=")
            if equals and name.isidentifier():
                if name not in self.params:
                    raise UsageError(f"{where}unknown parameter {name}={self._advice(name, takes_files)}")
                texts[name] = text, where
            elif takes_files and not where and (word == "-" or not word.startswith("-")):
                self.files.append(word)
                protect(word)
            else:
                advice = "; data come on stdin, as <FILE" if "." in word else "; -h lists them"
                raise UsageError(f"{where}'{word}' is not a parameter of the form key=value{advice}")
        self.given = set(texts)
        self._values = {p.name: None if p.default is None else p.parse(p.default) for p in params}
        for name, (text, where) in texts.items():
            try:
                self._values[name] = self.params[name].parse(text if self.params[name].kind is FILE else text.strip())
            except UsageError as error:
                raise UsageError(f"{where}{error}") from None

    def _advice(self, name: str, takes_files: bool) -> str:
        if name in ("in", "infile", "input") and "infmt" in self.params and "in" not in self.params:
            return "; name the file alone" if takes_files else "; data come on stdin, as <FILE"
        instead = _IN_SU.get(name, "")
        if instead.partition("=")[0] in self.params:
            return f"; that is SU's, and here it is {instead}"
        return nearest(name, self.params, "=")

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["_values"][name]
        except KeyError:
            raise AttributeError(name) from None

    def default(self, name: str, value: Any) -> None:
        """Set a default that depends on other parameters."""
        if name not in self.given:
            self._values[name] = value

    def values(self, names: Collection[str]) -> dict[str, Any]:
        """Those of these parameters that the program has."""
        return {name: self._values[name] for name in names if name in self._values}

    def refuse(self, names: str, why: str) -> None:
        """Stop if any of these parameters, named with spaces between, was given."""
        for name in names.split():
            if name in self.given:
                raise UsageError(f"{name}= has no effect {why}; leave it out")

    def at_most_one(self, names: str) -> None:
        given = [name for name in names.split() if name in self.given]
        if len(given) > 1:
            raise UsageError(f"give {given[0]}= or {given[1]}=, not both")

    def check_effects(self) -> None:
        for name in sorted(self.given):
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
