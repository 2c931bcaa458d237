"""`python -m benchmarks [NAME ...]` runs the modules `bench_NAME`. Each has `run(scratch: Path)`."""

import compileall
import os
import platform
import sys
import tempfile
from importlib import import_module
from pathlib import Path


def main(names: list[str]) -> None:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(known)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does, and for the peers alike
    # pip compiles what it installs, such as the peers' libraries. A checkout may never have been compiled.
    compileall.compile_dir(Path(__file__).parent.parent / "eqrun", quiet=1)
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names or known:
        module = import_module(f"benchmarks.bench_{name}")
        print(f"\n## {name}\n\n{module.__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            module.run(Path(scratch))


if __name__ == "__main__":
    main(sys.argv[1:])
