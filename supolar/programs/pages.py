"""The files that are written from the declarations. `python -m supolar.programs.pages` writes them into a checkout."""

from __future__ import annotations

import pathlib

from supolar.cli import selfdoc, shell
from supolar.library import stub
from supolar.programs import NAMES, load


def generated() -> dict[str, str]:
    programs = {name: load(name) for name in NAMES}
    found = {f"docs/reference/{file}": page for file, page in selfdoc.pages(programs).items()}
    found |= {f"share/man/{name}.1": shell.man_page(name, programs) for name in programs}
    found |= {f"share/completions/{file}": script for file, script in shell.completion(programs).items()}
    return found | {"supolar/library/signatures.pyi": stub.text()}


if __name__ == "__main__":
    for path, text in generated().items():
        pathlib.Path(path).write_text(text, encoding="utf-8")
