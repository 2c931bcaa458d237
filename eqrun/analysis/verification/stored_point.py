"""From stored tables back to the decisions and market prices of the problem."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from eqrun.analysis.verification.bands import Bands, stacked
from eqrun.case.model.fields import Grain
from eqrun.market.building.items import Values
from eqrun.market.building.reading import Reading
from eqrun.market.market import Market
from eqrun.problem.labels import Role
from eqrun.problem.program import Point
from eqrun.problem.scaling import scale_entries
from eqrun.results.accounts import settle
from eqrun.results.result import Result, columns
from eqrun.table import Coded, Table, length, match, numbers

LEVELS = {
    "prices": ["quantity"],
    "sales": ["quantity"],
    "trades": ["quantity"],
    "production": ["quantity"],
    "flows": ["flow"],
    "shipments": ["quantity", "backward"],
    "conversions": ["quantity"],
    "firm_conversions": ["quantity"],
    "storage": ["stock", "spill"],
    "stocks": ["stock", "first_pass_stock", "spill"],
    "storage_flows": ["charge", "discharge"],
    "contracts": ["shortfall"],
    "expansions": ["added"],
    "resource_prices": ["shortfall"],
}
_PRICES = {
    "tariffs": ["tariff"],
    "wheeling_fees": ["fee"],
    "resource_prices": ["rent"],
    "storage": ["stock_tariff", "water_value"],
    "stocks": ["stock_tariff", "first_pass_tariff", "water_value"],
    "contracts": ["take_value"],
}
# What the first release did not write: columns, or with None a whole table. Its cases need none of it.
_ADDED: dict[str, list[str] | None] = {
    "capacities": None,
    "stocks": None,
    "shipments": ["backward"],
    "storage": ["opening_stock"],
    "prices": ["rationed"],
    "resource_prices": ["earned", "shortfall"],
    "public_purse": None,
}
_TALLIES = ("take", "allowance")  # inequalities whose variable only adds up others, so that they can be made tight


class WrongRows(Exception):
    """The tables do not have the rows of this case, or lack a number."""


class _Numbering(Reading):
    """Fills the tables with the numbers of their variables and rows, from 1, so that the market lays them out.

    A derived figure gets 0, or minus the number of the variable that it is about.
    """

    def __init__(self, market: Market, point: Point) -> None:
        super().__init__(market.builder, market.problem, point)
        self.weights = np.ones(len(point.y) + 1)  # per row, its multiplier over the price in the tables

    def level(self, variables: np.ndarray) -> np.ndarray:
        return variables + 1.0

    def price(self, rows: np.ndarray, grain: Grain, passes: Values = 1.0) -> np.ndarray:
        self.weights[rows] = self.builder.weight[grain] * passes
        return rows + 1.0

    def derived(self, figures: np.ndarray, about: np.ndarray | None = None) -> np.ndarray:
        return np.zeros_like(figures) if about is None else -self.level(about)


def keys_of(table: Table) -> list[str]:
    return [name for name, column in table.items() if isinstance(column, Coded) or name == "slot"]


def describe_row(table: Table, row: int) -> str:
    return ", ".join(f"{key} {table[key][np.array([row])].tolist()[0]}" for key in keys_of(table))


def row_weights(market: Market) -> np.ndarray:
    """Per row, its multiplier over its plain price."""
    weights = np.ones(len(market.problem.program.rhs) + 1)
    for family in market.builder.families[1]:
        weights[family.index] = market.builder.weight[family.grain]
    return weights[:-1]


def row_family(market: Market, *whats: str) -> np.ndarray:
    marked = np.zeros(len(market.problem.program.rhs) + 1, dtype=bool)
    for family in market.builder.families[1]:
        marked[family.index] = family.what in whats
    return marked[:-1]


class StoredPoint:
    """`x` is complete. `y` holds the multipliers that `priced` marks; the others are private to an agent."""

    def __init__(self, market: Market, result: Result, tolerance: float) -> None:
        self.market, program = market, market.problem.program
        blank = Point(program.start(), np.zeros(len(program.rhs)))
        with np.errstate(all="ignore"):
            accounts = settle(market, market.read(blank))
            self.layout = market.tables(numbering := _Numbering(market, blank))
        self.layout |= {"firms": accounts.firms, "operators": accounts.operators}
        lacking = _lacking(self.layout, result)
        self.tables = {name: aligned(name, layout, result, lacking[name]) for name, layout in self.layout.items()}
        self.x, self.y = np.full(program.size, np.nan), np.full(len(program.rhs), np.nan)
        for target, sources in ((self.x, LEVELS), (self.y, _PRICES)):
            for index, values in self.entries(sources):
                target[index] = values
        self.y *= numbering.weights[:-1]
        self.priced = ~np.isnan(self.y) | (market.problem.rows.role == Role.CLEARING)
        self.y = np.nan_to_num(self.y)
        # A market's marginal value is its clearing price plus the wheeling fees and levies on its load.
        fees = (program.matrix.T @ self.y)[market.demands.quantity.ravel()]
        value = (numbers(self.tables["prices"], "marginal_value") - market.demands.tax.ravel()) * market.demands.weight
        self.y[market.demands.clearing.ravel()] = value - fees
        np.copyto(self.x, program.lower, where=np.isnan(self.x) & (program.lower == program.upper))
        market.demands.rationing.fill(self.x, numbers(self.tables["prices"], "rationed"))
        self.x = market.kinks.with_shares(self.x)
        self.derived = np.isnan(self.x)
        self._complete(tolerance)
        if any(lacking.values()):
            for name, table in market.tables(market.read(Point(self.x, self.y))).items():
                self.tables[name] |= {column: table[column] for column in lacking[name]}

    def entries(self, sources: dict[str, list[str]], by: str | None = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each column, the variables or rows that it stands for (or that column `by` does), and its values."""
        for name, fields in sources.items():
            for field in fields:
                number = numbers(self.layout[name], by or field).astype(int)
                index = (abs(number) if by else number) - 1
                yield index[index >= 0], numbers(self.tables[name], field)[index >= 0]

    def _complete(self, tolerance: float) -> None:
        """Totals, angles and headroom are in no table, but follow from what is."""
        problem, hidden = self.market.problem, np.flatnonzero(self.derived)
        program, unit, row_unit = problem.program, problem.variables.unit[hidden], problem.rows.unit
        self.x[hidden] = 0.0
        if not len(hidden):
            return
        matrix = scale_entries(program.matrix[:, hidden], 1 / row_unit, unit)
        rest = (program.rhs - program.matrix @ self.x) / row_unit
        tight = ~program.inequality | row_family(self.market, *_TALLIES)
        defining, levels = matrix[tight], np.zeros(len(hidden))
        factors = splu(sp.csc_array(defining.T @ defining + 1e-14 * sp.eye_array(len(hidden))), "MMD_AT_PLUS_A")
        for _ in range(3):  # refinement wins back the digits that the normal equations lose
            levels += factors.solve(defining.T @ (rest[tight] - defining @ levels))
        bounds = Bands(
            sp.eye_array(len(hidden), format="csr"), program.lower[hidden] / unit, program.upper[hidden] / unit
        )
        bands = stacked(Bands(matrix, np.where(program.inequality, -np.inf, rest), rest), bounds).widened(tolerance)
        # Errors within the tolerance add up along a chain of rows, so spread them before calling them a fault.
        if bands.excess(levels)[np.diff(bands.matrix.indptr) > 0].any():
            level, eye = bands.matrix @ levels, bounds.matrix
            near = np.full(len(hidden), tolerance * self.chain)
            shift = stacked(Bands(bands.matrix, bands.low - level, bands.high - level), Bands(eye, -near, near))
            levels += np.clip(shift.closest(), -near, near)
        self.x[hidden] = levels * unit

    @property
    def chain(self) -> int:
        """The most rows and bounds whose errors can add up in a derived variable: one a period, and the ends."""
        return len(self.market.case.timeline.periods) + 2


