"""Whole commands, timed in turns so that a busy machine slows all of them alike."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
MOST_REPEATS = int(os.environ.get("REPEATS", "99"))


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float  # peak resident memory of the command's largest process
    output: str


def python(*arguments: object) -> list[str]:
    return [sys.executable, *map(str, arguments)]


def eqrun(*arguments: object) -> list[str]:
    return python("-m", "eqrun", *arguments)


def once(command: Sequence[str]) -> Measured:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, cwd=ROOT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command, output.read(), errors.read())
        return Measured(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read())


def paired(*commands: Sequence[str], repeats: int = 5) -> list[Measured]:
    """Per command, the median time and memory, with the output of the run that took that time."""
    rounds = [[once(command) for command in commands] for _ in range(min(repeats, MOST_REPEATS))]
    medians = []
    for runs in zip(*rounds, strict=True):
        middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
        medians.append(Measured(middle.seconds, statistics.median(run.megabytes for run in runs), middle.output))
    return medians


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, row by row as the results come."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 100 else f"{value:.1e}" if 0 < value < 1e-3 else f"{value:.3g}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)
