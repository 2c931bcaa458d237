"""Tiny networks whose costs are worked out by hand. `make compare-pypsa` checks against PyPSA itself."""

import math
import shutil

import numpy as np
import pytest

import eqrun
from eqrun.importers.pypsa import layout
from tests.support import column, run

# Loads of 10 and 30 at b. Each bus has a generator; nothing joins them yet. A table's rows are divided by " / ".
BASE = {
    "snapshots": ",snapshot,objective,stores,generators / 0,night,1,1,1 / 1,day,1,1,1",
    "buses": "name,v_nom / a,1 / b,1",
    "generators": "name,bus,p_nom,marginal_cost,carrier / cheap,a,100,1,coal / dear,b,100,10,gas",
    "loads": "name,bus / town,b",
    "loads-p_set": ",town / 0,10 / 1,30",
}
LINK = {"links": "name,bus0,bus1,p_nom / link,a,b,100"}
PRICES = {"generators-marginal_cost": ",dear / 0,2 / 1,10"}
PERIODS = {
    "snapshots": ",period,timestep / 0,2030,night / 1,2030,day / 2,2040,night / 3,2040,day",
    "investment_periods": "period,objective,years / 2030,1,10 / 2040,0.5,10",
    "loads-p_set": ",town / 0,10 / 1,30 / 2,10 / 3,30",
}


def third(columns, cells):
    """The generators with a third one at b."""
    blanks = "," * columns.count(",")
    rows = f"cheap,a,100,1,{blanks} / dear,b,100,10,{blanks} / third,b,{cells}"
    return {"generators": f"name,bus,p_nom,marginal_cost,{columns} / {rows}"}


def rule(cells):
    return {"global_constraints": f"name,type,carrier_attribute,sense,constant / rule,{cells}"}


