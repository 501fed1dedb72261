"""Self-documentation for the terminal, and the same as reference pages.

`python -m supolar.cli.selfdoc FOLDER` writes the pages.
"""

from __future__ import annotations

import pathlib
import sys
import textwrap
from collections.abc import Iterable, Sequence

from supolar.cli.program import NAMES, Program, load
from supolar.parameters.options import Param

_WIDTH = 100
_MANNERS = (
    "Parameters are key=value and lists take commas. par=FILE reads more; the command line overrides it. "
    "Times are seconds on the trace's own axis, angles are degrees."
)
_COMMON_KEYS = "Grouping and sampling read trid, the keys of key=, ns, dt, delrt and, in SU, d1 and f1."


def _paragraphs(text: str) -> list[str]:
    return [" ".join(part.split()) for part in text.strip().split("\n\n")]


def _limits(param: Param, program: Program) -> list[str]:
    """What the other parameters must be for this one to have an effect."""
    present = {p.name for group in (program.params, *program.shared.values()) for p in group}
    limits = []
    for name, values in (param.only or {}).items():
        if name in present and len(values) <= 4:
            shown = "|".join(str(int(v) if isinstance(v, bool) else v) for v in values if v is not None)
            limits.append(f"no {name}=" if len(values) and not shown else f"{name}={shown}")
    return limits


def _rows(params: Sequence[Param], program: Program, titled: bool = False) -> list[tuple[str, str]]:
    """In a group under a title, a limit that all of its parameters have is the title's to state."""
    limits = [_limits(param, program) for param in params]
    common = set.intersection(*map(set, limits)) if titled else set()
    rows = []
    for param, own in zip(params, limits, strict=True):
        stated = ", ".join(limit for limit in own if limit not in common)
        rows.append((f"{param.name}={param.default or ''}", param.help + (f" (with {stated})" if stated else "")))
    return rows


def _keys(program: Program) -> str:
    return f"{program.keys} {_COMMON_KEYS if 'Stations' in program.shared else ''}".strip()


def _columns(rows: Iterable[tuple[str, str]]) -> str:
    wrap = textwrap.TextWrapper(_WIDTH, subsequent_indent=" " * 20, break_on_hyphens=False)
    return "\n".join(wrap.fill(f"  {left:<17} {right}") for left, right in rows)


def text(name: str) -> str:
    program = load(name)
    parts = [f"{name.upper()} - {program.summary}", textwrap.indent(program.usage, "  ")]
    parts += [textwrap.fill(part, _WIDTH) for part in (*_paragraphs(program.about), _MANNERS)]
    parts.append("Parameters:\n" + _columns(_rows(program.params, program)))
    parts += [f"Values of {key}=:\n" + _columns(values.items()) for key, values in (program.lists or {}).items()]
    parts += [f"{title}:\n" + _columns(_rows(group, program, True)) for title, group in program.shared.items()]
    parts += [
        textwrap.fill(f"Header keys: {_keys(program)}", _WIDTH),
        textwrap.fill(f"Memory: {program.holds}", _WIDTH),
    ]
    parts.append("Example:\n" + textwrap.indent(program.example, "  "))
    return "\n\n".join(parts)


def overview() -> str:
    rows = _columns((name, load(name).summary) for name in NAMES)
    return f"usage: python -m supolar PROGRAM [key=value ...]; PROGRAM -h explains each\n\n{rows}"


def _table(head: str, rows: Iterable[tuple[str, str]]) -> str:
    escape = str.maketrans({"|": "\\|", "*": "\\*", "<": "&lt;"})
    lines = [f"| `{left}` | {right.translate(escape)} |" for left, right in rows]
    return "\n".join([f"| {head} | meaning |", "| --- | --- |", *lines])


def pages() -> dict[str, str]:
    """The reference, by file name. Parameters that every stream has are listed once, in the index."""
    common = {title: load(NAMES[0]).shared[title] for title in ("Stations", "Input", "Output")}
    index = ["# Program reference", "These pages are written from the programs' declarations by `make docs`."]
    index.append(
        "\n".join(["| program | job |", "| --- | --- |"] + [f"| [{n}]({n}.md) | {load(n).summary} |" for n in NAMES])
    )
    index += ["## Shared parameters", _MANNERS]
    for title, group in common.items():
        index += [f"### {title}", _table("parameter and default", _rows(group, load(NAMES[0])))]
    found = {"README.md": index}
    for name in NAMES:
        program = load(name)
        parts = [f"# {name}", f"{program.summary[0].upper()}{program.summary[1:]}.", f"```text\n{program.usage}\n```"]
        parts += [*_paragraphs(program.about), "## Parameters"]
        own = [
            p for g in (program.params, *program.shared.values()) for p in g if not any(p in c for c in common.values())
        ]
        parts.append(_table("parameter and default", _rows(own, program)))
        if links := [f"[{title.lower()}](README.md#{title.lower()})" for title in common if title in program.shared]:
            parts.append(f"It also takes the shared parameters for {', '.join(links)}.")
        for key, values in (program.lists or {}).items():
            parts += [f"## Values of `{key}=`", _table("value", values.items())]
        parts += ["## Header keys", _keys(program), "## Memory", program.holds]
        found[f"{name}.md"] = [*parts, "## Example", f"```sh\n{program.example}\n```"]
    return {file: "\n\n".join(parts) + "\n" for file, parts in found.items()}


if __name__ == "__main__":
    for file, page in pages().items():
        pathlib.Path(sys.argv[1], file).write_text(page, encoding="utf-8")
