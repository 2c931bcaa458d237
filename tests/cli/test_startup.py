"""The command in a process of its own, where a second process reads the case."""

import json
import os
import subprocess
import sys

import pytest

import eqrun
from tests.support import KNOWN, ROOT, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux reads in a second process")
TWO_CORES = "import os; os.sched_getaffinity = lambda _: {0, 1}\n"
RUN = "from eqrun.cli.startup import run; run()"
LIST_MODULES = """
import sys
from eqrun.cli import main
main(standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""


def command(*arguments, script=RUN, **options):
    line = [sys.executable, "-c", TWO_CORES + script, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, cwd=ROOT, **options)


@pytest.mark.parametrize(
    ("case", "apart"), [(KNOWN / "hydro-thermal.yaml", True), (ROOT / "cases" / "tables" / "carbon-tax.yaml", False)]
)
def test_the_second_process_reads_the_same_case_unless_it_names_other_files(case, apart, tmp_path):
    done = command("solve", case, "-o", tmp_path, "--json", "--set", "plants.*.cost=7", script=LIST_MODULES)
    here = eqrun.solve(eqrun.load(case, {"plants.*.cost": 7})).summary
    assert all(json.loads(done.stdout)[key] == here[key] for key in ("case_hash", "total_cost", "warnings"))
    assert {"yaml", "pydantic_core"}.isdisjoint(done.stderr.split()) == apart


@pytest.mark.parametrize("name", ["two-faults", "repeated-key", "too-little-capacity", "no-such-case"])
def test_faults_and_exit_codes_are_the_same(name, tmp_path):
    arguments = "solve", KNOWN / "bad" / f"{name}.yaml", "-o", tmp_path
    apart, here = command(*arguments), run(*arguments)
    assert (apart.returncode, apart.stderr) == (here.exit_code, here.stderr) and apart.returncode in (2, 3)


@pytest.mark.parametrize(
    "mishap",
    [
        "os.register_at_fork(after_in_child=lambda: os._exit(9))",
        "def fork(): raise OSError\nos.fork = fork",
        "import signal; signal.signal(signal.SIGCHLD, signal.SIG_IGN)",
    ],
)
def test_the_case_is_read_though_the_second_process_fails(mishap, tmp_path):
    done = command("solve", KNOWN / "duopoly.yaml", "-o", tmp_path, "--json", script=f"{mishap}\n{RUN}")
    assert json.loads(done.stdout)["total_cost"] == pytest.approx(600)


def test_a_case_may_come_through_a_pipe(tmp_path):
    done = command("solve", "/dev/stdin", "-o", tmp_path, "--json", input=(KNOWN / "duopoly.yaml").read_text())
    assert json.loads(done.stdout)["status"] == "equilibrium"


def test_the_commands_that_need_deferred_modules_get_them(tmp_path):
    case = KNOWN / "gas-seasons.yaml"
    for arguments in (
        ("solve", case, "-o", tmp_path / "out", "--format", "parquet"),
        ("verify", case, tmp_path / "out", "-o", tmp_path / "verify"),
        ("report", tmp_path / "out", "-o", tmp_path / "report.html"),
    ):
        assert command(*arguments, env=os.environ | {"MPLCONFIGDIR": str(tmp_path)}).returncode == 0


def test_a_full_or_closed_standard_output_is_no_bug(tmp_path):
    arguments = "solve", KNOWN / "duopoly.yaml", "-o", tmp_path
    full = command(*arguments, script=f"os.dup2(os.open('/dev/full', os.O_WRONLY), 1)\n{RUN}")
    assert full.returncode and "error: cannot write to standard output" in full.stderr
    assert command(*arguments, preexec_fn=lambda: os.close(1)).returncode == 0


def test_a_path_that_is_not_text_is_refused(tmp_path):
    done = command("solve", KNOWN / "duopoly.yaml", "-o", tmp_path, "--set", "plants.north_plant.cost.\udcff=1")
    assert done.returncode == 2 and "not UTF-8" in done.stderr