COSTS = {
    "nothing joins the buses": ({}, 400),
    "weights": ({"snapshots": ",snapshot,objective / 0,night,2 / 1,day,3"}, 200 + 900),
    "one weight, and rows by label": (
        {"snapshots": "name,weightings / night,2 / day,3", "loads-p_set": "name,town / day,30 / night,10"},
        200 + 900,
    ),
    "no snapshots": ({"snapshots": None, "loads-p_set": None, "loads": "name,bus,p_set / town,b,7"}, 70),
    "inactive": (third("active", "100,0,False"), 400),
    "must run": (third("p_min_pu", "10,20,0.5"), 2 * 5 * 20 + 300),
    "sign scales": (third("sign", "5000,0.002,0.001"), 2 * 5 * 2 + 300),
    "sign consumes": (third("sign", "5,-12,-1"), 400 - 2 * 5 * 2),
    "p_set": (third("p_set", "50,0,4"), 320),
    "quadratic": (third("marginal_cost_quadratic", "50,0,1"), 2 * 25 + 300),
    "ramp": (third("ramp_limit_up", "50,0,0.1"), 150),
    "first ramp": (third("ramp_limit_up,p_init", "50,0,0.1,2"), 30 + 180),
    "energy limit": (third("e_sum_max", "50,0,25"), 150),
    "all capacity is paid": (third("p_nom_extendable,capital_cost,p_nom_min", "99,0,True,15,12"), 12 * 15 + 180),
    "shares that no size fits": (third("p_nom_extendable,p_min_pu,p_max_pu", "0,0,True,0.6,0.5"), 400),
    "a share below 0 by rounding": (third("p_nom_extendable,capital_cost,p_max_pu", "0,0,True,1,-1e-17"), 400),
    "annuity": (
        third("p_nom_extendable,overnight_cost,discount_rate,lifetime,fom_cost", "0,0,True,87600,0,20,2"),
        30 * 3,
    ),
    "link": ({"links": "name,bus0,bus1,p_nom,efficiency,marginal_cost / l,a,b,40,0.5,1"}, 60 * 2 + 100),
    "heat pump": ({"links": "name,bus0,bus1,p_nom,efficiency / l,a,b,100,4"}, 10),
    "two-way link": ({"links": "name,bus0,bus1,p_nom,p_min_pu / l,b,a,20,-1"}, 30 + 100),
    "backwards, a link gains": (
        {"links": "name,bus0,bus1,p_nom,p_min_pu,efficiency,marginal_cost / l,b,a,20,-1,0.5,2"},
        30 * (0.5 - 2) + 100,
    ),
    "second input": (
        {
            "buses": "name / a / b / c",
            "generators": BASE["generators"] + " / fuel,c,100,4,",
            "links": "name,bus0,bus1,bus2,efficiency2,p_nom / l,a,b,c,-0.5,100",
        },
        40 * 3,
    ),
    "process": ({"processes": "name,bus0,bus1,rate0,rate1,p_nom / p,a,b,-3,2,10"}, 15 * 3 + 100),
    "parallel lines": ({"lines": "name,bus0,bus1,x,s_nom / 1,a,b,1,12 / 2,a,b,3,100"}, 26 + 140),
    "DC splits by resistance": (
        {"buses": "name,carrier / a,DC / b,DC", "lines": "name,bus0,bus1,x,r,s_nom / 1,a,b,1,3,4 / 2,a,b,3,1,100"},
        26 + 140,
    ),
    "no impedances": ({"lines": "name,bus0,bus1,s_nom / 1,a,b,12 / 2,a,b,4"}, 26 + 140),
    "a type": (
        {"lines": "name,bus0,bus1,x,s_nom,type,length / 1,a,b,0.82,12,, / 2,a,b,0,99,Al/St 240/40 4-bundle 380.0,10"},
        26 + 140,
    ),
    "a shut line ties angles": ({"lines": "name,bus0,bus1,x,s_nom,s_max_pu / 1,a,b,1,12,0 / 2,a,b,3,100,1"}, 400),
    "tap and shift": (
        {
            "lines": "name,bus0,bus1,x,s_nom / 1,a,b,0.01,12",
            "transformers": f"name,bus0,bus1,x,s_nom,tap_ratio,phase_shift / 1,a,b,1,100,2,{math.degrees(0.04)}",
        },
        26 + 140,
    ),
    "storage unit": (
        PRICES | {"storage_units": "name,bus,p_nom,max_hours,efficiency_store,standing_loss / s,b,10,2,0.8,0.5"},
        20 * 2 + 26 * 10,
    ),
    "an initial stock does not leak at once": (
        {"storage_units": "name,bus,p_nom,state_of_charge_initial,standing_loss / s,b,10,8,0.5"},
        320,
    ),
    "spill": ({"storage_units": "name,bus,p_nom,max_hours,inflow,spill_cost,p_min_pu / s,b,5,0,7,3,0"}, 300 + 12),
    "a set stock": (
        {"storage_units": "name,bus,p_nom / s,b,10", "storage_units-state_of_charge_set": ",s / 0, / 1,6"},
        460,
    ),
    "a store earns its cost back": (
        PRICES | {"stores": "name,bus,e_nom,marginal_cost,marginal_cost_storage,e_cyclic / s,b,5,100,1,True"},
        15 * 2 + 250 + 5,
    ),
    "an overdrawn store": ({"stores": "name,bus,e_nom,e_min_pu / s,b,5,-1"}, 350),
    "a store's p_set": ({"stores": "name,bus,e_nom,p_set / s,b,50,-2"}, 440),
    "emissions by their own weight": (
        LINK
        | rule("primary_energy,co2_emissions,<=,30")
        | {"carriers": "name,co2_emissions / coal,1", "snapshots": ",snapshot,generators / 0,night,2 / 1,day,2"},
        15 + 250,
    ),
    "an atmosphere": (
        rule("primary_energy,co2_emissions,<=,5")
        | {
            "buses": "name / a / b / air",
            "carriers": "name,co2_emissions / co2,-1",
            "links": "name,bus0,bus1,bus2,efficiency2,p_nom / l,a,b,air,0.5,100",
            "stores": "name,bus,carrier,e_nom_extendable,e_min_pu / air,air,co2,True,-1",
        },
        10 + 300,
    ),
    "an equality": (LINK | rule("operational_limit,gas,==,4"), 36 + 40),
    "line volume": (
        rule("transmission_volume_expansion_limit,AC,<=,500")
        | {"lines": "name,bus0,bus1,x,s_nom_extendable,length / 1,a,b,1,True,100"},
        10 + 300,
    ),
    "periods and a lifetime": (
        PERIODS | third("p_nom_extendable,capital_cost,build_year,lifetime", "0,0,True,4,2030,10"),
        30 * 4 + 0.5 * 400,
    ),
    "a shorter period": (
        PERIODS
        | {"snapshots": ",period,timestep / 0,2030,x / 1,2030,y / 2,2040,z", "loads-p_set": ",town / 0,1 / 1,2 / 2,4"},
        30 + 0.5 * 40,
    ),
    "a stock for each period": (
        PERIODS | {"stores": "name,bus,e_nom,e_initial,e_initial_per_period / s,b,50,20,True"},
        1.5 * 200,
    ),
    "names that a table could misread": (
        {
            "generators": "name,bus,p_nom,marginal_cost / wind 50%,b,10,0 / block,b,10,0 / NA,b,99,10",
            "generators-p_max_pu": ",wind 50%,block / 0,0.1,0.2 / 1,0.3,0.4",
            "links": "name,bus0,bus1 / NA,a,b",
        },
        300,
    ),
}


