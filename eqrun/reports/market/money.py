"""Who sells, who earns, and where consumers' money goes."""

from collections.abc import Iterator

import numpy as np

from eqrun.analysis.comparison.welfare import Consumers
from eqrun.reports import figures
from eqrun.reports.contents import Chart, Figure, KeyFigure, Section
from eqrun.reports.listing import Column, largest_first, listing
from eqrun.reports.market.outcome import Outcome
from eqrun.reports.wording import percent
from eqrun.results.digest import sales_by_firm
from eqrun.results.statistics.resource_use import is_emission
from eqrun.results.units import PERCENT, PLAIN
from eqrun.table import names, numbers

_SHARES = {"profits": "firms' profits", "operator_rents": "operators' rents", "resource_rents": "the public purse"}


class Money:
    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._unit, self._firms = outcome, outcome.units.money, outcome.table("firms")
        accounts = outcome.summary["accounts"] | {"total_cost": outcome.summary["total_cost"]}
        self._accounts = {name: np.nan if money is None else money for name, money in accounts.items()}
        commodities, sales = sales_by_firm(outcome.result)
        self._shares = {
            name: sold / sold.sum() for name, sold in zip(commodities, sales.T, strict=True) if sold.sum() > 0
        }

    def findings(self) -> Iterator[str]:
        accounts, text, firms = self._accounts, self._unit.text, names(self._firms, "firm")
        profits = float(self._unit.clean(accounts["profits"]))
        earn = (
            f"earn {text(profits)} in profits" if profits > 0 else f"lose {text(-profits)}" if profits else "break even"
        )
        paid, cost = text(accounts["payments"]), text(accounts["total_cost"])
        yield " ".join([f"Consumers pay {paid}. Supply costs {cost}, and firms {earn}.", *self._others()])
        sellers = []
        for commodity, shares in list(self._shares.items())[:3] if len(firms) > 1 else ():
            top, what = int(np.argmax(shares)), f" of {commodity}" * (len(self._shares) > 1)
            if np.ptp(shares) < 1e-4:
                sellers.append(f"Each of the {len(firms):,} firms has {percent(shares[top])} of the sales{what}.")
            else:
                sellers.append(
                    f"The largest seller{what} is {firms.at(top)}, with {percent(shares[top])} of the sales."
                )
        if sellers:
            yield " ".join(sellers)

    def _others(self) -> Iterator[str]:
        """The rest of what consumers pay, so that the figures add up."""
        for key, takes, gives in (
            ("operator_rents", "Operators earn {} in rents.", "Operators lose {}."),
            ("resource_rents", "The public purse takes {}.", "The public purse pays {}."),
            ("penalties", "Take-or-pay penalties come to {}.", ""),
        ):
            if abs(money := float(self._unit.clean(self._accounts[key]))) > 0:
                yield (takes if money > 0 else gives).format(self._unit.text(abs(money)))

    def key_figures(self) -> Iterator[KeyFigure]:
        for label, key in (("Consumers pay", "payments"), ("Total cost", "total_cost"), ("Firms' profits", "profits")):
            yield KeyFigure(label, self._unit.text(self._accounts[key]), self._basis)

    @property
    def _basis(self) -> str:
        outcome = self._outcome
        discounted = not np.allclose(outcome.case.present_value, outcome.timeline.probability)
        return " and ".join(["expected"] * outcome.horizon.is_uncertain + ["discounted"] * discounted)

    @property
    def basis(self) -> str:
        periods, uncertain = self._outcome.horizon.periods, self._outcome.horizon.is_uncertain
        hours = PLAIN.text(float(self._outcome.horizon.time(None, None).sum()))
        span = f"the {periods:,} periods" if periods > 1 else "the one period"
        sentences = [f"Totals are over {span} of the case, with a length of {hours} in its unit of time."]
        if self._outcome.units.energy.name.endswith("Wh"):
            sentences = [f"Totals are over {span} of the case: {hours} {'hour' if hours == '1' else 'hours'}."]
        sentences += ["They are expected values over the scenarios."] * uncertain
        sentences += ["Money is discounted."] * ("discounted" in self._basis)
        sentences += ["The case's units name no currency."] * (not self._unit.name)
        return " ".join(sentences)

    def shares_section(self) -> Section:
        firms, several = self._firms, len(self._shares) > 1

        def draw(commodity: str) -> Figure | None:
            share = self._shares[commodity]
            order = largest_first(share, share > 1e-6)
            return figures.bars(
                firms["firm"][order].tolist(), {"share": share[order]}, "share of the energy sold", PERCENT
            )

        columns = [Column("firm", firms["firm"])]
        columns += [
            Column(f"share of {name}" if several else "share", s, PERCENT) for name, s in list(self._shares.items())[:5]
        ]
        columns += [Column(key, firms[key], self._unit) for key in ("revenue", "cost", "profit")]
        chart = Chart("shares", "Sales by firm", draw, {"commodity": list(self._shares)}) if self._shares else None
        return Section(
            "Market shares", [chart, listing("Firms' accounts", columns, largest_first(numbers(firms, "revenue")))]
        )

    def welfare_section(self) -> Section:
        accounts = self._accounts

        def chart(amounts: dict[str, float]) -> Figure | None:
            shown = {name: money for name, money in amounts.items() if np.isfinite(money) and self._unit.clean(money)}
            return figures.bars(list(shown), {"money": np.array(list(shown.values()))}, "money", self._unit)

        gains = {label: accounts[key] for key, label in _SHARES.items()}
        costs = {"running and investment cost": accounts["total_cost"], "contract penalties": accounts["penalties"]}
        with np.errstate(all="ignore"):
            surplus = float(Consumers(self._outcome.result, self._outcome.case).surplus.sum())
        charts = [Chart("payments", "Where consumers' money goes", lambda: chart(costs | gains))]
        if np.isfinite(surplus):
            note = f"In all {self._unit.text(surplus + sum(gains.values()))}."
            charts.append(
                Chart(
                    "welfare",
                    "Who gains from the market",
                    lambda: chart({"consumer surplus": surplus} | gains),
                    note=note,
                )
            )
        note = f"Money is {self._basis}. " * bool(self._basis)
        note += "Consumer surplus has no level for this kind of demand; a comparison shows its change." * (
            len(charts) == 1
        )
        note += " Damage from emissions is not counted." * any(map(is_emission, self._outcome.case.spec.resources))
        return Section("Welfare", charts, note)
