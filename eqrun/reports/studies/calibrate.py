"""The page of `eqrun calibrate`."""

from collections.abc import Iterator

import numpy as np

from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Page, Section
from eqrun.reports.listing import Column, facts, largest_first, listing
from eqrun.reports.wording import counted, listed, percent
from eqrun.results.cells import positions
from eqrun.results.result import Result, columns
from eqrun.results.units import PLAIN, Unit, units_of
from eqrun.table import length, names, numbers

_KINDS = {"price": "prices", "quantity": "quantities", "sales": "firms' sales"}


def calibrate_page(result: Result) -> Page:
    summary, parameters, fit = result.summary, columns(result, "parameters"), columns(result, "fit")
    units, rows = units_of(summary), {kind: positions(fit, "kind", [kind]) == 0 for kind in summary["fit"]}
    sizes = {kind: float(np.sqrt(np.mean(numbers(fit, "observed")[own] ** 2))) for kind, own in rows.items()}
    unit = {
        kind: Unit((units.price if kind == "price" else units.rate).name, noise=1e-5 * sizes[kind], scales=False)
        for kind in rows
    }
    fitted, seen = counted(length(parameters), "parameter"), counted(summary["observations"], "observation")
    findings, key_figures = [f"The fit has {fitted} and {seen}.", *_conduct(result)], []
    for kind, errors in summary["fit"].items():
        now, before, name = unit[kind].text(errors["rms"]), unit[kind].text(errors["rms_before"]), _KINDS[kind]
        misses = f"matches the observed {name}"
        if unit[kind].clean(errors["rms"]):
            share = f" ({percent(errors['rms'] / sizes[kind])})" if sizes[kind] else ""
            misses = f"misses the observed {name} by {now}{share} in root mean square"
        findings.append(f"The model {misses}. At the start the error was {before}.")
        key_figures.append(KeyFigure(f"Error in {name}", now, f"{before} at the start"))
    findings += [
        f"The observations cannot tell {listed(group)} apart, so other values fit as well."
        for group in summary["indistinguishable"][:3]
    ]
    if idle := summary["without_effect"]:
        findings.append(f"Nothing that was observed depends on {listed(idle)}.")

    def draw_fit(kind: str) -> Figure | None:
        own = rows[kind]
        observed, fitted = (numbers(fit, key)[own] for key in ("observed", "fitted"))
        ends = np.array([min(observed.min(), fitted.min(), 0.0), max(observed.max(), fitted.max())])
        series = {_KINDS[kind]: (observed, fitted), "a perfect fit": (ends, ends)}
        drawn = figures.curves(series, ("observed", unit[kind]), ("fitted", unit[kind]), "markers")
        if not drawn or len(observed) < 2:
            return None
        keys = [
            names(fit, key)[own].tolist()
            for key in ("firm", "demand", "scenario", "period", "block")
            if np.ptp(names(fit, key).codes[own])
        ]
        where = [figures.as_text(", ".join(parts)) for parts in zip(*keys, strict=True)]
        drawn["data"][0] |= {
            "hovertext": where,
            "hovertemplate": "%{hovertext}<br>observed %{x}, fitted %{y}<extra></extra>",
        }
        drawn["data"][1] |= {
            "mode": "lines",
            "line": {"color": figures.GREY, "dash": "dash", "width": 1},
            "hoverinfo": "skip",
        }
        return drawn

    def sections() -> Iterator[Section]:
        yield _parameters(result)
        keys = [
            Column(key, fit[key], optional=key != "demand") for key in ("firm", "demand", "scenario", "period", "block")
        ]
        misses = [
            listing(
                f"Observed {_KINDS[kind]}, the worst fit first",
                [
                    *keys,
                    *(
                        Column(key, fit[key], unit[kind], signed=key == "error")
                        for key in ("observed", "fitted", "error")
                    ),
                ],
                largest_first(np.abs(unit[kind].clean(numbers(fit, "error"))), own),
            )
            for kind, own in rows.items()
        ]
        yield Section("Fit", [Chart("fit", "Fitted against observed", draw_fit, {"kind": list(rows)}), *misses])
        log = columns(result, "iterations")
        series = {"misfit": (numbers(log, "solve"), numbers(log, "misfit"))}
        search = {
            "status": summary["status"].replace("_", " "),
            "solves": summary["solves"],
            "fitted case": summary["output"],
        }
        chart = Chart(
            "convergence",
            "Misfit by solve",
            lambda: figures.curves(series, ("solve", PLAIN), ("relative misfit", PLAIN)),
        )
        yield Section("Convergence", [facts("The search", search), chart])

    alert = "The fit was still improving at the limit on solves." * (result.status != "fitted")
    return Page(
        "Calibration",
        findings,
        [KeyFigure("Observations", f"{summary['observations']:,}"), *key_figures],
        sections,
        alert=alert,
    )


def _is_conduct(result: Result) -> np.ndarray:
    return np.array(
        [path.startswith("firms.") for path in columns(result, "parameters")["parameter"].tolist()], dtype=bool
    )


def _conduct(result: Result) -> list[str]:
    table = columns(result, "parameters")
    path, fitted = names(table, "parameter"), numbers(table, "fitted")
    known = [
        row
        for row in largest_first(fitted, _is_conduct(result))
        if path.at(row).endswith(".market_power") and names(table, "identified").at(row) == "yes"
    ]
    if not known:
        return []
    powers = [
        f"{fitted[row]:.2f} for {path.at(row).removeprefix('firms.').removesuffix('.market_power')}" for row in known
    ]
    return [f"Market power is {listed(powers, 5)}, where 0 is price taking and 1 is Cournot."]


def _parameters(result: Result) -> Section:
    table, conduct = columns(result, "parameters"), _is_conduct(result)
    series = {"at the start": numbers(table, "initial")[conduct], "fitted": numbers(table, "fitted")[conduct]}
    labels = [
        path.removeprefix("firms.").removesuffix(".market_power") for path in table["parameter"][conduct].tolist()
    ]
    shown = [Column("parameter", table["parameter"])]
    shown += [
        Column(text, table[key], PLAIN, key == "standard_error")
        for key, text in (("initial", "at the start"), ("fitted", "fitted"), ("standard_error", "standard error"))
    ]
    shown.append(Column("identified", table["identified"]))
    chart = Chart(
        "conduct",
        "Conduct by firm",
        lambda: figures.bars(labels, series, "conduct", PLAIN, colours=[figures.GREY, figures.BLUE]),
    )
    parts = [
        listing(title, shown, np.flatnonzero(own)) for title, own in (("Conduct", conduct), ("Demand levels", ~conduct))
    ]
    return Section("Parameters", [chart, *parts])
