import json
import re

import pytest
from pytest import approx

import eqrun
from eqrun.analysis.merger.deal import Deal
from tests.analysis.guides import follow
from tests.random_markets import random_market
from tests.support import KNOWN, column, run


def three(**changes):
    """Price 100 - quantity at a cost of 10. With n Cournot firms the price is 10 + 90 / (n + 1)."""
    return {
        "nodes": ["town"],
        "firms": ["a", "b", "c"],
        "plants": {f"p{firm}": {"firm": firm, "node": "town", "cost": 10, "capacity": 60} for firm in "abc"},
        "demands": {"homes": {"node": "town", "intercept": 100, "slope": 1}},
    } | changes


def test_three_firms_become_two():
    result = eqrun.merger(three(), "a", "b")
    expected = {
        "price_before": 32.5,
        "price_after": 40,
        "hhi_before": 1e4 / 3,
        "hhi_after": 5000,
        "energy_change": -7.5,
    }
    expected |= {"hhi_pro_forma": 5e4 / 9, "rsi_before": 120 / 90, "rsi_after": 60 / 90, "overcharge": 7.5 * 67.5}
    assert {key: result.summary[key] for key in expected} == approx(expected)
    gains = dict(zip(column(result, "gains", "party"), column(result, "gains", "gain"), strict=True))
    assert gains == approx({"homes": (60**2 - 67.5**2) / 2, "a+b": 900 - 2 * 22.5**2, "c": 900 - 22.5**2})
    assert sum(gains.values()) == approx(result.summary["total_surplus"])
    assert column(result, "firms", "share_before") == approx([2 / 3, 1 / 3])


@pytest.mark.parametrize(("buyer", "price", "restored"), [("new", 32.5, 1), ("c", 40, 0)])
def test_a_sale_helps_only_if_it_adds_a_competitor(buyer, price, restored):
    summary = eqrun.merger(three(), ["a", "b"], divest={"pb": buyer}).summary
    assert [summary["price_after"], summary["restored"]] == approx([price, restored], abs=1e-6)
    assert summary["stages"]["merged"]["price"] == approx(40)


def test_a_sold_plant_keeps_its_contract_access_and_conduct():
    case = three(
        nodes=["town", "field"],
        firms={
            "a": {"nodes": ["town"]},
            "b": {"nodes": ["town", "field"], "market_power": 0.5},
            "c": {"nodes": ["town"]},
        },
        arcs={"pipe": {"from": "field", "to": "town", "users": ["b"]}},
        contracts={"fuel": {"plants": ["pb"], "volume": 55, "penalty": 5}},
    )
    case["plants"]["pb"]["node"] = "field"
    case["demands"]["homes"] |= {"sellers": ["a", "b", "c"], "market_power": {"a": 1, "b": 0.8}}
    case = eqrun.load(case)
    result = eqrun.merger(case, "a", "b", divest={"pb": "new"})
    assert result.summary["price_change"] == approx(0, abs=1e-6)
    assert column(result, "firms", "profit_after", firm="new") == approx(
        column(eqrun.solve(case), "firms", "profit", firm="b")
    )
    # The rival may now reach the field, where the contract makes the first 55 cheaper by 5.
    assert eqrun.merger(case, "a", "b", divest={"pb": "c"}).summary["price_after"] == approx((100 + 10 + 5) / 3)


def test_remedies_rank_single_assets_and_then_pairs():
    case = three()
    case["plants"]["pb"]["capacity"] = 12
    case["plants"]["small"] = {"firm": "b", "node": "town", "cost": 10, "capacity": 6}
    result = eqrun.merger(case, "a", "b", find_remedy=True, workers=2)
    # A new firm that sells k beside two Cournot firms makes the price 40 - k / 3. Before the merger, k was 18.
    assert column(result, "remedies", "assets", size=1) == ["pa", "pb", "small"]
    assert column(result, "remedies", "restored", size=1) == approx([1, 12 / 18, 6 / 18])
    assert column(result, "remedies", "assets", size=2, rank=1) == ["pb, small"]
    assert result.summary["best_remedy"]["assets"] == ["pa"]


def test_plants_under_one_contract_are_sold_together():
    case = three(contracts={"fuel": {"plants": ["pb", "more"], "volume": 5, "penalty": 1}})
    case["plants"]["more"] = dict(case["plants"]["pb"])
    result = eqrun.merger(case, "a", "b", find_remedy=True)
    assert sorted(column(result, "remedies", "assets", size=1)) == ["pa", "pb, more"]
    with pytest.raises(eqrun.CaseError, match=r"^divest: contract 'fuel' ties pb, more together"):
        eqrun.merger(case, "a", "b", divest={"pb": "new"})


def test_a_new_buyer_has_the_first_owners_attitude_to_risk():
    case = three(scenarios={"cold": {"probability": 0.5}, "mild": {"probability": 0.5}})
    case["firms"] = {"a": {}, "b": {"risk": {"weight": 0.5, "tail": 0.5}}, "c": {}}
    deal = Deal(eqrun.load(case), ["a", "b"])
    firms = deal.done({"pb": "new"}).spec.firms
    assert firms["new"].risk.weight == 0.5 and firms["a+b"].risk is None
    assert "a+b takes after a" in eqrun.merger(case, "a", "b").summary["warnings"][0]


def test_a_merger_of_averse_firms_has_a_risk_adjusted_surplus():
    case = three(scenarios={"cold": {"probability": 0.5}, "mild": {"probability": 0.5}})
    case["market"] = {"risk": {"weight": 0.5, "tail": 0.5}}
    case["plants"]["pa"]["fixed_cost"] = {"cold": 100, "mild": 0}
    case["plants"]["pb"]["fixed_cost"] = {"cold": 0, "mild": 100}
    # Each party had a premium of 25, and together they bear no risk.
    summary = eqrun.merger(case, "a", "b").summary
    assert summary["risk_adjusted_surplus"] == approx(summary["total_surplus"] + 50)


