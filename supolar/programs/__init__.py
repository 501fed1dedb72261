"""A page for each program: which operation, read how, written how."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, NoReturn

from supolar.cli import main as cli
from supolar.messages import UsageError, nearest

if TYPE_CHECKING:
    from supolar.cli.program import Program

NAMES = (
    *("supolattr", "supolfilt", "supoldir", "suhodo", "supolcat", "supolrot", "supolgain", "supolstack"),
    *("supolsep", "supolsplit", "supolloc", "supolplot", "supolsynth", "supolrun", "supolprep", "supolorient"),
)


def load(name: str) -> Program:
    if name not in NAMES:
        raise UsageError(f"there is no program '{name}'{nearest(name, NAMES)}")
    return importlib.import_module(f"supolar.programs.{name}").PROGRAM


def main(name: str) -> NoReturn:
    cli.main(name, NAMES, load)
