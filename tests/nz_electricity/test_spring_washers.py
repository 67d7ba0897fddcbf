import shutil
from decimal import Decimal

import pytest

from rules.nz_electricity.pricing.contract import BindingConstraint
from rules.nz_electricity.spring_washers.cost_benefit import cost_benefit
from rules.nz_electricity.spring_washers.relaxation import relaxation_mw
from tests.support.desk import CASES, MONDAY, WASHER, demand


@pytest.fixture
def washer_case(tmp_path):
    case = shutil.copytree(CASES / "ring", tmp_path / "case")
    (case / "demand.csv").write_text("period,node,mw\n,WKM,200\n36,WKM,241\n")
    return case


@pytest.mark.parametrize(("limit", "by"), [(50, "1"), (100, "1"), (200, "2"), (-350, "3.5")])
def test_the_factor_is_the_greater_of_1_mw_and_1_percent(limit, by):
    assert relaxation_mw({"A": BindingConstraint(price=9, limit_mw=limit)}) == {"A": Decimal(by)}


def test_only_the_highest_constraint_price_is_relaxed():
    prices = {"A": "840.00", "B": "839.99", "C": "840.00"}
    binding = {name: BindingConstraint(price=price, limit_mw=10) for name, price in prices.items()}
    assert list(relaxation_mw(binding)) == ["A", "C"]


def test_the_raised_limit_stays_through_a_later_revision_of_the_whole_case(desk):
    desk.give_input(WASHER)
    desk.give("2006-07-11 09:00", "revised_data", by="system_operator", relax=[36])
    desk.give("2006-07-11 09:30", "revised_data", by="grid_owner", case="ring", rows=demand(242))
    desk.finish()
    assert desk.notices()[-1].tables["prices"]["36"]["WKM"] == "50.00"


def test_the_arithmetic_of_appendix_6():
    rentals = [(7571, 7571), (890532, 448120), (254028, 0), (241228, 24000), (908454, 89400)]
    result = cost_benefit([tuple(map(Decimal, pair)) for pair in rentals], months=Decimal(6))
    # The paper summed its rentals before it rounded them, so the last dollar can differ.
    assert result.yearly_change == pytest.approx(3_465_445, abs=1)
    assert round(result.present_value / 1_000_000, 2) == Decimal("24.34")
    assert result.benefit == pytest.approx(973_593, abs=1)
    assert result.net_benefit == pytest.approx(943_593, abs=1)


def test_the_what_if_sets_three_options_side_by_side(priceclock, washer_case):
    periods = priceclock("what-if", washer_case, "--day", MONDAY, "--json").json["periods"]
    assert list(periods) == ["36"]
    options = [periods["36"][name] for name in ("unrelaxed", "relaxed", "capped")]
    assert [option["prices"]["WKM"] for option in options] == ["750.00", "50.00", "600.00"]
    # A gives 231 MW at 50 and B 10 MW at 120, which is $12,750 an hour. Purchasers pay for 241 MW.
    assert [option["rental"] for option in options] == ["84000.00", "0.00", "65925.00"]


def test_the_what_if_values_relaxation_by_the_papers_method(priceclock, washer_case):
    text = priceclock("what-if", washer_case, "--day", MONDAY, "--months", 6).text
    assert "Relaxation eases TKU_WKM by 2 MW" in text
    assert "the rental falls by $168,000.00 a year" in text


def test_the_what_if_refuses_a_period_in_which_nothing_binds(priceclock, washer_case):
    ran = priceclock("what-if", washer_case, "--day", MONDAY, "--period", 1, status=2)
    assert "no binding constraint" in ran.err
