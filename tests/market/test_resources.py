"""Taxes, subsidies, quotas, certificates and capacity markets, and the guide that explains them."""

import re

import pytest
from pytest import approx

import eqrun
from tests.analysis.guides import follow
from tests.support import ROOT, column, duopoly

GUIDE = (ROOT / "docs" / "guides" / "policies.md").read_text()


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"```yaml\n# (\S+)\n(.*?)```", GUIDE, re.DOTALL):
        (tmp_path / name).write_text(text)


def solved(case, **options):
    """Every payment has a receiver, and the purse is what the resources' keepers get."""
    result = eqrun.solve(case, **options)
    accounts = dict(result.summary["accounts"])
    payments = accounts.pop("payments")
    assert payments == approx(result.summary["total_cost"] + sum(accounts.values()), rel=1e-3 if options else 1e-7)
    purse = result.table("public_purse").to_pylist()
    assert [row["net"] for row in purse] == approx(
        [r["taxes"] - r["subsidies"] + r["rents"] + r["buyouts"] for r in purse]
    )
    assert sum(row["net"] for row in purse) == approx(
        accounts["resource_rents"], abs=1e-4 * payments if options else 1e-4
    )
    return result


def one(result, table, name, **where):
    (value,) = column(result, table, name, **where)
    return value


@pytest.mark.parametrize(
    ("name", "price", "resource_price", "purse"),
    [
        ("tax", 30, 10, {"taxes": 700, "net": 700}),
        ("subsidy", 15, 35, {"subsidies": 2975, "net": -2975}),
        ("permits", 40, 20, {"rents": 1200, "net": 1200}),
        ("certificates", 32, 30, {"net": 0}),
        ("adequacy", 20, 50, {"rents": -4500, "net": -4500}),
    ],
)
def test_the_guides_resources(examples, name, price, resource_price, purse):
    result = solved(f"{name}.yaml")
    assert (one(result, "prices", "price"), one(result, "resource_prices", "price")) == approx((price, resource_price))
    assert {key: one(result, "public_purse", key) for key in purse} == approx(purse, abs=1e-4)
    assert eqrun.verify(f"{name}.yaml", result).status == "verified"


def test_the_guides_commands(examples):
    assert "public purse" in follow("policies.md")[2]
    change = eqrun.read_results("results/town-to-tax").summary
    assert [change[key] for key in ("consumer_surplus", "public_purse", "total_surplus")] == approx([-750, 700, -50])
    result = eqrun.read_results("results/permits")
    assert (one(result, "prices", "price"), one(result, "resource_prices", "shortfall")) == approx((35, 5))
    assert (one(result, "public_purse", "buyouts"), result.summary["total_cost"]) == approx((75, 65 * 20))


def test_the_guides_caps(examples):
    for name, sold, rationed in (("capped", 70, 0), ("scarce", 40, 30)):
        result = solved(f"{name}.yaml")
        figures = [one(result, "prices", key) for key in ("price", "quantity", "rationed")]
        assert figures == approx([30, sold, rationed], abs=1e-6)
        assert column(result, "sales", "quantity") == approx([sold / 2] * 2)
        assert eqrun.verify(f"{name}.yaml", result).status == "verified"


@pytest.mark.parametrize("method", ["benders", "dw", "auction"])
def test_existing_capacity_is_paid_in_every_method(examples, method):
    result = solved("adequacy.yaml", method=method)
    assert one(result, "firms", "profit") == approx(40 * 45, rel=2e-3)


def test_a_tax_on_a_demand_is_in_its_price_and_follows_the_load_shape():
    case = duopoly(blocks={"day": {"hours": 2, "shape": [1, 3]}}, resources={"excise": {"price": {"day": [4, 12]}}})
    case["demands"]["households"]["uses"] = {"excise": 1.5}
    case["demands"]["works"] = {"node": "town", "quantity": 10, "uses": {"excise": 1}}
    result = solved(case)  # a unit of load pays (4 + 3 x 12) / 4 = 10
    assert column(result, "prices", "price") == approx([(100 + 2 * 25) / 3, 20])
    assert one(result, "public_purse", "taxes") == approx(2 * (50 * 15 + 10 * 10))
    assert eqrun.verify(case, result).status == "verified"


def test_arcs_converters_and_storages_are_counted():
    case = {
        "commodities": ["gas", "power"],
        "nodes": ["port", "town"],
        "firms": {"trader": {"market_power": 0}},
        "plants": {"cargo": {"firm": "trader", "node": "port", "commodity": "gas", "cost": 5}},
        "arcs": {"pipe": {"from": "port", "to": "town", "commodity": "gas", "loss": 0.5, "uses": {"duty": 1}}},
        "converters": {"ccgt": {"node": "town", "inputs": {"gas": 0.5}, "output": "power", "uses": {"co2": 2}}},
        "storages": {"cavern": {"node": "town", "commodity": "gas", "capacity": 7, "capacity_earns": {"duty": 2}}},
        "demands": {"homes": {"node": "town", "commodity": "power", "intercept": 100, "slope": 1}},
        "resources": {"duty": {"price": 3}, "co2": {"limit": 80}},
    }
    result = solved(case)  # 20 of power take 40 of gas in town and 80 at the port
    assert column(result, "resource_prices", "used") == approx([80 - 14, 80])
    assert one(result, "resource_prices", "rent", resource="co2") == approx((80 - 4 * 8) / 4)
    assert one(result, "operators", "rent", operator="cavern") == approx(42)
    assert eqrun.verify(case, result).status == "verified"


def test_a_requirement_over_the_horizon_is_bought_out_when_that_is_cheapest():
    case = duopoly(periods={"now": {}, "later": {"discount": 0.5}}, market={"competition": "perfect"})
    case["plants"]["north_plant"] |= {"cost": 30, "capacity": 10, "earns": {"green": 1}}
    case["resources"] = {"green": {"required": {"later": 25}, "per": "horizon", "price_cap": 30}}
    result = solved(case)
    assert column(result, "resource_prices", "rent") == approx([15, 30])
    assert column(result, "resource_prices", "shortfall") == approx([0, 15], abs=1e-6)
    assert eqrun.verify(case, result).status == "verified"


def test_a_split_firm_earns_the_same_credits(examples):
    from eqrun.analysis.structures.restructuring import restructured

    result = solved(restructured(eqrun.load("adequacy.yaml"), {"utility": 2}, []))
    assert column(result, "firms", "profit") == approx([900, 900])


@pytest.mark.parametrize(
    ("plant", "resource", "refused", "words"),
    [
        ({"capacity_earns": {"r": 1}}, {"price": 1}, True, "capacity_earns: needs a finite `capacity`"),
        ({"uses": {"r": 1}}, {"limit": 5, "required": 1}, True, "`limit` or `required`, not both"),
        ({"uses": {"r": 1}}, {"price_cap": 5}, False, "price_cap: has no effect"),
        ({"uses": {"r": 1}}, {"per": "horizon"}, False, "per: has no effect"),
        ({}, {"price": 5}, False, "nothing uses or earns"),
    ],
)
def test_what_cannot_have_an_effect_is_said(plant, resource, refused, words):
    case = duopoly(resources={"r": resource})
    case["plants"]["north_plant"] |= plant
    if refused:
        with pytest.raises(eqrun.CaseError, match=words):
            eqrun.solve(case)
    else:
        assert words in " ".join(eqrun.solve(case).summary["warnings"])
