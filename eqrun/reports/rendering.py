"""Pages as HTML. The templates, the styles and the script are in `web/`."""

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import orjson
from markupsafe import Markup

from eqrun._version import __version__
from eqrun.reports.contents import Chart, Page
from eqrun.reports.listing import Listing
from eqrun.reports.views import Pool, Views


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("eqrun.reports", "web")
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def whole_page(page: Page, summary: dict[str, Any]) -> tuple[str, list[str]]:
    """The document, and the titles of its sections."""
    pool, charts, sections = Pool(), [], []
    for section in page.sections():
        parts: list[Views | Listing] = []
        for part in section.parts:
            if isinstance(part, Chart) and (chart := part.drawable()):
                charts.append(Views(chart, pool))
                parts.append(charts[-1])
            elif isinstance(part, Listing):
                parts.append(part)
        sections += [{"title": section.title, "note": section.note, "parts": parts}] if parts else []
    figures = orjson.dumps({views.chart.name: views.figures for views in charts})
    data = b'{"pool":%s,"charts":%s}' % (pool.json(), figures)
    text = (
        _templates()
        .get_template("page.html")
        .render(
            page=page,
            summary=summary,
            sections=sections,
            version=__version__,
            style=_source("eqrun.reports", "web/page.css"),
            script=_source("eqrun.reports", "web/page.js"),
            library=_library() if charts else "",
            data=Markup(data.decode().replace("<", "\\u003c")),
        )
    )
    return text + "\n", [str(section["title"]) for section in sections]


def short_summary(name: str, page: Page, listings: list[Listing], hints: dict[str, list[str]]) -> str:
    """For a notebook: no script, and the notebook's own styles."""
    return _templates().get_template("summary.html").render(name=name, page=page, listings=listings, hints=hints)


def _source(package: str, path: str) -> Markup:
    return Markup(files(package).joinpath(path).read_text(encoding="utf-8"))


def _library() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())
