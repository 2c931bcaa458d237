"""The command in a process of its own."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import KNOWN, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's devices")
RUN = "from eqrun.cli.startup import run; run()"


def command(*arguments, before="", **options):
    line = [sys.executable, "-c", f"import os, sys\n{before}\n{RUN}", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True, cwd=ROOT, timeout=600, **options)


def test_the_interpreter_is_left_as_it_was_and_exit_handlers_run(tmp_path):
    watch = """
import atexit, gc
state = lambda: (gc.get_threshold(), gc.isenabled(), [f for f in sys.meta_path if "eqrun" in type(f).__module__])
atexit.register(lambda before: print(before == state()), state())
os.register_at_fork(before=lambda: print("forked"))
"""
    assert command("solve", KNOWN / "duopoly.yaml", "-o", tmp_path, "-q", before=watch).stdout == "True\n"


def test_names_beyond_the_code_page_of_the_output_are_escaped(tmp_path):
    done = command(
        "init", "-o", tmp_path / "Łódź.yaml", env=os.environ | {"PYTHONIOENCODING": "cp1252"}, errors="replace"
    )
    assert done.returncode == 0 and "\\u0141" in done.stdout and (tmp_path / "Łódź.yaml").exists()


def test_a_case_may_come_through_a_pipe(tmp_path):
    done = command("solve", "/dev/stdin", "-o", tmp_path, "--json", input=(KNOWN / "duopoly.yaml").read_text())
    assert json.loads(done.stdout)["status"] == "equilibrium"


def test_a_full_or_closed_standard_output_is_no_bug(tmp_path):
    arguments = "solve", KNOWN / "duopoly.yaml", "-o", tmp_path
    full = command(*arguments, before="os.dup2(os.open('/dev/full', os.O_WRONLY), 1)")
    assert full.returncode and "error: cannot write to standard output" in full.stderr
    assert command(*arguments, preexec_fn=lambda: os.close(1)).returncode == 0


def test_a_path_that_is_not_text_is_refused(tmp_path):
    done = command("solve", KNOWN / "duopoly.yaml", "-o", tmp_path, "--set", "plants.north_plant.cost.\udcff=1")
    assert done.returncode == 2 and "not UTF-8" in done.stderr
