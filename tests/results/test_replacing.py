"""eqrun replaces only what it wrote and nobody has changed, never what the run read, and never another kind."""

import json
import os
import shutil
from pathlib import Path

import pytest

import eqrun
from eqrun.results.result import SOLVE_TABLES
from tests.support import KNOWN, ROOT, run

RELEASED = Path(__file__).parent / "from-0.1.0"  # as that version wrote them; the report without its middle
FOLDERS = {
    "solve": "solve case.yaml -o out",
    "sweep": "sweep case.yaml --vary plants.*.cost=5 -o out",
    "tree": "tree samples.csv --branching 2 -o out",
    "compare": "compare solved solved -o out",
    "structures": "structures case.yaml -o out",
    "merger": "merger case.yaml north south -o out",
    "lead": "lead case.yaml --leader north --starts 1 -o out",
    "verify": "verify case.yaml solved -o out",
    "calibrate": "calibrate case.yaml --observed solved --tables out",
}
FILES = {
    "report": "report solved -o out",
    "calibrate": "calibrate case.yaml --observed solved -o out",
    "import": "import matpower grid.m -o out",
}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(KNOWN / "duopoly.yaml", "case.yaml")
    shutil.copy(ROOT / "tests" / "grids" / "features.m", "grid.m")
    Path("samples.csv").write_text("sample,period,fuel\na,1,5\na,2,4\nb,1,5\nb,2,8\n")
    eqrun.solve("case.yaml").write("solved")


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def succeeds(line):
    outcome = run(*line.split())
    assert outcome.exit_code == 0, outcome.stderr


def refused(line, words):
    before, outcome = files(), run(*line.split())
    assert outcome.exit_code == 2 and words in outcome.stderr and files() == before


def append(path, text):
    Path(path).write_text(Path(path).read_text() + text)


@pytest.mark.parametrize("line", FOLDERS.values(), ids=FOLDERS)
def test_a_folder_is_replaced_until_it_is_edited(line):
    succeeds(line)
    succeeds(line)
    append(table := next(Path("out").glob("*.csv")), "mine")
    refused(line, f"{table.name} has been edited")
    succeeds(f"{line} --force")
    assert "mine" not in table.read_text()


@pytest.mark.parametrize("line", FILES.values(), ids=FILES)
def test_a_file_is_replaced_until_it_is_edited(line):
    Path("out").write_text("mine")
    refused(line, "exists already")
    succeeds(f"{line} --force")
    Path("out").write_bytes(Path("out").read_bytes().replace(b"\n", b"\r\n"))
    succeeds(line)
    append("out", "# mine\n")
    refused(line, "has been edited")
    kept = [row for row in Path("out").read_text().splitlines(True)[:-1] if "Written by eqrun" not in row]
    Path("out").write_text("".join(kept))
    refused(line, "exists already")


@pytest.mark.parametrize("line", ["init -o out", "generate gas --nodes 1 -o out"])
def test_a_case_to_start_from_is_the_users_own_at_once(line):
    succeeds(line)
    refused(line, "exists already")
    succeeds(f"{line} --force")


def test_an_edited_summary_is_kept():
    summary = Path("solved/summary.json")
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"note": "for the hearing"}))
    refused("solve case.yaml -o solved", "summary.json has been edited")


@pytest.mark.parametrize(("first", "second"), [("tree", "solve"), ("sweep", "solve"), ("solve", "tree")])
def test_another_kind_of_result_takes_force(first, second):
    succeeds(FOLDERS[first])
    Path("out/notes.txt").write_text("mine")
    refused(FOLDERS[second], f"but of {first}")
    succeeds(f"{FOLDERS[second]} --force")
    left = {path.name for path in Path("out").iterdir()}
    assert left == {*eqrun.read_results("out").summary["files"], "summary.json", "notes.txt"}


def test_a_report_does_not_replace_a_fitted_case():
    succeeds(FILES["calibrate"])
    refused(FILES["report"], "but of calibrate")


@pytest.mark.parametrize(
    "line",
    [
        "solve solved/solved-case.json -o solved",
        "solve case.yaml --set plants.*.cost=solved/prices.csv#price -o solved --format parquet",
        "sweep case.yaml --vary plants.*.cost=solved/prices.csv#price -o solved",
        "sweep case.yaml --runs runs.csv -o .",
        "verify case.yaml solved -o solved/../solved",
        "compare solved solved -o solved",
        "structures solved/solved-case.json -o solved",
        "merger solved/solved-case.json north south -o solved",
        "lead solved/solved-case.json --leader north -o solved",
        "tree samples.csv --branching 2 -o .",
        "calibrate case.yaml --observed solved -o case.yaml",
        "calibrate case.yaml --observed solved -o solved/prices.csv",
        "calibrate case.yaml --observed solved --tables solved",
        "report solved -o solved/firms.csv",
        "import matpower grid.m -o grid.m",
    ],
)
def test_not_even_force_replaces_what_the_run_reads(line):
    Path("runs.csv").write_text("plants.*.cost\n5\n")
    if "#price" in line:
        Path("solved/prices.csv").write_text("plant,price\nnorth_plant,5\nsouth_plant,5\n")
    refused(f"{line} --force", "this run reads")


def test_force_does_not_replace_a_folder_with_a_file():
    refused("report solved -o . --force", "not a regular file")


def test_a_refusal_comes_before_solving(programs_solved):
    assert set(eqrun.read_results("solved").table_names) <= {*SOLVE_TABLES, "iterations"}, "add it to SOLVE_TABLES"
    Path("flows.csv").write_text("mine")
    refused("solve case.yaml -o .", "flows.csv exists already")
    refused("sweep case.yaml --vary plants.*.cost=5 -o .", "flows.csv exists already")
    refused("calibrate case.yaml --observed solved -o flows.csv", "flows.csv exists already")
    assert not programs_solved


def test_an_edited_unconverged_point_is_kept():
    line = ["solve", KNOWN / "hydro-thermal.yaml", "--method", "auction", "--max-iterations", 1, "-o", "out"]
    assert run(*line).exit_code == 4
    append("out.unconverged/prices.csv", "mine")
    before, outcome = files(), run(*line)
    assert outcome.exit_code == 4 and "was not kept" in outcome.stderr and files() == before


@pytest.mark.parametrize(
    ("source", "line"),
    [
        (ROOT / "tests" / "released" / "format-1", FOLDERS["solve"]),
        (RELEASED / "report.html", FILES["report"]),
        (RELEASED / "fitted.yaml", FILES["calibrate"]),
        (RELEASED / "imported.yaml", FILES["import"]),
    ],
)
def test_the_same_command_replaces_what_the_first_release_wrote(source, line):
    (shutil.copytree if source.is_dir() else shutil.copy)(source, "out")
    succeeds(line)


def test_the_python_api_keeps_the_same_rule():
    comparison = eqrun.compare("solved", "solved")
    eqrun.solve("case.yaml").write("out")
    with pytest.raises(eqrun.ResultsError, match="but of solve"):
        comparison.write("out")
    comparison.write("out", force=True)
    eqrun.read_results("solved").write("solved", "parquet")
    assert Path("solved/prices.parquet").exists() and not Path("solved/prices.csv").exists()
    with pytest.raises(eqrun.ResultsError, match="this run reads solved-case"):
        eqrun.solve("solved/solved-case.json").write("solved", force=True)


def test_a_failed_solve_does_not_make_its_folder_look_newer():
    os.utime("solved", (0, 0))
    assert run("solve", KNOWN / "bad" / "too-little-capacity.yaml", "-o", "solved").exit_code == 3
    assert os.stat("solved").st_mtime == 0
