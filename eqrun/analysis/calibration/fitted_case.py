"""The fitted case as a file."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from eqrun.case.case import Case
from eqrun.case.documents.file_names import table_file
from eqrun.case.documents.yaml_text import parse
from eqrun.errors import CaseError
from eqrun.results.files.destination import Destination, PathLike
from eqrun.results.files.single_file import check_file, replace_file
from eqrun.results.files.yaml_out import to_yaml


def inputs(case: Case, observed: Sequence[Any]) -> list[Path]:
    """The files that a calibration reads."""
    given = list(filter(None, map(table_file, observed)))
    within = [file for path in given for name in ("prices.*", "sales.*", "results.xlsx") for file in path.glob(name)]
    return [*case.locate.files, *(path for path in given if not path.is_dir()), *within]


class FittedFile:
    """Made before the fit, it refuses a place that could not be written after it."""

    def __init__(self, path: PathLike, case: Case, observed: Sequence[Any], force: bool) -> None:
        self._name = case.name
        self._destination = Destination(Path(path), "calibrate", inputs(case, observed), force)
        check_file(self._destination, self._is_released)

    def write(self, data: dict[str, Any]) -> None:
        # The blank line before each section also keeps a file that has lost its stamp from passing for an old one.
        replace_file(self._destination, re.sub(r"\n(?=\w+:\n)", "\n\n", to_yaml(data)), self._is_released)

    def _is_released(self, content: bytes) -> bool:
        """Version 0.1.0 wrote this case's name and every firm's conduct, in the very layout that `to_yaml` gives."""
        try:
            data = parse(text := content.decode(), str(self._destination)).data
            fitted = all({"market_power", "price_response"} & firm.keys() for firm in data["firms"].values())
            return fitted and data["name"] == self._name and to_yaml(data) == text
        except (CaseError, ValueError, LookupError, TypeError, AttributeError):
            return False
