"""The variants of Dantzig-Wolfe against the direct method."""

from pathlib import Path

from benchmarks.cases import against_direct


def run(scratch: Path) -> None:
    runs = [("tou-66", variant) for variant in ("modified", "approximate", "pies")]
    runs += [("gas-13", variant) for variant in ("standard", "approximate", "regional")]
    runs += [("invest-512", "stage")]
    against_direct(scratch, "dw", runs)
