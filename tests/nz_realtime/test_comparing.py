import csv
import hashlib
from decimal import Decimal

import pytest

from rules.nz_realtime.comparison import compare
from rules.nz_realtime.interim import spells
from tests.nz_realtime.clearing import FRIDAY

DISPATCH = "time,node,price\n2024-05-10 17:30:45,A,100\n2024-05-10 18:00,A,50\n"


@pytest.fixture
def compared(priceclock, tmp_path):
    def run(published, *options, status=0):
        (tmp_path / "dispatch.csv").write_text(DISPATCH)
        lines = "".join(f"{FRIDAY},{row}\n" for row in published)
        (tmp_path / "final.csv").write_text(f"date,period,node,price\n{lines}")
        command = ("realtime", "compare", FRIDAY, "dispatch.csv", "--against=final.csv")
        return priceclock(*command, *options, status=status)

    return run


def test_the_real_day_has_44_equal_prices_and_8_that_uncovered_seconds_explain(
    priceclock, public_data
):
    dispatch, final = (
        public_data / f"emi/{n}-prices-2026-11-18.csv" for n in ("dispatch", "final")
    )
    found = priceclock("realtime", "compare", "2026-11-18", dispatch, "--against", final, "--json")
    assert (found.json["compared"], found.json["equal"]) == (52, 44)
    differences = found.json["differences"]
    assert [each["kind"] for each in differences] == ["uncovered_seconds"] * 8
    first = {"period": 9, "node": "HAY2201", "ours": "17.52", "published": "17.23"}
    assert first.items() <= differences[0].items()
    assert [each["check"] for each in found.json["warnings"]] == ["uncovered_seconds"]


def test_uncovered_seconds_explain_a_difference_with_the_price_that_they_imply(compared):
    found = compared(["36,A,98.00", "37,A,50"], "--json").json
    (difference,) = found["differences"]
    assert (found["equal"], difference["implied_price"]) == (1, "20.00")
    assert difference["cause"] == "45 s uncovered, at an implied 20.00"


@pytest.mark.parametrize("row", ["36,A,110", "36,A,90", "37,A,50.01"])
def test_a_difference_that_no_likely_forecast_would_give_is_not_explained(compared, row):
    """The first two would need $500 and -$300 for the 45 seconds."""
    assert compared([row], "--json", status=1).json["differences"][0]["cause"] is None


def test_a_forecast_closes_the_difference(compared, tmp_path):
    (tmp_path / "forecast.csv").write_text("period,node,price\n36,A,20\n")
    found = compared(["36,A,98.00"], "--forecast=forecast.csv", "--json").json
    assert (found["equal"], found["warnings"]) == (1, [])


@pytest.mark.parametrize(
    ("published", "kind"), [(45, "no_flow"), (56, "no_flow"), ("56.01", "rounding"), (57, None)]
)
def test_a_node_with_no_flow_may_have_any_price_in_its_valid_range(published, kind):
    """It has no flow for the second 15 minutes, so its mean can lie from 45 to 56."""
    request = {1: {"A": spells({0: Decimal(50), 900: Decimal(50)})}}
    ranges = {(1, "A"): {900: (Decimal(40), Decimal(62))}}
    ours, theirs = ({1: {"A": Decimal(price)}} for price in (50, published))
    (difference,) = compare(request, ours, theirs, ranges, Decimal(100)).differences
    assert (difference.cause and difference.cause.kind) == kind


@pytest.mark.parametrize(
    ("ranges", "published", "kind"),
    [({}, "49.99", "rounding"), ({}, "50.02", None), (None, "49.99", None)],
)
def test_only_a_price_from_our_own_model_may_be_a_cent_out(ranges, published, kind):
    ours, theirs = ({1: {"A": Decimal(price)}} for price in (50, published))
    request = {1: {"A": spells({0: Decimal(50)})}}
    (difference,) = compare(request, ours, theirs, ranges, Decimal(100)).differences
    assert (difference.cause and difference.cause.kind) == kind


