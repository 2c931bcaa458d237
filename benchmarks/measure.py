"""Whole commands, timed in turns so that a busy machine slows all of them alike."""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
MOST_REPEATS = int(os.environ.get("REPEATS", "99"))
# A child's peak memory starts at its parent's, so a small process stands between the benchmark and the command.
_WATCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print("", time.perf_counter() - began, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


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
    done = subprocess.run(python("-S", "-c", _WATCHER, *command), capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    seconds, peak = map(float, done.stderr.split()[-2:])
    return Measured(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout)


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
