from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.nz_realtime.interim import spells, time_weighted_prices

HEADER = "time,node,price,period\n"


@given(st.dictionaries(st.integers(-60, 1799), st.integers(-1000, 20_000), min_size=1, max_size=8))
def test_the_mean_is_that_of_the_price_standing_in_each_second(published):
    standing = [
        published[max(earlier)]
        for second in range(1800)
        if (earlier := [each for each in published if each <= second])
    ]
    own = spells({second: Decimal(price) for second, price in published.items()})
    mean = time_weighted_prices({1: {"A": own}})[1]["A"]
    assert abs(Fraction(mean) - Fraction(sum(standing), len(standing))) < Fraction(1, 10**20)


@pytest.fixture
def interim(priceclock, tmp_path):
    def run(rows, *options, day="2024-05-10", status=0):
        (tmp_path / "dispatch.csv").write_text(HEADER + rows)
        return priceclock("realtime", "interim", day, "dispatch.csv", *options, status=status)

    return run


def test_the_command_shows_its_working_and_rounds_a_half_up(priceclock, fixtures):
    evening = fixtures / "nz-realtime" / "evening-2024-05-10.csv"
    ran = priceclock("realtime", "interim", "2024-05-10", evening, "--period=37", "--node=ota2201")
    assert ran.text.endswith("37 OTA2201 165.01 (180.00 × 900 + 150.01 × 900) ÷ 1800")


def test_a_price_published_before_midnight_starts_period_1(interim):
    rows = "2024-05-09 23:55,A,999,48\n2024-05-09 23:59:45,A,60,1\n2024-05-10 00:10,A,90,1\n"
    assert interim(rows, "--json").json["prices"] == {"1": {"A": "80.00"}}


def test_the_short_day_has_no_hour_between_0200_and_0300(interim):
    rows = "2024-09-29 01:45,A,10,\n2024-09-29 03:00,A,20,\n2024-09-29 23:30,A,30,\n"
    assert list(interim(rows, "--json", day="2024-09-29").json["prices"]) == ["4", "5", "46"]


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ("2024-05-11 10:00,A,1,\n", (), "2024-05-10; its first row is for 2024-05-11"),
        ("2024-05-10 10:00,A,1,\n2024-05-10 10:00,A,2,\n", (), "row 3: an earlier row gives A"),
        ("2024-05-10 10:00,A,1,20\n", (), "neither in period 20 nor just before it"),
        ("2024-05-10 10:00,A,1,22\n", (), "neither in period 22 nor just before it"),
        ("2024-05-10 10:00,A,1,49\n", (), "has no period 49"),
        ("2024-05-10 10:00,A,,\n", (), "the cell is empty"),
        ("2024-05-10 10:00,A,1,\n", ("--period=22",), "no dispatch price for period 22"),
        ("2024-05-10 10:00,OTA2201,1,\n", ("--node=OTA2202",), "did you mean OTA2201?"),
    ],
)
def test_bad_dispatch_prices_are_refused(interim, rows, options, cause):
    assert cause in interim(rows, *options, status=2).err


def test_a_time_that_occurs_twice_needs_its_offset(interim):
    assert "occurs twice" in interim("2024-04-07 02:10,A,1,\n", day="2024-04-07", status=2).err


@pytest.mark.parametrize(
    ("day", "final"),
    [
        ("2024-05-09", "2024-05-10T14:00:00+12:00"),
        ("2024-05-11", "2024-05-13T14:00:00+12:00"),
        ("2024-06-27", "2024-07-01T14:00:00+12:00"),  # Matariki is the Friday.
        ("2024-09-27", "2024-09-30T14:00:00+13:00"),  # The clocks go forward.
        ("2022-12-23", "2022-12-28T14:00:00+13:00"),  # Christmas Day is observed on the Tuesday.
        ("2024-01-19", "2024-01-23T14:00:00+13:00"),  # Wellington Anniversary.
    ],
)
def test_prices_are_final_at_1400_on_the_next_business_day(priceclock, day, final):
    assert priceclock("realtime", "final-time", day, "--json").json["final_at"] == final


def test_a_day_before_real_time_pricing_is_refused(priceclock):
    ran = priceclock("realtime", "final-time", "2022-10-31", status=2)
    assert "before real-time pricing began" in ran.err