def test_a_real_case_gives_no_ground_for_a_claim_against_spds_own_prices(
    priceclock, public_data, tmp_path
):
    pytest.importorskip("polars_gdx")
    case = public_data / "spd" / "RTD_202502261155_test"
    rows = csv.DictReader((case / "spd_nodes.csv").read_text().splitlines())
    lines = "".join(f"24,{row['node']},{row['price']}\n" for row in rows)
    (tmp_path / "spd.csv").write_text(f"period,node,price\n{lines}")
    found = priceclock("realtime", "compare", "2025-02-26", case, "--against=spd.csv", "--json")
    assert (found.json["compared"], found.json["unexplained"]) == (534, 0)
    assert {each["kind"] for each in found.json["differences"]} == {"no_flow", "rounding"}


def test_a_file_cut_at_a_lines_end_is_suspected_before_the_market_is(
    priceclock, public_data, tmp_path
):
    lines = (public_data / "emi/dispatch-prices-2026-11-18.csv").read_text().splitlines(True)
    (tmp_path / "cut.csv").write_text("".join(lines[:159]))  # Its last price is of 08:39:38.
    against = f"--against={public_data / 'emi/final-prices-2026-11-18.csv'}"
    ran = priceclock("realtime", "compare", "2026-11-18", "cut.csv", against, "--json", status=1)
    warnings = {each["check"]: each["text"] for each in ran.json["warnings"]}
    assert warnings["missing_dispatches"].startswith(
        "In period 18, one dispatch price stands for as long as 20 minutes"
    )


def test_dispatch_prices_given_as_the_published_ones_are_refused(compared):
    assert "and not dispatch prices" in compared(["37,A,50", "37,A,51"], status=2).err


def test_reserve_prices_are_compared_by_island_and_class(priceclock, fixtures, tmp_path):
    (tmp_path / "final.csv").write_text(f"date,period,island,FIR,SIR\n{FRIDAY},37,NI,14,5.5\n")
    dispatch = fixtures / "nz-realtime" / "evening-reserves-2024-05-10.csv"
    command = ("realtime", "compare", FRIDAY, dispatch, "--against=final.csv", "--json")
    (difference,) = priceclock(*command, status=1).json["differences"]
    assert (difference["node"], difference["ours"]) == ("NI SIR", "5.00")


def test_prices_that_cannot_be_checked_never_pass_for_equal(compared):
    warnings = compared(["37,A,50", "37,B,9", "38,A,9"], "--json").json["warnings"]
    assert "2 published prices could not be checked" in warnings[-1]["text"]
    assert "was given for 1 price of ours: A in period 36." in compared(["37,A,50"]).text
    assert "nothing can be compared" in compared(["37,B,9"], status=2).err


def test_the_time_left_to_claim_is_shown(compared):
    before = compared(["37,A,50"], "--at=2024-05-13 11:30")
    assert "2 h 30 min is left to claim, until Mon 2024-05-13 14:00" in before.text
    after = compared(["37,A,50"], "--at=2024-05-13 14:30", "--json").json
    assert (after["claim_by"], after["seconds_left"]) == ("2024-05-13T14:00:00+12:00", 0)


def test_the_evidence_shows_the_working_and_names_its_files(compared, tmp_path):
    compared(["36,A,98", "37,A,75"], "--evidence=claim.md", status=1)
    evidence = (tmp_path / "claim.md").read_text()
    assert "Nothing explains the published prices in period 37." in evidence
    assert "The published price is 75.00. The dispatch prices give 50.00" in evidence
    assert "| 18:00:00 | 1800 | 50 |" in evidence
    assert hashlib.sha256(DISPATCH.encode()).hexdigest() in evidence


def test_the_evidence_never_overwrites_an_input(compared):
    assert "is being compared" in compared(["37,A,5"], "--evidence=final.csv", status=2).err


def test_dates_can_be_read_month_first(priceclock, tmp_path):
    (tmp_path / "us.csv").write_text("time,node,price\n5/10/2024 18:00,A,50\n")
    ran = priceclock("realtime", "interim", FRIDAY, "us.csv", "--dates=month-first", "--json")
    assert (ran.json["prices"], ran.json["warnings"]) == ({"37": {"A": "50.00"}}, [])