@pytest.fixture
def imported(tmp_path):
    def imported(tables, *options):
        shutil.rmtree(folder := tmp_path / "network", ignore_errors=True)
        folder.mkdir()
        for name, text in (BASE | tables).items():
            if text is not None:
                (folder / f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n")
        return run("import", "pypsa", folder, "-o", tmp_path / "out" / "case.yaml", *options)

    return imported


@pytest.fixture
def solved(imported, tmp_path):
    def solved(tables, *options):
        done = imported(tables, *options)
        assert done.exit_code == 0, done.stderr
        return eqrun.solve(tmp_path / "out" / "case.yaml")

    return solved


@pytest.mark.parametrize("name", COSTS)
def test_the_cost_is_the_one_worked_out(solved, name):
    tables, cost = COSTS[name]
    assert solved(tables).summary["total_cost"] == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize(
    "name", ["sign consumes", "all capacity is paid", "backwards, a link gains", "an overdrawn store", "an atmosphere"]
)
def test_owners_who_take_prices_leave_the_cost_as_it_is(solved, name):
    tables, cost = COSTS[name]
    assert solved(tables, "--owners", 2).summary["total_cost"] == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize(
    "name", ["second input", "a set stock", "periods and a lifetime", "emissions by their own weight"]
)
def test_long_sections_and_parquet_hold_the_same(solved, monkeypatch, tmp_path, name):
    monkeypatch.setattr(layout, "_LONG_SECTION", 0)
    monkeypatch.setattr(layout, "_MANY_CELLS", 0)
    tables, cost = COSTS[name]
    assert solved(tables).summary["total_cost"] == pytest.approx(cost, rel=1e-6)
    assert {"case-plants.csv", "case-demands-quantity.parquet"} <= {path.name for path in (tmp_path / "out").iterdir()}


@pytest.mark.parametrize(
    ("feature", "tables", "cost"),
    [
        ("committable", third("committable,p_min_pu,start_up_cost", "50,0,True,0.5,99"), 0),
        ("p_nom_mod", third("p_nom_extendable,p_nom_mod,capital_cost", "0,0,True,7,1"), 30),
        ("delay", {"links": "name,bus0,bus1,p_nom,delay / l,a,b,100,1"}, 40),
        ("piecewise", {"generators-marginal_cost-pw": "name,dear"}, 400),
        ("efficiency_store", {"storage_units": "name,bus,p_nom,efficiency_store / s,b,5,1.2"}, 400),
        ("gaps", {"generators-p_max_pu": ",dear / 0,1 / 1,"}, 400),
    ],
)
def test_what_cannot_be_carried_is_refused_until_it_is_waived(imported, solved, tmp_path, feature, tables, cost):
    done = imported(tables)
    assert done.exit_code == 2 and f"--without {feature}" in done.stderr and not (tmp_path / "out").exists()
    assert imported(tables, "--without", "other").exit_code == 2
    assert feature in imported(tables, "--without", "all").stderr
    assert solved(tables, "--without", feature).summary["total_cost"] == pytest.approx(cost, abs=1e-4)


def test_a_constraint_that_pypsa_ignores_is_left_out_with_a_warning(imported):
    done = imported(rule("mine,gas,<=,1"))
    assert done.exit_code == 0 and "global_constraints.csv:2" in done.stderr and "'mine' is left out" in done.stderr


def test_an_old_network_s_set_points_are_pointed_out_and_can_be_freed(imported, solved):
    tables = third("p_set", "50,0,4") | {"network": "name,pypsa_version / old,0.21.3"}
    assert "--without p_set" in imported(tables).stderr
    assert solved(tables, "--without", "p_set").summary["total_cost"] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"buses": None}, "has no buses.csv"),
        ({"loads": "name,bus / town,bb"}, "loads.csv:2: loads.town.bus: unknown bus 'bb'"),
        ({"loads": "name,bus / town,b / town,a"}, "is repeated"),
        ({"loads": "name,bus / town,b / #other,a"}, "starts with #"),
        ({"loads-p_set": ",town / 0,10"}, "has 1 rows, but the network has 2 snapshots"),
        (third("carrier", "much,0,"), "generators.csv:4: p_nom"),
        (third("p_nom_extendable", "1,0,perhaps"), "must be True or False"),
        ({"lines": "name,bus0,bus1,type / 1,a,b,Al/St 240/40 4-bundle"}, "did you mean"),
    ],
)
def test_a_fault_names_its_place(imported, tables, words):
    done = imported(tables)
    assert done.exit_code == 2 and words in done.stderr


