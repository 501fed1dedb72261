"""A program's declaration, from which come its parsing, its self-documentation and its reference page."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from supolar.cli import arguments
from supolar.operations.base import Reach
from supolar.parameters.options import Options, Param
from supolar.record import Record


class Program(Record):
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
    takes_files: bool = False

    @property
    def all_params(self) -> list[Param]:
        return [*self.params, *(param for group in self.shared.values() for param in group)]

    @property
    def lists(self) -> dict[str, Mapping[str, str]]:
        """The values of some parameters, explained."""
        return {param.name: param.kind.meanings for param in self.all_params if param.kind.meanings}

    def parse(self, words: Sequence[str]) -> Options:
        options = arguments.parse(self.all_params, words, self.takes_files)
        self.prepare(options)
        options.check_effects()
        return options
