"""A program's declaration, from which come its parsing, its self-documentation and its reference page."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from supolar.messages import UsageError, nearest
from supolar.parameters.options import Options, Param

NAMES = (
    *("supolattr", "supolfilt", "supoldir", "suhodo", "supolcat", "supolrot", "supolgain", "supolstack"),
    *("supolsep", "supolsplit", "supolloc", "supolplot", "supolsynth", "supolrun"),
)


class Reach(NamedTuple):
    """Where a stream may be cut without changing a program's output."""

    ensemble: str | None = None  # only where this key changes; if None, between any stations
    never: str = ""  # nowhere, for this reason


class Program(NamedTuple):
    summary: str
    usage: str
    about: str
    params: Sequence[Param]
    shared: Mapping[str, Sequence[Param]]  # groups of parameters that other programs have too, by title
    holds: str  # what it keeps in memory
    keys: str  # the header keys that it reads and writes, beyond those of grouping and sampling
    example: str
    run: Callable[[Options], None]
    prepare: Callable[[Options], None] = lambda options: None  # defaults that depend on other parameters
    reach: Callable[[Options], Reach] = lambda options: Reach(never="it does not write stations as they come")
    lists: Mapping[str, Mapping[str, str]] | None = None  # the values of a parameter, explained
    takes_files: bool = False

    def parse(self, arguments: Sequence[str]) -> Options:
        params = [*self.params, *(param for group in self.shared.values() for param in group)]
        options = Options(params, arguments, self.takes_files)
        self.prepare(options)
        options.check_effects()
        return options


def load(name: str) -> Program:
    if name not in NAMES:
        raise UsageError(f"there is no program '{name}'{nearest(name, NAMES)}")
    return importlib.import_module(f"supolar.programs.{name}").PROGRAM
