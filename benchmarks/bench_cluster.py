"""Benders by stage on a Dask cluster of two workers on this machine: what travels, and where the time goes."""

import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from unittest.mock import patch

from distributed import LocalCluster

import eqrun
from benchmarks.measure import print_table
from eqrun.executors.cluster import Cluster
from eqrun.synthetic.investment import investment


def run(scratch: Path) -> None:
    headings = ["scenarios", "iterations", "placing MB", "MB out", "MB back", "workers s", "master s"]
    with LocalCluster(host="127.0.0.1", dashboard_address=None, n_workers=2, threads_per_worker=1) as local:
        print_table(headings, (_row(count, local.scheduler_address) for count in (128, 256)))
    print("\nAll but placing are per iteration, with 6 nodes.")


def _row(scenarios: int, address: str) -> list[object]:
    waited, marks = [0.0], []
    opened: list[Cluster] = []

    class Watched(Cluster):
        def stream(self, requests: Mapping[int, Any]) -> Iterator[tuple[int, Any]]:
            opened[:], began = [self], time.perf_counter()
            yield from super().stream(requests)
            waited[0] += time.perf_counter() - began

    def mark(record: dict[str, float]) -> None:
        marks.append((opened[0].bytes_sent / 1e6, opened[0].bytes_received / 1e6, waited[0], record["seconds"]))

    with patch("eqrun.executors.cluster.Cluster", Watched):
        eqrun.solve(investment(scenarios, 6), method="benders", cluster=address, on_iteration=mark)
    sent, received, workers, total = (
        (last - first) / (len(marks) - 1) for first, last in zip(marks[0], marks[-1], strict=True)
    )
    return [scenarios, len(marks), marks[0][0] - sent, sent, received, workers, total - workers]
