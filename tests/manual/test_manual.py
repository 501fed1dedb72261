"""The labs run, and so does every example in the manual."""

import doctest
import re

import pytest
from helpers import ROOT, shell
from matplotlib.image import imread

LABS = sorted(path.parent.name for path in ROOT.glob("demos/*/run.sh"))
PAGES = sorted(str(path.relative_to(ROOT)) for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")])


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / path).read_text(), re.S | re.M)


@pytest.mark.parametrize("lab", LABS)
def test_a_lab_makes_the_figure_that_its_page_shows(lab, tmp_path, request):
    if lab.endswith("seismic-unix"):
        request.getfixturevalue("seismic_unix")
    folder = ROOT / "demos" / lab
    done = shell(f"sh {folder}/run.sh .", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, b"")
    assert blocks(folder / "README.md", "sh")[0] in (folder / "run.sh").read_text()
    (shown,) = folder.glob("*.png")
    assert imread(tmp_path / shown.name).shape[:2] == imread(shown).shape[:2]


def test_the_first_demo(tmp_path):
    assert shell(f"sh {ROOT}/demos/first.sh .", cwd=tmp_path).returncode == 0
    assert len(list(tmp_path.glob("*.png"))) == 3


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_commands_on_a_page(page, tmp_path):
    """Blocks marked `sh` stand on their own. Those marked `bash` need the reader's files or machines."""
    done = shell("set -e\n" + "".join(blocks(page, "sh")), cwd=tmp_path)
    assert done.returncode == 0, done.stderr.decode()


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks("docs/python.md", "pycon")), {}, "python", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("page", [*PAGES, "demos/README.md"])
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / page).read_text())
    assert [target for target in targets if not (ROOT / page).parent.joinpath(target).exists()] == []
