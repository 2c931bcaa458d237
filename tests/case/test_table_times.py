"""Timestamps by their value, calendar columns, and periods that come from a series."""

import pytest

import eqrun
from tests.case.table_support import loads, notes, refusal, saved, with_load

HOURS = ["2030-01-13 23:00", "2030-01-14 00:00"]


def series(folder, keys, heading="timestamp"):
    return saved(folder, f"{heading},homes\n" + "".join(f"{key},{row + 5}\n" for row, key in enumerate(keys)))


@pytest.mark.parametrize(
    ("names", "keys"),
    [
        (HOURS, ["2030-01-13T23:00:00.000000", "2030-01-14"]),
        (HOURS, ["1/13/2030 11:00 PM", "1/14/2030 12:00 AM"]),
        (HOURS, ["47496.95833", "47497"]),
        (HOURS, ["13/01/30 23:00", "13/01/30 24:00"]),
        (HOURS, ["13-Jan-2030 22:59:59.999", "2030/1/14 0:00"]),
        (HOURS, ["13.01.2030 23:00 - 14.01.2030 00:00", "14.01.2030 00:00 - 14.01.2030 01:00"]),
        (["2030-10-27T00:00Z", "2030-10-27T01:00Z"], ["2030-10-27 02:00:00+02:00", "2030-10-27 02:00:00+01:00"]),
        (["2030-10-27T00:00Z", "2030-10-27T01:00Z"], ["27.10.2030 02:00 (CEST)", "27.10.2030 02:00 (CET)"]),
        (["2030-01", "2030-02"], ["Jan-30", "Feb-30"]),
        (["2030-01", "2030-02"], ["2030-01-31", "2030-02-28"]),
        (["2030Q1", "2030Q2"], ["Q1 2030", "2030-04-01"]),
        ([2030, 2031], ["2030-12-31", "2031-12-31"]),
        (["00:00", "01:00"], ["0:00:00", "1:00:00"]),
        (["01", "02"], ["1", "2.0"]),
    ],
)
@pytest.mark.parametrize("axis", ["periods", "blocks"])
def test_times_match_by_value(tmp_path, axis, names, keys):
    case = eqrun.load(with_load(series(tmp_path, keys), **{axis: names}))
    assert (loads(case), notes(case)) == ([5, 6], "")
    wide = saved(tmp_path, f"name,{','.join(keys)}\nhomes,5,6\n")
    assert loads(eqrun.load(with_load(wide, **{axis: names}))) == [5, 6]


@pytest.mark.parametrize(
    ("heading", "keys"),
    [
        ("Year,Month,Day,Hour", ["2030,1,13,23", "2030,1,14,0"]),
        ("Year,Month,Day,Period", ["2030,1,13,24", "2030,1,14,1"]),
        ("Year,Month,Day,Period", ["2030,1,13,277", "2030,1,14,1"]),
        ("Date,Hour Ending", ["1/13/2030,24", "1/14/2030,1"]),
        ("Date,Time", ["2030-01-13,23:00", "2030-01-14,00:00"]),
    ],
)
def test_calendar_columns_are_one_key(tmp_path, heading, keys):
    table = series(tmp_path, keys, heading)
    assert loads(eqrun.load(with_load(table, periods=HOURS))) == [5, 6]
    case = eqrun.load(with_load(table, blocks=table))
    assert (list(case.spec.blocks), loads(case)) == ([f"{hour}:00" for hour in HOURS], [5, 6])


@pytest.mark.parametrize(
    ("heading", "keys", "periods"),
    [
        ("year,month", ["2030,1", "2030,2", "2031,1", "2031,2"], [2030, 2031]),
        (
            "Year,Month,Day,Period",
            ["2030,1,1,1", "2030,1,1,2", "2030,1,2,1", "2030,1,2,2"],
            ["2030-01-01", "2030-01-02"],
        ),
    ],
)
def test_calendar_columns_may_give_both_periods_and_blocks(tmp_path, heading, keys, periods):
    assert loads(eqrun.load(with_load(series(tmp_path, keys, heading), periods=periods, blocks=[1, 2]))) == [5, 6, 7, 8]


def test_an_ambiguous_order_of_day_and_month_is_a_question(tmp_path):
    data = with_load(series(tmp_path, ["1/2/2030", "2/1/2030"]), periods=["2030-01-02", "2030-02-01"])
    assert "t.csv:2: demands: '1/2/2030' is ambiguous" in refusal(data)
    assert loads(eqrun.load(data | {"tables": {"dates": "month_first"}})) == [5, 6]
    assert loads(eqrun.load(data | {"tables": {"dates": "day_first"}})) == [6, 5]


def test_a_time_zone_on_one_side_only_is_noted(tmp_path):
    case = eqrun.load(with_load(series(tmp_path, [f"{hour}+01:00" for hour in HOURS]), periods=HOURS))
    assert loads(case) == [5, 6] and "as the clock shows them" in notes(case)


@pytest.mark.parametrize(
    ("names", "keys"),
    [(["2030-10-27 02:00"], ["27.10.2030 02:00"] * 2), ([2030], ["2030-01-01 00:00", "2030-01-01 01:00"])],
)
def test_a_repeated_hour_or_a_finer_series_is_refused(tmp_path, names, keys):
    assert "t.csv:3" in (said := refusal(with_load(series(tmp_path, keys), periods=names))) and "Average" in said


def test_a_series_gives_the_blocks_with_their_hours(tmp_path):
    table = saved(tmp_path, "block,hours,MW\nnight,8,5\nday,16,7\n")
    case = eqrun.load(with_load(table, blocks=table))
    assert (case.hours.tolist(), loads(case), notes(case)) == ([[8, 16]], [5, 7], "")


def test_a_long_series_gives_the_periods_once_each(tmp_path):
    table = saved(tmp_path, "period,demand,value\n2030,homes,5\n2030,works,1\n2031,homes,7\n")
    assert loads(eqrun.load(with_load(table, periods=table))) == [5, 7]


def test_an_unknown_column_is_no_series_unless_it_is_read_as_one(tmp_path):
    table = saved(tmp_path, ",snapshot,objective\n0,2030-01-01 00:00:00,3\n1,2030-01-01 03:00:00,3\n")
    assert "To take only the names, write FILE#snapshot" in refusal(with_load(1, blocks=table))
    assert len(eqrun.load(with_load(1, blocks=table + "#snapshot")).spec.blocks) == 2


@pytest.mark.parametrize(
    ("periods", "warns"),
    [([2031, 2030], True), (["2030-02", "2030-01"], True), ([11, 12, 1], False), (["1/2/2030", "2/1/2030"], False)],
)
def test_years_and_dates_that_run_backwards_get_a_warning(periods, warns):
    case = eqrun.load(with_load(1, periods=periods))
    assert ("runs backwards" in notes(case)) == warns
    assert not eqrun.load(case, {"periods": [2030, 2031]}).notes
