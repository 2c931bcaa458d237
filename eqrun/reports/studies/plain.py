"""The page of a result that needs no charts, such as a verification or a scenario tree."""

from collections.abc import Iterator

from eqrun.reports.contents import Page, Section
from eqrun.reports.listing import Column, facts, listing
from eqrun.reports.wording import counted, percent
from eqrun.results.files.summary_file import kind_of
from eqrun.results.result import Result, columns
from eqrun.results.units import PLAIN
from eqrun.table import Coded

_KINDS = {"verify": "Verification", "tree": "Scenario tree"}


def plain_page(result: Result) -> Page:
    summary, kind = result.summary, kind_of(result.summary)
    findings = [f"The status is {result.status.replace('_', ' ')}."]
    if kind == "verify":
        passed = f"The results pass all {counted(len(summary['checks']), 'check')}."
        findings = [f"The results are rejected: {failure}." for failure in summary["failures"]] or [passed]
    elif kind == "tree":
        size = f"{counted(summary['samples'], 'sample')} became a tree of {counted(summary['scenarios'], 'scenario')}"
        findings = [f"{size}. Its error is {percent(summary['error'])} of the samples' spread."]

    def sections() -> Iterator[Section]:
        tables = []
        for name in result.table_names:
            shown = [
                Column(heading.replace("_", " "), values, None if isinstance(values, Coded) else PLAIN)
                for heading, values in columns(result, name).items()
            ]
            tables.append(listing(name.replace("_", " ").capitalize(), shown))
        yield Section("Tables", tables)
        simple = {key.replace("_", " "): value for key, value in summary.items() if isinstance(value, str | int)}
        yield Section("Summary", [facts("As recorded", dict(simple))])

    return Page(_KINDS.get(kind, kind.capitalize()), findings, [], sections)
