"""One result as a self-contained page: inline SVG, no scripts, nothing fetched."""

import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from eqrun._version import __version__
from eqrun.loading import load
from eqrun.reports.charts import Charts
from eqrun.results.destination import Destination
from eqrun.results.digest import binding_limits, mean_prices
from eqrun.results.result import FORMAT_VERSION, Result, columns, read_results, solved_case
from eqrun.results.single_file import check_file, replace_file
from eqrun.results.summary_file import SUMMARY
from eqrun.table import figure, rows

_MOST_ROWS = 12
_DRAWING = {
    "svg.fonttype": "none",
    "svg.hashsalt": "eqrun",
    "text.parse_math": False,  # a name with dollar signs is no formula
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e2e8f0",
}
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a202c; max-width: 62rem; margin: 1.5rem auto; padding: 0 1rem }
h1 { margin: 0 } h2 { margin: 1.6rem 0 0; font-size: 1.15rem } p { margin: .2rem 0 .6rem; color: #4a5568 }
svg { width: 100%; height: auto } dl { display: flex; flex-wrap: wrap; gap: .6rem; margin: .8rem 0 }
dl div { background: #edf2f7; padding: .4rem .9rem; border-radius: 6px } dt { font-size: .8rem; color: #4a5568 }
dd { margin: 0; font-weight: 600 } .warning { color: #c53030 } table { border-collapse: collapse; margin: .4rem 0 }
th, td { padding: .15rem 1.4rem .15rem 0; border-bottom: 1px solid #e2e8f0; text-align: left; overflow-wrap: anywhere }
.number { text-align: right; font-variant-numeric: tabular-nums }
"""


def report(
    results: Result | str | os.PathLike[str], output: str | os.PathLike[str] = "report.html", *, force: bool = False
) -> Result:
    """Writes the page of one solve's results to `output`. The summary lists its sections.

    `force` lets it replace a file that is no unedited report.
    """
    result = results if isinstance(results, Result) else read_results(results)
    read = [] if isinstance(results, Result) else [Path(results, name) for name in (SUMMARY, *result.summary["files"])]
    check_file(destination := Destination(Path(output), "report", read, force), _is_released)
    case = load(solved_case(result))
    charts, firms = Charts(result, case), columns(result, "firms")
    prices = _table(["demand", "mean price", "lowest", "highest", "mean quantity"], rows(mean_prices(result)))
    limits = _table(["limit", "name", "binds in (% of cases)", "highest rent"], binding_limits(result))
    accounts = _table(list(firms), sorted(rows(firms), key=lambda row: -row[1]))
    paths = " The heavy line is the expectation, and light ones are scenarios." * (len(case.spec.scenarios) > 1)
    sections = {
        "Prices": ("The largest demands." + paths, _svg(charts.prices), prices),
        "Market shares": ("Of expected, discounted energy.", _svg(charts.shares), accounts),
        "Network": ("Width shows the mean flow. Red links are congested at some time.", _svg(charts.network), ""),
        "Binding constraints": ("The rent is what one more unit of the limit would be worth.", "", limits),
        "Stocks": ("The largest storages, at the end of each period." + paths, _svg(charts.stocks), ""),
        "Welfare": ("Consumer surplus is shown only where its level is defined.", _svg(charts.welfare), ""),
        "Convergence": ("The certificate's residual. The dashed line is the tolerance.", _svg(charts.convergence), ""),
    }
    filled = {title: parts for title, parts in sections.items() if any(parts[1:])}
    body = [
        f"<section><h2>{title}</h2><p>{note}</p>{chart}{table}</section>"
        for title, (note, chart, table) in filled.items()
    ]
    replace_file(destination, _page(result.summary, case.spec.description, body), _is_released)
    summary = {"format_version": FORMAT_VERSION, "study": "report", "name": case.name, "status": "complete"}
    return Result(summary | {"file": os.fspath(output), "sections": list(filled), "warnings": []}, {})


def _is_released(page: bytes) -> bool:
    return bool(re.search(rb"\n<p>Made by eqrun 0\.1\.0\. Case hash \w+\.</p></body></html>\n\Z", page[-200:]))


def _svg(draw: Callable[[Figure], bool]) -> str:
    with matplotlib.rc_context(_DRAWING), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about letters that only the browser's fonts have
        if not draw(canvas := Figure(figsize=(10, 3), layout="constrained")):
            return ""
        canvas.savefig(
            text := io.StringIO(), format="svg", dpi=150, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    return "<svg" + text.getvalue().partition("<svg")[2]


def _table(headings: Sequence[str], body: Iterable[Sequence[Any]]) -> str:
    if not (body := list(body)):
        return ""
    kinds = ["" if isinstance(cell, str) else ' class="number"' for cell in body[0]]

    def line(tag: str, cells: Sequence[Any]) -> str:
        texts = (escape(cell) if isinstance(cell, str) else figure(cell) for cell in cells)
        return (
            "<tr>" + "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in zip(kinds, texts, strict=True)) + "</tr>"
        )

    more = f"<p>{_MOST_ROWS} of {len(body):,} rows.</p>" if len(body) > _MOST_ROWS else ""
    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in body[:_MOST_ROWS])}</table>{more}"


def _page(summary: dict[str, Any], description: str, sections: list[str]) -> str:
    facts = {
        "status": summary["status"],
        "method": f"{summary['method']} ({summary['variant']})",
        "residual": f"{summary['residual']:.1e}" if summary["residual"] is not None else "infinite",
        "variables": f"{summary['variables']:,}",
        "total cost": "-" if summary["total_cost"] is None else figure(summary["total_cost"]),
        **{f"{name} unit": unit for name, unit in summary["units"].items() if unit},
    }
    notes = [*(["This point is no equilibrium."] if summary["status"] != "equilibrium" else []), *summary["warnings"]]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(summary['name'])}</title><style>{_STYLE}</style></head><body>",
            f"<h1>{escape(summary['name'])}</h1><p>{escape(description)}</p>",
            "<dl>" + "".join(f"<div><dt>{name}</dt><dd>{escape(v)}</dd></div>" for name, v in facts.items()) + "</dl>",
            *(f'<p class="warning">{escape(note)}</p>' for note in notes),
            *sections,
            f"<p>Made by eqrun {__version__}. Case hash {escape(summary['case_hash'][:12])}.</p>",
            "</body></html>\n",
        ]
    )
