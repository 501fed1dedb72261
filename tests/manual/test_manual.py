"""Every example in the manual runs, and its links lead somewhere."""

import doctest
import re

import pytest
from helpers import ROOT, shell

from supolar import programs

PAGES = sorted(str(path.relative_to(ROOT)) for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")])


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / path).read_text(), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_commands_on_a_page(page, tmp_path):
    """Blocks marked `sh` stand on their own. Those marked `bash` need the reader's files or machines."""
    done = shell(
        "set -e\n" + "".join(blocks(page, "sh")), cwd=tmp_path, cold=page == "README.md" or "reference" in page
    )
    assert done.returncode == 0, done.stderr.decode()


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks("docs/python.md", "pycon")), {}, "python", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("page", [*PAGES, *sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("demos/**/*.md"))])
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / page).read_text())
    assert [target for target in targets if not (ROOT / page).parent.joinpath(target).exists()] == []


def test_the_readme_names_every_program_and_page():
    text = (ROOT / "README.md").read_text()
    wanted = [f"`{name}`" for name in programs.NAMES] + [f"(docs/{path.name})" for path in ROOT.glob("docs/*.md")]
    assert [name for name in wanted if name not in text] == []


def test_every_dated_citation_is_in_the_bibliography():
    listed = (ROOT / "docs/bibliography.md").read_text()
    text = " ".join(path.read_text() for path in ROOT.glob("supolar/**/*.py"))
    cited = set(re.findall(r"([A-Z][a-z]+)(?: et al\.)? \(?((?:19|20)\d\d)[).,;]", text))
    assert len(cited) > 10
    assert [(name, year) for name, year in cited if not re.search(f"{name}, .*{year}", listed)] == []
