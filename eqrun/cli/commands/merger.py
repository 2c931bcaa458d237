"""`eqrun merger`."""

from typing import TYPE_CHECKING, Any

import click

from eqrun.cli import common
from eqrun.cli.banners import without_banners
from eqrun.cli.flags import as_flags
from eqrun.cli.progress import progress
from eqrun.cli.reader import load_case
from eqrun.cli.screens import overview, show_pivotal, show_units, without_noise
from eqrun.cli.studies import deliver, open_study

if TYPE_CHECKING:
    from eqrun.results.result import Result

_TABLES = ("stages", "commodities", "demands", "firms", "operators", "prices", "gains", "areas", "pivotal")
_LINES = {
    "price": "mean price",
    "energy": "energy",
    "hhi": "HHI by sales",
    "hhi_capacity": "HHI by capacity",
    "rsi": "lowest residual supply index",
    "consumer_surplus": "change in consumer surplus",
    "producer_surplus": "change in producer surplus",
    "operator_surplus": "change in operators' rents",
    "total_surplus": "change in total surplus",
}


@click.command("merger", cls=common.Command, short_help="Review a merger, and test or find remedies.")
@common.case_argument
@click.argument("firms", nargs=-1, required=True, metavar="A B")
@click.option("--divest", multiple=True, metavar="ASSET=FIRM", help="Sell an asset to a firm, which may be new.")
@click.option("--find-remedy", is_flag=True, help="Rank assets and pairs by how well their sale restores prices.")
@click.option("--buyer", metavar="FIRM", help="Who buys in that search.  [default: a new firm]")
@common.competition_option
@common.method_options
@common.output_options("results/<case file's stem>-merger")
def command(
    case_file: str,
    assignments: tuple[str, ...],
    firms: tuple[str, ...],
    divest: tuple[str, ...],
    competition: str | None,
    output: str | None,
    format: str,
    quiet: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Compare CASE after firms A and B have merged with CASE as it is: prices, concentration, and who gains and loses.

    More than two firms may merge. The merged firm is called A+B and has A's conduct.
    """
    from eqrun.analysis.merger.review import merger

    sales = _sales(divest)
    case = load_case(case_file, assignments, competition)
    folder = open_study("merger", case, case_file, output, [*_TABLES, *["remedies"] * options["find_remedy"]])
    with (
        progress("solving", quiet) as shown,
        without_banners(options["solver"]),
        as_flags(firms="A B", merge="A B", divest="--divest", buyer="--buyer"),
    ):
        result = merger(
            case,
            firms,
            divest=sales,
            on_progress=lambda done, total: shown.say(f"tried {done} of {total} remedies", done, total),
            **options,
        )
    deliver(result, folder, format, as_json, None if quiet else _show)


def _sales(texts: tuple[str, ...]) -> dict[str, str]:
    sales: dict[str, str] = {}
    for text in texts:
        asset, _, buyer = (part.strip() for part in text.rpartition("="))
        if not asset or not buyer:
            raise click.BadParameter(f"expected ASSET=FIRM; found {text!r}", param_hint="--divest")
        if sales.setdefault(asset, buyer) != buyer:
            raise click.BadParameter(f"{asset} is sold twice", param_hint="--divest")
    return sales


def _show(result: "Result") -> None:
    from eqrun.cli.display import say, show_table
    from eqrun.reports.wording import party
    from eqrun.results.result import columns
    from eqrun.table import figure, rows

    summary, stages = result.summary, result.summary["stages"]
    say(f"{summary['name']}: the merger of {' and '.join(summary['firms'])}", "bold")
    show_units(result)
    bill = sum(abs(paid) for (paid,) in rows(columns(result, "demands"), "payment_before"))
    lines = overview(result, stages, _LINES, bill)
    show_table("The market", ["", *stages], lines, most=len(lines))
    if "risk_adjusted_surplus" in summary:
        say(f"\nLess risk premia, total surplus changes by {figure(summary['risk_adjusted_surplus'])}.")
    rise = summary["hhi_pro_forma"] - summary["hhi_before"]
    say(f"\nAdding up the parties' shares raises the HHI by {figure(rise)}, to {figure(summary['hhi_pro_forma'])}.")
    if summary["divest"] and stages["merged"]["overcharge"]:
        share = summary["restored"]
        effect = f"undoes {abs(share):.0%} of" if share > -0.005 else f"adds {-share:.0%} to"
        say(f"The divestiture {effect} the rise in prices.")
    prices = rows(columns(result, "demands"), "demand", "price_before", "price_after", "price_change")
    if len(prices) > 1:
        prices.sort(key=lambda row: -row[-1])
        show_table("Mean prices", ["demand", "before", "after", "change"], prices)
    gains = sorted(rows(columns(result, "gains")), key=lambda row: -abs(row[-1]))
    gains = without_noise(gains, bill, 2)
    felt = [(kind, party(name, kind), gain) for kind, name, gain in gains if abs(gain) > 1e-6 * abs(gains[0][-1])]
    show_table("Who gains and loses", ["kind", "party", "gain"], felt)
    show_pivotal(result, "stage", list(stages)[-1], "Pivotal firms afterwards")
    if best := summary.get("best_remedy"):
        found = rows(columns(result, "remedies"), "size", "assets", "capacity", "restored", "price", "hhi")
        headings = ["assets", "capacity", "rise undone (%)", "mean price", "HHI"]
        for size, title in ((1, "Selling one asset"), (2, "Selling two assets")):
            ranked = [(assets, mw, 100 * share, *rest) for count, assets, mw, share, *rest in found if count == size]
            show_table(title, headings, ranked, most=5)
        sale = f"{' and '.join(best['assets'])} to {best['buyer']}"
        if best["restored"] >= 0.005:
            say(f"\nThe best of these is to sell {sale}, which undoes {best['restored']:.0%} of the rise in prices.")
        else:
            say(f"\nNone of these sales to {best['buyer']} brings prices back down.")
