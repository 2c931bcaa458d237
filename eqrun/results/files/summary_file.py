"""`summary.json`, which says what wrote a folder, which files belong to it, and their checksums."""

import json
import math
from pathlib import Path
from typing import Any

from eqrun.results.files.destination import checksum, file_checksum

SUMMARY = "summary.json"
Summary = dict[str, Any]


def to_json(summary: Summary) -> str:
    """Strict JSON, which has null where a figure is not finite."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(entry) for key, entry in value.items()}
        if isinstance(value, list | tuple):
            return [finite(entry) for entry in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(finite(summary), indent=2)


def summary_in(folder: Path) -> Summary | None:
    """None if the folder has no summary of eqrun's."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    is_ours = isinstance(summary, dict) and "format_version" in summary and isinstance(summary.get("files"), list)
    return summary if is_ours else None


def kind_of(summary: Summary) -> str:
    return str(summary.get("study", "solve"))


def listed_files(summary: Summary) -> list[str]:
    """Only names within the folder, whatever the summary says."""
    return [name for name in summary["files"] if name == Path(str(name)).name and name not in ("", "..", SUMMARY)]


def write_summary(folder: Path, summary: Summary) -> Summary:
    """Adds the checksums of the files that it lists, and its own."""
    checksums = {name: file_checksum(folder / name) for name in listed_files(summary)}
    summary = summary | {"checksums": checksums | {SUMMARY: _own_checksum(summary)}}
    (folder / SUMMARY).write_text(to_json(summary) + "\n", encoding="utf-8")
    return summary


def is_changed(folder: Path, summary: Summary, name: str) -> bool:
    if not isinstance(checksums := summary.get("checksums"), dict):
        return False  # version 0.1.0 kept no checksums
    return checksums.get(name) != (_own_checksum(summary) if name == SUMMARY else file_checksum(folder / name))


def _own_checksum(summary: Summary) -> str:
    return checksum([to_json({key: value for key, value in summary.items() if key != "checksums"}).encode()])
