import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import KNOWN, ROOT

SHARED = {"arguments", "errors", "table", "_version"}
MAY_IMPORT = {
    "case": set(),
    "problem": set(),
    "market": {"case", "problem"},
    "solvers": {"problem"},
    "executors": set(),
    "methods": {"problem", "solvers", "executors"},
    "importers": {"case"},
    "results": {"case", "problem", "market"},
    "analysis": {"case", "problem", "market", "solvers", "methods", "executors", "results", "loading", "solving"},
    "reports": {"case", "results", "analysis", "loading"},
}
SOLVERS = {"piqp", "highspy", "cvxpy", "clarabel", "qdldl"}


def nodes(folder):
    return [node for path in (ROOT / "eqrun" / folder).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_go_one_way(folder):
    modules = {node.module for node in nodes(folder) if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes(folder) if isinstance(node, ast.Import) for name in node.names}
    used = {[*module.split("."), ""][1] for module in modules if module.split(".")[0] == "eqrun"}
    assert used <= {folder, *SHARED, *MAY_IMPORT[folder]}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_only_the_command_line_prints(folder):
    assert not [node for node in nodes(folder) if isinstance(node, ast.Name) and node.id in ("print", "click")]


def test_no_imports_go_round_in_a_circle():
    """Those inside functions and those for type checkers count too."""
    files = (ROOT / "eqrun").rglob("*.py")
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in files}
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                graph[module] |= {name.name for name in node.names}
            elif isinstance(node, ast.ImportFrom):
                inner = [f"{node.module}.{name.name}" for name in node.names]
                graph[module] |= {name if name in paths else node.module for name in inner}
    assert "eqrun.errors" in graph["eqrun.solving"]
    TopologicalSorter(graph).prepare()  # raises CycleError with the circle


def imported_by(*arguments):
    script = (
        "import sys; from eqrun.cli import main; main(sys.argv[1:], standalone_mode=False);"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_help_imports_no_numerical_library():
    assert not imported_by("--help") & {*SOLVERS, "numpy", "scipy", "pydantic"}


def test_validate_imports_no_solver():
    assert not imported_by("validate", KNOWN / "time-of-use.yaml") & SOLVERS


@pytest.mark.parametrize("name", ["gas-seasons", "time-of-use", "two-regions"])
def test_a_small_direct_solve_imports_neither_cvxpy_nor_other_slow_libraries(name, tmp_path):
    modules = imported_by("solve", KNOWN / f"{name}.yaml", "-o", tmp_path)
    assert modules & SOLVERS and not {"cvxpy", "pyarrow", "multiprocessing"} & modules
