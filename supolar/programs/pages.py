"""The files that are written from the declarations. `python -m supolar.programs.pages` writes them into a checkout."""

from __future__ import annotations

import pathlib

from supolar.cli import selfdoc
from supolar.library import stub
from supolar.programs import NAMES, load


def generated() -> dict[str, str]:
    pages = selfdoc.pages({name: load(name) for name in NAMES})
    found = {f"docs/reference/{file}": page for file, page in pages.items()}
    return found | {"supolar/library/signatures.pyi": stub.text()}


if __name__ == "__main__":
    for path, text in generated().items():
        pathlib.Path(path).write_text(text, encoding="utf-8")
