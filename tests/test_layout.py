"""Each folder imports only those below it, and no module imports itself by way of others."""

import ast
import graphlib
import subprocess
import sys

import pytest
from helpers import ROOT, run

# From the top down. Folders on one line do not import each other.
LAYERS = """programs
cli
library
operations
engine
contract
plot models
stations
io methods
parameters
native messages frozen"""
DEPTH = {name: depth for depth, line in enumerate(LAYERS.splitlines()) for name in line.split()}
FILES = [path for path in sorted((ROOT / "supolar").rglob("*.py")) if not path.match("supolar/__*__.py")]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def floor(module):
    """The engine may import the contract, and nothing else of the operations."""
    return "contract" if module.startswith("supolar.operations.contract") else module.split(".")[1]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("name", sorted({floor(module_of(path)) for path in FILES}))
def test_imports_point_down(name):
    for path in (path for path in FILES if floor(module_of(path)) == name):
        used = {floor(module) for module in imported(path) if module.startswith("supolar.")} - {name}
        assert not [other for other in used if DEPTH[other] <= DEPTH[name]], path


def test_there_is_no_circle_of_imports():
    """Those under TYPE_CHECKING and inside functions count too."""
    modules = {module_of(path): path for path in FILES}
    graph = {}
    for name, path in modules.items():
        sources = (each if each in modules else each.rpartition(".")[0] for each in imported(path))
        graph[name] = {source for source in sources if source in modules}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(modules)


def test_the_engine_knows_no_settings():
    for path in (ROOT / "supolar/engine").rglob("*.py"):
        assert not [name for name in imported(path) if name.startswith("supolar.parameters.settings")], path
        assert ".settings" not in path.read_text(), path


def test_each_subject_of_the_operations_has_a_folder():
    assert {path.name for path in (ROOT / "supolar/operations").glob("*.py")} == {"__init__.py", "contract.py"}


def test_a_program_is_a_page_of_declarations():
    for path in (ROOT / "supolar/programs").glob("*.py"):
        assert not [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ClassDef)], path
        assert not [module for module in imported(path) if module.startswith(("numpy", "scipy"))], path


def test_every_package_is_installed():
    packages = {".".join(path.parent.relative_to(ROOT).parts) for path in FILES}
    assert packages <= set((ROOT / "setup.cfg").read_text().split())


def test_a_function_loads_no_program():
    script = """
import sys, supolar
shot = supolar.synthetic()
supolar.attributes(supolar.filter_shape(shot))
[getattr(supolar, name) for name in supolar.__all__]
print([name for name in sys.modules if name.startswith(("supolar.cli", "supolar.programs", "matplotlib", "obspy"))])
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout == b"[]\n"


@pytest.mark.parametrize("call", ["supolattr wl=0.1", "supolfilt wl=0.1", "supolrot angle=30"])
def test_a_plain_call_loads_nothing_for_long_records_or_tables(call):
    name, *words = call.split()
    command = [sys.executable, "-X", "importtime", "-m", "supolar", name, *words]
    done = subprocess.run(command, input=run("supolsynth"), capture_output=True)
    assert done.stdout and b"supolar.engine.loop" in done.stderr
    for module in (b"records.padding", b"writers.tables", b"text.tables", b"numpy.ma", b"numpy.fft"):
        assert module + b"\n" not in done.stderr