def test_a_monopoly_marks_up_from_the_competitive_price(solved, tmp_path):
    (tmp_path / "owners.csv").write_text("carrier,firm\ngas,big\n")
    result = solved({}, "--owners", tmp_path / "owners.csv", "--elasticity", -0.5)
    assert column(result, "prices", "price") == pytest.approx([20, 20])  # half way from 10 to the choke price of 30


def test_the_reference_price_includes_the_cost_of_capacity(imported, tmp_path):
    assert imported(third("p_nom_extendable,capital_cost", "0,0,True,4"), "--elasticity", -1).exit_code == 0
    assert f"price: {30 * 4 / 40:g}," in (tmp_path / "out" / "case.yaml").read_text()
    assert "give --price" in imported({"loads-p_set": ",town / 0,10 / 1,300"}, "--elasticity", -1).stderr


def test_an_owner_s_storage_can_buy_from_others(solved, tmp_path):
    (tmp_path / "owners.csv").write_text("name,firm\ns,trader\n")
    tables, cost = COSTS["storage unit"]
    result = solved(tables, "--owners", tmp_path / "owners.csv")
    assert result.summary["total_cost"] == pytest.approx(cost)
    assert column(result, "firms", "profit", firm="trader")[0] >= 4 * 10 - 10 * 2 - 1e-4


def test_only_unedited_tables_are_replaced_or_removed(imported, tmp_path):
    out = tmp_path / "out"
    assert imported(PRICES).exit_code == 0 and (out / "case-plants-cost.csv").exists()
    assert imported({}).exit_code == 0 and not (out / "case-plants-cost.csv").exists()
    (out / "case-plants-cost.csv").write_text("mine")
    assert "someone's work" in imported(PRICES).stderr
    (out / "case-demands-quantity.csv").write_text("mine too")
    assert "has been edited" in imported({}).stderr
    assert imported({}, "--force").exit_code == 0 and (out / "case-plants-cost.csv").read_text() == "mine"


def test_scenarios_from_netcdf_share_what_is_built(tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    variables = {
        "scenario": (["scenario"], ["low", "high"]),
        "scenario_weight": (["scenario"], [0.75, 0.25]),
        "snapshots": (["snapshots"], [0, 1]),
        "snapshots_snapshot": (["snapshots"], [0, 12]),
        "buses_i": (["buses_i"], ["b"]),
        "generators_i": (["generators_i"], ["new", "dear"]),
        "generators_bus": (["scenario", "generators_i"], [["b", "b"]] * 2),
        "generators_p_nom": (["scenario", "generators_i"], [[0.0, 99.0]] * 2),
        "generators_p_nom_extendable": (["scenario", "generators_i"], [[1, 0]] * 2),
        "generators_capital_cost": (["scenario", "generators_i"], [[8.0, 0.0]] * 2),
        "generators_marginal_cost": (["scenario", "generators_i"], [[0.0, 10.0], [0.0, 12.0]]),
        "loads_i": (["loads_i"], ["town"]),
        "loads_bus": (["scenario", "loads_i"], [["b"]] * 2),
        "loads_t_p_set_i": (["loads_t_p_set_i"], ["town"]),
        "loads_t_p_set": (["snapshots", "scenario", "loads_t_p_set_i"], [[[10.0], [30.0]]] * 2),
    }
    with netcdf.Dataset(tmp_path / "network.nc", "w") as file:
        for name, (dimensions, values) in variables.items():
            values = np.array(values)
            if dimensions == [name]:
                file.createDimension(name, len(values))
            file.createVariable(name, str if values.dtype.kind == "U" else values.dtype, dimensions)[:] = values
        file["snapshots_snapshot"].units = "hours since 2030-01-01 00:00:00"
    assert run("import", "pypsa", tmp_path / "network.nc", "-o", tmp_path / "case.yaml").exit_code == 0
    result = eqrun.solve(tmp_path / "case.yaml")
    assert result.summary["total_cost"] == pytest.approx(10 * 8 + 0.25 * 2 * 20 * 12)
    assert set(column(result, "prices", "block")) == {"2030-01-01 00:00", "2030-01-01 12:00"}
