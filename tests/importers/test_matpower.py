import math

import pytest

import eqrun
from tests.support import ROOT, column, run

FEATURES = (ROOT / "tests" / "grids" / "features.m").read_text()
# gen1 makes 150 - 20 + 10 + 40 - 15, gen2 its minimum, gen4 what the DC line leaves, and gen5 draws all it can.
COST = (1005 + 20 * 65) + (7 + 40 * 15 + 0.01 * 15**2) + 50 * (60 + 1 - 38) - 90 * 10


@pytest.fixture
def imported(tmp_path):
    def imported(*options, text=FEATURES, encoding="utf-8"):
        (tmp_path / "grid.m").write_bytes(text.encode(encoding))
        return run("import", "matpower", tmp_path / "grid.m", "-o", tmp_path / "out" / "case.yaml", *options)

    return imported


@pytest.fixture
def solved(imported, tmp_path):
    def solved(*options, **saved):
        done = imported(*options, **saved)
        assert done.exit_code == 0, done.stderr
        return eqrun.solve(tmp_path / "out" / "case.yaml")

    return solved


@pytest.mark.parametrize("options", [(), ("--susceptance", "series"), ("--firms", 2), ("--owners", 3)])
def test_the_dispatch_cost_is_the_one_worked_out(solved, options):
    assert solved(*options).summary["total_cost"] == pytest.approx(COST)


@pytest.mark.parametrize(
    ("convention", "reactances", "shift"),
    [("matpower", (0.1, 0.11, -0.02), math.radians(2) * 100), ("series", (0.101, 0.101, -0.02), 0)],
)
def test_flows_obey_the_voltage_law_of_the_convention(solved, convention, reactances, shift):
    direct, tapped, series = column(solved("--susceptance", convention), "flows", "flow")[-3:]
    assert direct + series == pytest.approx(135)
    assert direct * reactances[0] == pytest.approx(tapped * reactances[1] + shift + series * reactances[2])


@pytest.mark.parametrize(
    ("line", "old", "new", "flow"), [(1, "-360\t360", "-2\t2", 2 / 0.1), (3, "-30\t30", "-0.2\t9", 10)]
)
def test_an_angle_limit_binds_whatever_the_sign_of_the_reactance(solved, line, old, new, flow):
    result = solved(text=FEATURES.replace(old, new, 1))
    assert column(result, "flows", "flow", link=f"line{line}") == pytest.approx([math.radians(100) * flow])


def test_a_dc_line_runs_backwards(solved):
    text = FEATURES.replace("1\t4\t1\t0\t0\t0\t0\t1\t1\t0\t40", "4\t1\t1\t0\t0\t0\t0\t1\t1\t-38\t40")
    assert column(solved(text=text), "production", "quantity", plant="gen4") == pytest.approx([22])


@pytest.mark.parametrize(
    "saved",
    [
        {"text": FEATURES.replace("\n", "\r\n"), "encoding": "utf-16"},
        {"text": "% Zürich\n%{\nmpc.baseMVA = x;\n%}\n" + FEATURES, "encoding": "cp1252"},
        {"text": FEATURES.replace("\t230\t", ", 2.3d2 ... kV\n ").replace("mpc", "grid")},
        {"text": FEATURES.replace("1\t0\t0\t3\t0\t5", "1\t0\t0\t4\t0\t5")},
    ],
)
def test_other_spellings_give_the_same_cost(solved, saved):
    assert solved(**saved).summary["total_cost"] == pytest.approx(COST)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mpc.bus_name", "mpc.branch(:, 4) = mpc.branch(:, 4) / 2;\nmpc.bus_name", "grid.m:36: `mpc.branch(:, 4)"),
        ("0.05;\n];", "0.05;\n] / 1e3;", "mpc.dcline"),
        ("\t140\t", "\t280/2\t", "grid.m:7: bus row 2: must hold plain numbers; found '280/2'"),
        ("200\t3005", "200\t1500", "not convex"),
        ("\t-0.02\t", "\t0\t", "BR_X is 0"),
        ("\t3\t2\t0\t", "\t3\t8\t0\t", "T_BUS is 8"),
        ("mpc.gencost", "mpc.other", "no table mpc.gencost"),
        ("mpc.bus_name", "mpc.A = [1 2];\nmpc.bus_name", "extra constraints"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(imported, tmp_path, old, new, words):
    done = imported(text=FEATURES.replace(old, new))
    assert done.exit_code == 2 and words in done.stderr
    assert not (tmp_path / "out").exists()


def test_owners_with_an_elasticity_play_cournot(solved, tmp_path):
    (tmp_path / "owners.csv").write_text("Gen;Owner\n1;A & B\ngen2;NO\n")
    result = solved("--owners", tmp_path / "owners.csv", "--elasticity", -0.5, "--price", 30)
    assert column(result, "firms", "firm") == ["NO", "A & B", "fringe"]
    perfect = eqrun.solve(eqrun.load(tmp_path / "out" / "case.yaml", competition="perfect"))
    assert column(result, "prices", "price", demand="load2") > column(perfect, "prices", "price", demand="load2")


def test_an_edited_case_is_not_overwritten(imported, tmp_path):
    assert imported().exit_code == imported().exit_code == 0
    case = tmp_path / "out" / "case.yaml"
    case.write_text(case.read_text() + "# mine\n")
    assert imported().exit_code == 2 and "# mine" in case.read_text()
    assert imported("--force").exit_code == 0


def test_units_take_their_names_by_option(solved, imported, tmp_path):
    assert "leave out --gen-names" in imported("--gen-names").stderr
    count = len(FEATURES.partition("mpc.gen = [")[2].partition("]")[0].strip().splitlines())
    names = ["big", "O''Hare; 2", *["twin"] * (count - 2)]
    text = FEATURES + "mpc.gen_name = {\n" + "".join(f"'{name}' 'ST' 'coal';\n" for name in names) + "};\n"
    (tmp_path / "owners.csv").write_text("gen,firm\nbig,A\n2,B\n")
    result = solved("--gen-names", "--owners", tmp_path / "owners.csv", text=text)
    owner = dict(zip(column(result, "production", "plant"), column(result, "production", "firm"), strict=True))
    assert (owner["big_1"], owner["O'Hare; 2"], owner["twin gen4"]) == ("A", "B", "fringe")
    assert "gen2" in column(solved(text=text), "production", "plant")


def test_units_out_of_service_are_counted(imported):
    assert "Left out 1 of 5 units as out of service (500 MW)" in imported().stdout


def test_a_branch_without_reactance_keeps_its_angle_limit(solved):
    text = """mpc.baseMVA = 100;
    mpc.bus = [1 3 0 0 0 0 1; 2 1 100 0 0 0 1];
    mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];
    mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 100 0];
    mpc.branch = [1 2 0 1 0 0 0 0 0 0 1 -360 360; 1 2 0.001 0 0 0 0 0 0 0 1 -30 30];
    """
    flow = math.radians(30) * 100
    assert solved("--susceptance", "series", text=text).summary["total_cost"] == pytest.approx(10_000 - 90 * flow)
