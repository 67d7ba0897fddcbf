"""Rows for one period over rows for all, revised data over a case, and metering over demand."""

import json

import pytest

from rules.nz_electricity.case.demand import demand_by_period
from rules.nz_electricity.case.reading import case_from_rows, read_case
from rules.nz_electricity.case.tables import Case
from rules.nz_electricity.case.writing import write_case
from workflow.errors import BadInput


def rows(**tables):
    return case_from_rows(tables, None)


def demand_mw(case, period):
    demand = demand_by_period(case, range(1, 49))[period]
    return {node: float(mw) for node, mw in demand.mw.items()}


def test_an_empty_cell_leaves_the_earlier_value():
    offer = {"unit": "A", "tranche": 1}
    case = rows(offers=[{**offer, "mw": 10, "price": 50}, {**offer, "period": 2, "price": 60}])
    revised = case.overlaid(rows(offers=[{**offer, "mw": 20, "price": None}]))
    held = [revised.rows("offers", period)["A", "1"] for period in (1, 2)]
    assert [(row["mw"], row["price"]) for row in held] == [("20", "50"), ("20", "60")]
    assert case.rows("offers", 1)["A", "1"]["mw"] == "10"


def test_a_revised_row_for_all_periods_stays_beneath_a_periods_own(case):
    revised = read_case(case(), None).overlaid(rows(demand=[{"node": "wkm", "mw": 5}]))
    assert [demand_mw(revised, period) for period in (15, 16)] == [{"WKM": 5}, {"WKM": 1400.5}]


def test_a_branch_is_revised_in_any_letter_case_and_keeps_its_spelling(case):
    revised = read_case(case(), None).overlaid(rows(branches=[{"branch": "CAFÉ", "in_service": 1}]))
    assert len(revised.rows("branches", 1)) == 3
    assert revised.rows("branches", 1)["Café",]["in_service"] == "true"


def test_rows_may_repeat_or_complete_each_other():
    given = [{"unit": "A", "node": "X"}, {"unit": "a", "node": "x"}, {"unit": "A", "max_mw": 5}]
    assert rows(units=given).rows("units", 1) == {("A",): {"unit": "A", "node": "X", "max_mw": "5"}}


def test_written_rows_need_not_spell_a_column_alike():
    case = rows(demand=[{"node": "A", "mw": 1}, {"Node": "B", "MW": 2}])
    assert demand_mw(case, 1) == {"A": 1, "B": 2}
    with pytest.raises(BadInput, match="given twice"):
        rows(demand=[{"node": "A", "mw": 1, "MW": 2}])


@pytest.mark.parametrize(("point", "mw"), [("exit", 100), ("injection", -60), ("intermittent", 60)])
def test_metering_stands_in_place_of_demand_by_the_rule_for_its_point(point, mw):
    meter = {"node": "X", "point": point, "metered_mwh": 40, "generation_mwh": 10}
    assert demand_mw(rows(demand=[{"node": "X", "mw": 1}], metering=[meter]), 1) == {"X": mw}


@pytest.mark.parametrize("period", [None, 2])
def test_revised_demand_replaces_earlier_metering(period):
    case = rows(metering=[{"period": period, "node": "X", "point": "exit", "metered_mwh": 40}])
    revised = case.overlaid(rows(demand=[{"period": 2, "node": "X", "mw": 7}]))
    assert demand_mw(revised, 2) == {"X": 7}


def test_a_gap_takes_the_nearest_earlier_figure_or_else_the_next():
    case = rows(demand=[{"period": period, "node": "X", "mw": period} for period in (3, 6)])
    demand = demand_by_period(case, range(1, 8))
    assert [each.mw["X"] for each in demand.values()] == list("3333366")
    assert [period for period, each in demand.items() if not each.missing] == [3, 6]


def test_a_case_is_the_same_once_stored_or_written_out(case, tmp_path):
    limit = {"constraint": "=SUM(A1)", "sense": "=", "limit_mw": -5}
    original = read_case(case(), None).overlaid(rows(constraints=[limit]))
    assert Case.from_json(json.loads(json.dumps(original.to_json()))) == original
    write_case(original, tmp_path / "copy")
    assert read_case(tmp_path / "copy", None) == original
    assert "'=SUM(A1),'=,-5" in (tmp_path / "copy" / "constraints.csv").read_text()


@pytest.mark.parametrize("period", [None, 2])
def test_revised_demand_with_only_a_quality_confirms_earlier_metering(period):
    estimate = {"point": "exit", "metered_mwh": 40, "quality": "initial_estimate"}
    case = rows(metering=[{"period": period, "node": "X", **estimate}])
    revised = case.overlaid(rows(demand=[{"period": 2, "node": "X", "quality": "actual"}]))
    assert demand_mw(revised, 2) == {"X": 80}
    assert demand_by_period(revised, range(2, 3))[2].estimated == []
