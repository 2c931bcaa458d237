"""Refuses a factor that would not fit, before the system ends the process without a word."""

from contextlib import suppress
from pathlib import Path

from eqrun.errors import MethodError

_ALWAYS_FITS = 2**27  # bytes
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(needed: float, rows: int) -> None:
    if needed > _ALWAYS_FITS and needed > (free := free_memory()):
        raise MethodError(
            f"factoring this case's {rows:,} equations needs {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB "
            "are free. Try --method dw --variant routes for many firms on a network, --method benders for many "
            "scenarios, or fewer periods and blocks"
        )


def free_memory() -> float:
    """In bytes: what the machine has available, within the limit of a container."""
    import psutil

    free = psutil.virtual_memory().available
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            free = min(free, int(Path(path).read_text()) - psutil.Process().memory_info().rss)
    return max(free, 0)
