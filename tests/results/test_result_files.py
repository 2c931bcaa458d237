import csv
import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import yaml

import eqrun
from eqrun.results.files import csv_text, formats
from eqrun.results.files.folder import read_summary
from eqrun.results.files.summary_file import is_changed
from eqrun.table import Coded, rows
from tests.support import KNOWN, ROOT, duopoly, run

NAMES = ["=1+1", "+cmd", "-a", "@SUM(A1)", " =x", "\t=x", "'=x", "'a", "-1", "NA", 'a,"b"', "x\ny", "010", "Łódź"]
KILLED = """
import os, sys
from pathlib import Path
from eqrun.results.files.destination import Destination
from eqrun.results.files.folder import replacing
left, replace = int(sys.argv[2]), os.replace
def dying(*paths):
    global left
    if (left := left - 1) < 0:
        os._exit(9)
    replace(*paths)
os.replace = dying
with replacing(Destination(Path(sys.argv[1]), "solve")) as staged:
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


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_names_read_back_unchanged(tmp_path, suffix):
    table = {"=name": Coded.of(NAMES), "value": np.arange(len(NAMES), dtype=float)}
    formats.write_table(table, path := tmp_path / f"table.{suffix}")
    assert formats.read_table(path, formats.column_types(table))["=name"].tolist() == NAMES


@pytest.mark.parametrize("seed", range(20))
def test_csv_keeps_every_digit_and_name_however_its_columns_are_fused(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(csv_text, "_ROWS", 150)
    rng, names = np.random.default_rng(seed), Coded.of(["NA", "=1", 'a,"b"', "100%b", "x.0"])
    figures = [1 / 3, 1e-300, 2.0**70, np.inf, -np.inf, 10.0, 0.0]
    plant = rng.integers(5, size=400)
    columns = [names[plant], names[plant // 2], names[rng.integers(5, size=400)], rng.integers(3, size=400)]
    columns += [rng.integers(-9, 999, 400), *rng.choice(figures, (3, 400))]
    table = {f"c{at}": columns[at] for at in rng.permutation(len(columns))[: rng.integers(1, 9)]}
    formats.write_table(table, path := tmp_path / "table.csv")
    assert rows(formats.read_table(path, formats.column_types(table))) == rows(table)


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


def killed_swap(folder, moves):
    """Returns what the folder held. The swap has three moves out, one for its journal, and three in."""
    for name in ("a.csv", "b.csv", "notes.txt"):
        (folder / name).write_text("old")
    (folder / "summary.json").write_text('{"format_version": 1, "files": ["a.csv", "b.csv"]}')
    before = contents(folder)
    assert subprocess.run([sys.executable, "-c", KILLED, folder, str(moves)], cwd=ROOT).returncode == 9
    return before


@pytest.mark.parametrize("moves", range(7))
def test_a_kill_in_mid_swap_leaves_the_earlier_results(tmp_path, moves):
    before = killed_swap(tmp_path, moves)
    assert read_summary(tmp_path)["files"] == ["a.csv", "b.csv"]
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["a.csv", "b.csv", "c.csv", "summary.json"])
def test_recovery_keeps_a_file_that_was_saved_after_the_kill(tmp_path, name):
    killed_swap(tmp_path, 5)
    (tmp_path / name).write_text("mine")
    read_summary(tmp_path)
    assert list(contents(tmp_path).values()).count(b"old") == 3
    refused = run("solve", KNOWN / "duopoly.yaml", "-o", tmp_path).exit_code == 2
    assert (tmp_path / name).read_text() == "mine" and refused == (name != "c.csv")


def test_reading_does_not_undo_a_swap_in_progress(results, monkeypatch):
    replace, readers = os.replace, []

    def watched(*paths):
        replace(*paths)
        readers.append(pool.submit(read_summary, results))

    with ThreadPoolExecutor(4) as pool:
        monkeypatch.setattr(os, "replace", watched)
        assert run("solve", KNOWN / "three-bus.yaml", "-o", results).exit_code == 0
    assert {reader.result()["name"] for reader in readers} == {"three-bus"}
    assert set(contents(results)) == {*read_summary(results)["files"], "summary.json", "notes.txt"}


def test_concurrent_writers_all_succeed_and_leave_one_whole_result(tmp_path):
    solved = [eqrun.solve(eqrun.load(duopoly(), {"plants.*.cost": cost})) for cost in (10, 40, 70)]
    with ThreadPoolExecutor(3) as pool:
        for attempt in range(8):
            folder = tmp_path / str(attempt)
            for job in [pool.submit(result.write, folder) for result in solved * 2]:
                job.result()
            summary = read_summary(folder)
            assert set(contents(folder)) == {*summary["files"], "summary.json"}
            assert not any(is_changed(folder, summary, name) for name in contents(folder))


def test_a_drive_without_locks_can_be_written(results, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("filelock.FileLock.acquire", no_locks)
    assert run("solve", KNOWN / "three-bus.yaml", "-o", results).exit_code == 0
