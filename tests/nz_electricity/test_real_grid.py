"""20 October 2013, from input information to final prices, against vSPD."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest
from freezegun import freeze_time

DAY = "2013-10-20"
LIV_WTK = {
    "constraints": [{"period": 16, "constraint": "LIV_WTK", "sense": "<=", "limit_mw": 73}],
    "constraint_terms": [
        {"period": 16, "constraint": "LIV_WTK", "term": "flow", "target": "LIV_WTK.1", "factor": -1}
    ],
}


@pytest.fixture
def case(public_data):
    return public_data / "nz-2013-10-20" / "case"


def replayed(priceclock, folder, *events):
    scenario = {"rulebook": "nz-electricity", "subject": DAY, "events": events}
    (folder / "day.yaml").write_text(json.dumps(scenario))
    return priceclock("replay", folder / "day.yaml", "--json").json["notices"]


def assert_matches_vspd(notice, case):
    with (case.parent / "vspd-node-prices.csv").open() as file:
        expected = {row["node"]: Decimal(row["price"]) for row in csv.DictReader(file)}
    prices = {node: Decimal(price) for node, price in notice["prices"]["16"].items()}
    assert len(expected) == 556
    assert prices == pytest.approx(expected, abs=Decimal("0.01"))
    assert notice["reserve_prices"]["16"] == {
        "NI": {"FIR": "0.01", "SIR": "0.01"},
        "SI": {"FIR": "0.03", "SIR": "0.06"},
    }


def test_the_day_is_final_under_rule_3_4(priceclock, tmp_path, case):
    given = {"at": "2013-10-21 07:15", "event": "input_information", "case": str(case)}
    (notice,) = replayed(priceclock, tmp_path, given)
    assert (notice["kind"], notice["rule"], notice["late"]) == ("final_prices", "3.4", False)
    assert notice["periods"] == [*range(1, 49)]
    assert_matches_vspd(notice, case)


def test_the_daily_run_publishes_it_marked_late(freezable, priceclock, case):
    with freeze_time("2026-03-02 21:00Z"):
        (notice,) = priceclock("run", case, "--day", DAY, "--json").json["notices"]
    assert (notice["rule"], notice["late"]) == ("3.4", True)
    assert notice["at"] == "2026-03-03T10:00:00+13:00"
    assert_matches_vspd(notice, case)


def test_a_spring_washer_goes_from_notice_through_relaxation_to_final(priceclock, tmp_path, case):
    situation, _, provisional, _, final = replayed(
        priceclock,
        tmp_path,
        {
            "at": "2013-10-21 07:15",
            "event": "input_information",
            "case": str(case),
            "rows": LIV_WTK,
        },
        {"at": "2013-10-22 09:00", "event": "revised_data", "by": "system_operator", "relax": [16]},
    )
    assert situation["situations"] == {"16": ["spring_washer"]}
    assert situation["constraints"] == {"16": ["LIV_WTK"]}
    (node,) = [node for node in final["prices"]["16"] if node.startswith("LIV2201")]
    assert (provisional["prices"]["16"][node], final["prices"]["16"][node]) == ("66.76", "66.70")
    assert final["rule"] == "3.18.2"


def test_a_wrong_file_is_voided_after_the_right_one_came_as_revised_data(priceclock, case):
    wrong = {"event": "input_information", "case": str(case), "rows": LIV_WTK}
    events = {"rulebook": "nz-electricity", "subject": DAY, "events": [wrong]}
    Path("wrong.yaml").write_text(json.dumps(events))
    priceclock("submit", "wrong.yaml", "--at", "2013-10-21 07:15")
    revised = priceclock("revise", DAY, case, "--at", "2013-10-21 08:00")
    assert "lacks 1 row of the input's constraint terms in period 16" in revised.err
    priceclock("void", DAY, "--all", "--reason", "The wrong file", "--at", "2013-10-21 08:05")
    ran = priceclock("run", case, "--day", DAY, "--at", "2013-10-21 09:00", "--json").json
    (final,) = ran["notices"]
    assert (final["prices"]["16"]["LIV2201"], ran["warnings"]) == ("9.11", [])
    assert_matches_vspd(final, case)
