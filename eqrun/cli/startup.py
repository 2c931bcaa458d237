"""The `eqrun` command as a process of its own."""

import os
import sys

from eqrun.cli import main


def run() -> None:
    # eqrun's dense algebra is all small, so BLAS threads would only slow its start and spin against its workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115  Closed by whoever started the command.
    main(prog_name="eqrun")
