import csv
import errno
import os
import subprocess
import sys

import numpy as np
import pytest
import yaml

from eqrun.errors import ResultsError
from eqrun.results import formats
from eqrun.results.folder import read_summary
from eqrun.results.single_file import write_file
from eqrun.table import Coded
from tests.support import KNOWN, ROOT, duopoly, run

NAMES = ["=1+1", "+cmd", "-a", "@SUM(A1)", " =x", "\t=x", "'=x", "'a", "-1", "NA", 'a,"b"', "x\ny", "010", "Łódź"]
KILLED = """
import os, sys
from pathlib import Path
from eqrun.results.folder import replacing
left, replace = int(sys.argv[2]), os.replace
def dying(*paths):
    global left
    if (left := left - 1) < 0:
        os._exit(9)
    replace(*paths)
os.replace = dying
with replacing(Path(sys.argv[1])) as staged:
    (staged / "b.csv").write_text("new")
    (staged / "c.csv").write_text("new")
    (staged / "summary.json").write_text('{"format_version": 1, "files": ["b.csv", "c.csv"]}')
"""


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def results(tmp_path):
    assert run("solve", KNOWN / "duopoly.yaml", "-o", tmp_path / "out").exit_code == 0
    (tmp_path / "out" / "notes.txt").write_text("mine")
    return tmp_path / "out"


@pytest.mark.parametrize("suffix", formats.FORMATS)
def test_names_read_back_unchanged(tmp_path, suffix):
    table = {"=name": Coded.of(NAMES), "value": np.arange(len(NAMES), dtype=float)}
    formats.write_table(table, path := tmp_path / f"table.{suffix}")
    assert formats.read_table(path, formats.column_types(table))["=name"].tolist() == NAMES


def test_no_cell_starts_a_formula(tmp_path):
    formats.write_table({"=name": Coded.of(NAMES)}, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8") as file:
        assert [cell for (cell,) in csv.reader(file) if cell.lstrip()[0] in "=+-@"] == ["-1"]


def test_markup_prints_as_typed(tmp_path):
    name = "[bold]x[/red]:smile:"
    (tmp_path / "case.yaml").write_text(yaml.dump(duopoly()).replace("households", f"'{name}'"))
    assert name in run("solve", tmp_path / "case.yaml", "-o", tmp_path / "out").stdout


@pytest.mark.parametrize("step", ["write", "swap"])
def test_a_full_disk_loses_nothing(results, monkeypatch, step):
    before, calls = contents(results), []
    owner, name = (formats, "to_arrow") if step == "write" else (os, "replace")
    real = getattr(owner, name)

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == 4:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)
    done = run("solve", KNOWN / "three-bus.yaml", "-o", results, "--format", "parquet")
    assert done.exit_code == 2 and "No space left" in done.stderr
    assert contents(results) == before


def test_a_read_only_folder_is_refused_before_solving(results, monkeypatch):
    before = contents(results)
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions do not hold for an administrator
    done = run("solve", KNOWN / "three-bus.yaml", "-o", results)
    assert done.exit_code == 2 and "read-only" in done.stderr and contents(results) == before


@pytest.mark.parametrize("moves", range(7))
def test_a_kill_in_mid_swap_leaves_the_earlier_results(tmp_path, moves):
    for name in ("a.csv", "b.csv", "notes.txt"):
        (tmp_path / name).write_text("old")
    (tmp_path / "summary.json").write_text('{"format_version": 1, "files": ["a.csv", "b.csv"]}')
    before = contents(tmp_path)
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(moves)], cwd=ROOT).returncode == 9
    assert read_summary(tmp_path)["files"] == ["a.csv", "b.csv"]
    assert contents(tmp_path) == before


def test_reading_does_not_undo_a_swap_in_progress(results, monkeypatch):
    replace = os.replace

    def watched(*paths):
        replace(*paths)
        read_summary(results)

    monkeypatch.setattr(os, "replace", watched)
    assert run("solve", KNOWN / "three-bus.yaml", "-o", results).exit_code == 0
    assert all((results / name).exists() for name in read_summary(results)["files"])


def test_a_single_file_cannot_replace_a_folder(tmp_path):
    with pytest.raises(ResultsError, match="cannot write"):
        write_file(tmp_path, "text")