def _lacking(layouts: dict[str, Table], result: Result) -> dict[str, list[str]]:
    """Per table, the columns that an older result may lack and does, since they hold no decision or price."""
    lacking: dict[str, list[str]] = {name: [] for name in layouts}
    for name, added in _ADDED.items():
        layout, stored = layouts[name], columns(result, name) if name in result.table_names else {}
        needed = [c for c in LEVELS.get(name, []) + _PRICES.get(name, []) if (numbers(layout, c) > 0).any()]
        lacking[name] = [column for column in added or layout if column not in stored and column not in needed]
    return lacking


def aligned(name: str, layout: Table, result: Result, lacking: list[str]) -> Table:
    """The stored table with its rows in the layout's order. What it is `lacking` comes from the layout."""
    if len(lacking) == len(layout):
        return dict(layout)
    if name not in result.table_names:
        raise WrongRows(f"the table {name} is missing")
    stored, keys = columns(result, name), keys_of(layout)
    if missing := [column for column in layout if column not in stored and column not in lacking]:
        raise WrongRows(f"{name} has no column {missing[0]}")
    row = match(layout, stored, keys)
    if (row < 0).any():
        raise WrongRows(f"{name} has no row for {describe_row(layout, int(np.argmin(row)))}")
    if len(extra := np.setdiff1d(np.arange(length(stored)), row)):
        raise WrongRows(f"{name} has a repeated row, or one that the case lacks: {describe_row(stored, extra[0])}")
    table = {column: layout[column] if column in lacking else stored[column][row] for column in layout}
    for column in [column for column in layout if column not in keys]:
        if len(wrong := np.flatnonzero(~np.isfinite(numbers(table, column)))):
            raise WrongRows(f"{name}.{column} is not a finite number for {describe_row(table, wrong[0])}")
    return table
