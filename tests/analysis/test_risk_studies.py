import pytest
from pytest import approx

import eqrun
from tests.analysis.test_verify import tampered
from tests.risky_markets import investor, risky_system
from tests.support import KNOWN, column


@pytest.mark.parametrize("name", ["hydro-tree", "trading"])
def test_known_cases_are_accepted_from_their_folders(name, tmp_path):
    case = KNOWN / "risk" / f"{name}.yaml"
    eqrun.solve(case).write(tmp_path)
    summary = eqrun.verify(case, tmp_path).summary
    assert summary["failures"] == summary["warnings"] == []


@pytest.mark.parametrize("seed", [2, 5, 14, 16, 20, 23])
def test_random_markets_are_accepted(seed):
    case = risky_system(seed, nonlinear=seed % 2)
    assert eqrun.verify(case, eqrun.solve(case)).summary["failures"] == []


@pytest.mark.parametrize(("solved", "gain"), [(0, 25), (0.9, 16)])
def test_an_agents_own_problem_shows_what_it_would_gain(solved, gain):
    # Its value is 40 x capacity - capacity^2, which is best at 20. These weights build 25 and 16.
    verdict = eqrun.verify(investor(), eqrun.solve(investor(solved)))
    assert verdict.status == "rejected" and column(verdict, "gains", "gain") == approx([gain], rel=1e-5)


def test_a_change_to_any_risk_column_is_rejected():
    result = eqrun.solve(investor())
    for table in ("risk_values", "risk_probabilities", "scenario_profits"):
        for field in set(result.table(table).column_names) - {"agent", "kind", "scenario"}:
            assert eqrun.verify(investor(), tampered(result, table, field, 0, 0.1)).status == "rejected", field


def test_probabilities_that_support_the_decisions_but_are_not_the_worst_are_rejected():
    hopeful = investor()
    hopeful["plants"]["works"]["fixed_cost"] = {"high": 5000, "default": 0}
    checks = eqrun.verify(investor(), eqrun.solve(hopeful)).summary["checks"]
    assert checks["prices meet marginal costs"] < 1e-6 < checks["the worst outcomes count most"]


def test_price_ranges_refuse():
    with pytest.raises(eqrun.MethodError, match="cannot handle risk"):
        eqrun.verify(investor(), eqrun.solve(investor()), price_ranges=True)


def test_compare_says_what_its_figures_mean():
    averse = eqrun.solve(investor())
    other = eqrun.compare(eqrun.solve(investor(0)), averse)
    assert column(other, "risk_values", "value_change") == approx([400 - 625])
    assert "expected values" in other.summary["warnings"][0] and "risk_adjusted_surplus" not in other.summary
    # The firm builds 25 at the lower cost, and its value rises from 400 to 625. Consumers get capacity^2 / 2.
    cheaper = eqrun.solve(eqrun.load(investor(), overrides={"plants.works.expansion.cost": 20}))
    assert eqrun.compare(averse, cheaper).summary["risk_adjusted_surplus"] == approx(225 + (625 - 400) / 2)
