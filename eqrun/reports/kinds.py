"""Which page a result gets."""

from eqrun.reports.contents import Page
from eqrun.reports.market.page import market_page
from eqrun.reports.studies.calibrate import calibrate_page
from eqrun.reports.studies.compare import compare_page
from eqrun.reports.studies.lead import lead_page
from eqrun.reports.studies.merger import merger_page
from eqrun.reports.studies.plain import plain_page
from eqrun.reports.studies.structures import structures_page
from eqrun.reports.studies.sweep import sweep_page
from eqrun.results.files.summary_file import kind_of
from eqrun.results.result import Result

_PAGES = {
    "solve": market_page,
    "compare": compare_page,
    "structures": structures_page,
    "merger": merger_page,
    "sweep": sweep_page,
    "calibrate": calibrate_page,
    "lead": lead_page,
}


def page_of(result: Result) -> Page:
    return _PAGES.get(kind_of(result.summary), plain_page)(result)
