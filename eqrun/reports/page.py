"""Any result as one page that needs no other file and no network."""

import os
import re
from pathlib import Path

from eqrun.reports.kinds import page_of
from eqrun.reports.rendering import whole_page
from eqrun.results.files.destination import Destination
from eqrun.results.files.single_file import check_file, replace_file
from eqrun.results.files.summary_file import SUMMARY
from eqrun.results.result import FORMAT_VERSION, Result, read_results


def report(
    results: Result | str | os.PathLike[str], output: str | os.PathLike[str] = "report.html", *, force: bool = False
) -> Result:
    """Writes the page of a solve or a study to `output`. The summary has its findings and lists its sections.

    `force` lets it replace a file that is no unedited report.
    """
    result = results if isinstance(results, Result) else read_results(results)
    read = [] if isinstance(results, Result) else [Path(results, name) for name in (SUMMARY, *result.summary["files"])]
    check_file(destination := Destination(Path(output), "report", read, force), _is_released)
    page = page_of(result)
    text, sections = whole_page(page, result.summary)
    replace_file(destination, text, _is_released)
    summary = {
        "format_version": FORMAT_VERSION,
        "study": "report",
        "name": result.summary["name"],
        "status": "complete",
    }
    return Result(
        summary | {"file": os.fspath(output), "findings": page.findings, "sections": sections, "warnings": []}, {}
    )


def _is_released(page: bytes) -> bool:
    return bool(re.search(rb"\n<p>Made by eqrun 0\.1\.0\. Case hash \w+\.</p></body></html>\n\Z", page[-200:]))