def test_price_takers_need_no_remedy():
    summary = eqrun.merger(eqrun.load(three(), competition="perfect"), "a", "b", find_remedy=True).summary
    assert summary["best_remedy"] is None
    assert "takes prices" in summary["warnings"][0] and "raises no price" in summary["warnings"][1]


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_gains_add_up_to_the_change_in_total_surplus(seed):
    case = eqrun.load(random_market(seed))
    result = eqrun.merger(case, list(case.spec.firms)[:2])
    assert sum(column(result, "gains", "gain")) == approx(result.summary["total_surplus"], abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("north sout", "A B: unknown firm 'sout'; did you mean 'south'?"),
        ("north north", "two or more different firms"),
        ("north south --divest north_plan=x", "--divest: unknown asset 'north_plan'"),
        ("north south --divest north_plant=south", "--divest: 'south' is a party"),
        ("north south --divest north_plant", "expected ASSET=FIRM"),
        ("north south --divest north_plant=x --divest north_plant=y", "sold twice"),
        ("north south --buyer x", "--buyer: serves only the search"),
    ],
)
def test_wrong_deals_are_refused(arguments, message, tmp_path):
    done = run("merger", KNOWN / "duopoly.yaml", *arguments.split(), "-o", tmp_path / "out")
    assert done.exit_code == 2 and message in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_guide_runs_and_gives_its_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, plain, sold, search = follow("merger.md")
    assert all(figure in plain for figure in ("58.69", "66.09", "2,828", "3,758", "4,708", "-76,378"))
    assert "undoes 64%" in sold and "99.89" in search
    review = eqrun.read_results("results/market-merger")
    assert column(review, "pivotal", "pivotal_share", stage="merged", area="city") == [1]


def test_a_later_partys_local_conduct_is_not_taken_over():
    case = three()
    case["demands"]["homes"]["market_power"] = {"b": 0}
    assert eqrun.merger(case, "a", "b").summary["price_after"] == approx(40)
    assert eqrun.merger(case, "b", "a").summary["price_after"] == approx(10)
    case["demands"]["homes"]["sellers"] = ["b", "c"]
    assert eqrun.merger(case, "a", "b").summary["price_after"] == approx(10)


def test_a_remedy_counts_the_capacity_that_is_added():
    case = three()
    case["plants"]["pb"] |= {"capacity": 0, "cost": 4, "expansion": {"cost": 6, "lead": 0}}
    result = eqrun.merger(case, "a", "b", find_remedy=True)
    assert column(result, "remedies", "capacity", assets="pb") == approx([22.5])
    assert "right to expand pb" in result.summary["warnings"][-1]


def test_each_commodity_has_its_own_price(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = three(commodities=["heat", "power", "gas"])
    for part in (*case["plants"].values(), case["demands"]["homes"]):
        part["commodity"] = "power"
    case["plants"]["well"] = {"firm": "c", "node": "town", "commodity": "gas", "cost": 2}
    case["demands"]["works"] = {"node": "town", "commodity": "gas", "intercept": 8, "slope": 0.01}
    review = eqrun.merger(case, "a", "b")
    assert column(review, "commodities", "price") == approx([32.5, 5, 40, 5])
    assert column(review, "commodities", "hhi", stage="merged") == approx([5000, 10000])
    (tmp_path / "case.yaml").write_text(json.dumps(case))
    assert re.search(r"mean price, power +32.5 +40\n", run("merger", "case.yaml", "a", "b").stdout)
    compared = eqrun.compare(eqrun.solve(case), eqrun.solve(eqrun.load(case, competition="perfect")))
    for result, words in (
        (review, "mean price of power rises by 23%, from 32.5 to 40"),
        (compared, "mean price of gas falls by 60%, from 5 to 2"),
        (eqrun.structures(case), "32.5 for power and 5 for gas, against 10 for power and 2 for gas"),
    ):
        assert words in " ".join(eqrun.report(result, "page.html").summary["findings"])


def test_a_negative_load_has_no_part_in_the_mean_price():
    case = three()
    case["demands"]["roofs"] = {"node": "town", "quantity": -5}
    summary = eqrun.merger(case, "a", "b").summary
    assert [summary["price_before"], summary["price_after"], summary["energy_after"]] == approx([32.5, 40, 60])


def test_a_market_without_trade_has_no_figures_made_of_rounding(tmp_path):
    review = eqrun.merger(eqrun.load(three(), {"demands.homes.intercept": 5}), "a", "b")
    findings = " ".join(eqrun.report(review, tmp_path / "page.html").summary["findings"])
    assert "energy bought stays at 0." in findings and "HHI" not in findings


def test_a_byproduct_is_a_way_in_for_rivals():
    chp = {"from": "field", "to": "town", "efficiency": 0.4, "byproducts": {"heat": 0.5}, "capacity": 40}
    case = three(nodes=["field", "town", "heat"], arcs={"chp": chp})
    case["plants"]["pb"]["node"], case["plants"]["pc"]["node"] = "field", "heat"
    case["demands"]["flats"] = {"node": "heat", "intercept": 50, "slope": 1}
    review = eqrun.merger(case, "a", "b")
    assert column(review, "pivotal", "rsi", stage="before", firm="c", area="heat") == approx([20 / 40])
    assert "chp join sectors" in review.summary["warnings"][0]
