"""What the model must reproduce: the Commission's worked example, vSPD and PGLib."""

import csv
from decimal import Decimal

import pytest

from rules.nz_electricity.pricing import day
from rules.nz_electricity.spring_washers.detection import highest_cleared_offer
from rules.nz_electricity.unpublished import CasePricer
from tests.pricing.cases import DAY, finding_of, floats, group, pricer_of, with_rows
from tests.pricing.physics import imbalances
from tests.pricing.textbook import Textbook


@pytest.fixture(scope="module")
def real(public_data):
    return CasePricer.read(public_data / "nz-2013-10-20" / "case", DAY)


@pytest.fixture(scope="module")
def whole_day(real):
    return real.findings(DAY.periods, with_dispatch=True)


def test_appendix_5_has_its_printed_prices_and_is_no_spring_washer_situation(fixtures):
    finding = CasePricer.read(fixtures / "nz-electricity" / "appendix-5", DAY).findings([1])[1]
    assert floats(finding.solution.prices) == {"BPE": 50, "OTA": 120, "WKM": 190, "TKU": -20}
    assert list(finding.solution.constraints) == ["TKU_WKM"]
    assert finding.situations == []


def test_period_16_matches_vspd_at_every_node(whole_day, public_data):
    with (public_data / "nz-2013-10-20" / "vspd-node-prices.csv").open() as file:
        vspd = {row["node"]: float(row["price"]) for row in csv.DictReader(file)}
    solution = whole_day[16].solution
    assert len(vspd) == 556
    assert floats(solution.prices) == pytest.approx(vspd, abs=0.01)
    assert {island: floats(each) for island, each in solution.reserve_prices.items()} == {
        "NI": {"FIR": 0.01, "SIR": 0.01},
        "SI": {"FIR": 0.03, "SIR": 0.06},
    }
    assert float(solution.cost) == pytest.approx(904.34, rel=0.001)


def test_the_real_day_has_no_situation(whole_day):
    assert [finding.situations for finding in whole_day.values()] == [[]] * 48


@pytest.mark.parametrize("period", [3, 16, 37])
def test_a_real_period_balances_and_costs_what_the_textbook_programme_does(real, whole_day, period):
    solution = whole_day[period].solution
    assert float(solution.cost) == pytest.approx(Textbook(real.case, period).cost, abs=0.01)
    assert imbalances(real.case, period, solution) == {}


@pytest.mark.slow
def test_each_period_alone_is_exactly_what_it_is_in_the_whole_day(real, whole_day):
    for period, finding in whole_day.items():
        assert real.findings([period], with_dispatch=True) == {period: finding}


@pytest.mark.parametrize("threads", [1, 3])
def test_neither_order_nor_threads_change_a_period(real, whole_day, threads, monkeypatch):
    monkeypatch.setattr(day, "MOST_THREADS", threads)
    periods = [40, 16, 3, 24, 2, 17]
    assert real.findings(periods, with_dispatch=True) == {n: whole_day[n] for n in periods}


def test_a_cold_start_gives_the_prices_that_a_warm_one_does(real, whole_day, monkeypatch):
    monkeypatch.setattr(day, "LARGE_GRID_BUSES", 10_000)
    for period, finding in real.findings([1, 5, 9, 16, 30, 37, 48]).items():
        assert finding.solution == whole_day[period].solution.model_copy(update={"dispatch": None})


def test_a_period_with_its_own_grid_and_offers_is_priced_from_them(real):
    case = with_rows(
        real.case,
        branches=[{"period": 30, "branch": "ADD_ISL1.1", "in_service": False}],
        offers=[{"period": 30, "unit": "ARA2201 ARA0", "tranche": 2, "mw": 20, "price": 0.02}],
    )
    finding, textbook = finding_of(case, 30), Textbook(case, 30)
    assert float(finding.solution.cost) == pytest.approx(textbook.cost, abs=0.01)
    assert float(finding.solution.prices["ADD0111"]) == pytest.approx(
        textbook.prices["ADD0111"], abs=0.01
    )
    assert pricer_of(case).findings([29, 30], with_dispatch=True)[30] == finding


def test_an_infeasible_reference_period_leaves_the_others_alone(real, whole_day):
    case = with_rows(real.case, demand=[{"period": 24, "node": "ABY0111", "mw": 50}])
    findings = pricer_of(case).findings([23, 24])
    assert findings[24].situations == ["infeasibility"]
    assert findings[23].solution.prices == whole_day[23].solution.prices


def test_a_limit_between_livingstone_and_waitaki_makes_a_spring_washer(real):
    case = with_rows(real.case, **group("<=", 73, ("flow", "LIV_WTK.1", -1)))
    finding = finding_of(case, 16)
    assert finding.situations == ["spring_washer"]
    assert finding.solution.prices["LIV2201"] == Decimal("66.76")
    assert highest_cleared_offer(case, 16, finding.solution) == 10
    assert list(finding.solution.constraints) == ["G"]

    relaxed = finding_of(case, 16, relax={"G": 1})
    assert (relaxed.solution.prices["LIV2201"], relaxed.situations) == (Decimal("66.70"), [])


@pytest.mark.parametrize(("limit", "plain_price"), [(16, 84), (17, 32)])
def test_a_limit_between_mataroa_and_ohakune_gives_negative_prices_without_burning(
    real, limit, plain_price
):
    case = with_rows(real.case, **group("<=", limit, ("flow", "MTR_OKN1.1", 1)))
    plain = Textbook(case, 16)
    assert plain.prices["OKN0111"] == pytest.approx(plain_price, abs=0.5)

    solution = finding_of(case, 16).solution
    assert imbalances(case, 16, solution) == {}
    assert solution.dispatch.flow_mw["MTR_OKN1.1"] == limit
    assert (list(solution.constraints), solution.violations) == (["G"], [])
    assert solution.prices["MTR0331"] < 0
    # Burning was a cheap way round the limit, so stopping it raises both cost and price.
    assert solution.cost > plain.cost
    assert solution.prices["OKN0111"] > plain_price


@pytest.mark.parametrize(
    ("grid", "cost", "rounding"), [("pglib-118", 93_101, 0.5), ("pglib-2383", 1_804_100, 50)]
)
def test_a_pglib_grid_has_its_published_dc_cost(public_data, grid, cost, rounding):
    solution = CasePricer.read(public_data / grid, DAY).findings([1])[1].solution
    assert float(solution.cost) == pytest.approx(cost, abs=rounding)
    assert solution.violations == []


def test_without_burning_the_ohakune_limit_clears_an_offer_that_lifts_the_trigger(real):
    def limited(mw):
        return with_rows(real.case, **group("<=", mw, ("flow", "MTR_OKN1.1", 1)))

    finding = finding_of(limited(16), 16)
    # From the textbook programme, with binaries added until no branch burned (98 of them did),
    # solved by HiGHS to a proven optimum. It clears 6.82 MW of Arapuni's $47 tranche.
    assert float(finding.solution.cost) == pytest.approx(1431.91, abs=0.01)
    assert highest_cleared_offer(limited(16), 16, finding.solution) == 47
    assert finding.situations == []
    assert finding_of(limited(17), 16).situations == ["spring_washer"]
