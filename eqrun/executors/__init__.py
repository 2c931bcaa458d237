"""Where work runs: in this process, in worker processes or on a cluster."""

from collections.abc import Callable
from typing import Any

Task = Callable[[Any], Any]  # from a request to its reply
