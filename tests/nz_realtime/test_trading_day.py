import shutil
from decimal import Decimal

import pytest

from rules.market_files import read_final_prices, read_reserve_prices
from rules.new_zealand import ZONE
from rules.nz_realtime.rulebook import RULEBOOK
from tests.nz_realtime.clearing import FRIDAY, ClearingManager, rows
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin
from workflow.store import Store
from workflow.views import moments


def test_prices_given_again_are_not_stored(manager):
    manager.wait("18:10")
    again = manager.give("dispatch_prices", rows=rows(("17:30", "90.00")))
    assert (again.records, len(again.repeats)) == ([], 1)


def test_a_price_can_be_put_right_until_its_period_ends(manager):
    manager.give("dispatch_prices", rows=rows(("17:50", "30")))
    assert manager.prices(manager.wait("18:00")) == {"36": {"OTA2201": "70.00"}}


def test_a_growing_file_goes_on_past_a_price_that_came_too_late(manager):
    manager.wait("18:10")
    taken = manager.give("dispatch_prices", rows=rows(("17:55", "999"), ("18:00", "50")))
    assert "New prices for period 36 are left out" in moments(taken.records)[-1].text
    assert manager.prices(manager.wait("18:30")) == {"37": {"OTA2201": "50.00"}}


def test_the_notice_says_how_long_a_node_had_no_price(manager):
    manager.give("dispatch_prices", rows=rows(("17:40", "10"), ("17:45", "50"), node="BEN2201"))
    (notice,) = manager.wait("18:00").notices(manager.store)
    assert notice.tables["prices"]["36"]["BEN2201"] == "40.00"  # (10 × 5 + 50 × 15) ÷ 20
    assert notice.details["uncovered_seconds"] == {"36": 600}


def test_a_revision_replaces_only_the_nodes_and_periods_that_it_names(manager):
    manager.give("dispatch_prices", rows=rows(("17:30", "10"), node="BEN2201"))
    manager.wait("19:00")
    manager.give("dispatch_prices", rows=rows(("18:00", "50")))
    manager.give("error_claim", by="A retailer", periods=[36, 37])
    assert "a decision on claim 1 (periods 36-37)" in manager.owed
    manager.give("claim_decision", outcome="upheld")
    revised = manager.give("revised_dispatch_prices", rows=rows(("17:30", "90")))
    assert manager.prices(revised) == {"36": {"BEN2201": "10.00", "OTA2201": "90.00"}}
    assert "revised dispatch prices in period 37, for claim 1" in manager.owed
    whole = manager.give("revised_dispatch_prices", rows=rows(("17:30", "90"), ("18:00", "55")))
    assert manager.prices(whole) == {"37": {"OTA2201": "55.00"}}
    assert manager.owed == [
        "dispatch prices for periods 1-35, 38-48",
        "dispatch prices for BEN2201 in period 37",
    ]


@pytest.mark.parametrize(
    ("event", "fields", "cause"),
    [
        ("dispatch_prices", {}, "either as a file or as rows"),
        ("dispatch_prices", {"by_period": {}}, "unknown field 'by_period'"),
        ("dispatch_prices", {"file": "absent.csv"}, "absent.csv"),
        ("dispatch_prices", {"rows": "17:30"}, "a list of rows"),
        (
            "dispatch_prices",
            {"rows": [{"time": "2024-05-09 17:30", "node": "A", "price": "1"}]},
            "not in trading day 2024-05-10",
        ),
        ("error_claim", {"by": " ", "periods": [36]}, "by"),
        ("error_claim", {"by": "A retailer", "periods": []}, "periods"),
        ("error_claim", {"by": "A retailer", "periods": [35, 36]}, "in period 35, no dispatch"),
        ("claim_decision", {"outcome": "granted"}, "'rejected', 'no_error' or 'upheld'"),
        ("revised_dispatch_prices", {"rows": rows(("17:30", "90"))}, "interim prices are out"),
    ],
)
def test_a_refusal_changes_nothing(manager, event, fields, cause):
    manager.wait("18:10")
    head = manager.store.head()
    with pytest.raises(BadInput, match=cause):
        manager.give(event, **fields)
    assert manager.store.head() == head


def test_a_plug_in_that_leaves_a_node_out_publishes_nothing(manager):
    with PLUGINS.using("time-weighted-prices", Plugin("2", lambda request: {36: {}})):
        failed = manager.wait("18:00")
    assert "a Decimal for each period and node" in failed.failures[0].error
    assert manager.prices(manager.wait("18:01")) == {"36": {"OTA2201": "160.00"}}


def test_a_whole_day_closes_and_its_file_reads_as_final_prices(priceclock, fixtures, tmp_path):
    scenario = fixtures / "nz-realtime" / "long-day.yaml"
    priceclock("replay", scenario, "--db", "day.db", "--out", "notices")
    assert priceclock("status", "--db", "day.db", "--json").json["subjects"] == []
    (written,) = tmp_path.glob("notices/*-final-prices.csv")
    assert [(each.period, each.price) for each in read_final_prices(written)] == [
        (period, Decimal(100 + period)) for period in range(1, 51)
    ]


def test_the_commands_take_a_claim_to_final_prices(
    priceclock, fixtures, tmp_path, freezable, freezer
):
    def kinds(when, *arguments):
        freezer.move_to(f"{when}+12:00")
        return [notice["kind"] for notice in priceclock(*arguments, "--json").json["notices"]]

    evening = fixtures / "nz-realtime" / "evening-2024-05-10.csv"
    (tmp_path / "revised.csv").write_text("time,node,price\n2024-05-10 17:30,OTA2201,200\n")
    claim = ("realtime", "claim", FRIDAY, "--period", "35-37", "--by", "A retailer")
    assert kinds("2024-05-10 19:00", "realtime", "dispatch", FRIDAY, evening) == ["interim_prices"]
    assert kinds("2024-05-13 09:00", *claim) == ["error_claimed"]
    assert kinds("2024-05-14 09:00", "realtime", "decide", FRIDAY, "upheld") == ["claim_decided"]
    revise = ("realtime", "revise", FRIDAY, "revised.csv")
    assert kinds("2024-05-14 10:00", *revise) == ["revised_interim_prices"]
    assert kinds("2024-05-15 13:59", "run") == []
    assert kinds("2024-05-15 14:00", "run") == ["final_prices"]


def test_a_revision_at_a_misspelt_node_is_refused(manager):
    manager.wait("18:10")
    manager.give("error_claim", by="A retailer", periods=[36])
    manager.give("claim_decision", outcome="upheld")
    with pytest.raises(BadInput, match=r"OTA2210 has no dispatch price .* did you mean OTA2201"):
        manager.give("revised_dispatch_prices", rows=rows(("17:30", "80"), node="OTA2210"))


def test_a_day_comes_round_as_it_begins_and_then_owes_its_prices():
    since, until = (parse_instant(each, ZONE) for each in ("2024-05-08 12:00", f"{FRIDAY} 00:00"))
    assert RULEBOOK.routine_subjects(since, until) == ["2024-05-09", FRIDAY]
    with Store() as store:
        manager = ClearingManager(store)
        manager.give("opened")
        assert manager.owed == ["dispatch prices for periods 1-48"]


def test_the_final_notice_says_that_some_seconds_had_no_price(idle):
    idle.wait("17:31")
    idle.give("dispatch_prices", rows=rows(("17:30:45", "100")))
    final = idle.wait("14:00", "2024-05-13").notices(idle.store)[-1]
    assert "no dispatch or forecast price for 45 seconds at the start of period 36" in final.text


def test_a_forecast_stands_in_as_an_assumption(idle):
    idle.give("forecast_prices", rows=[{"period": 36, "island": "NI", "FIR": 20, "SIR": 0}])
    idle.wait("17:31")
    late = [{"time": f"{FRIDAY} 17:30:45", "island": "NI", "FIR": 100, "SIR": 40}]
    idle.give("dispatch_prices", rows=late)
    (notice,) = idle.wait("18:00").notices(idle.store)
    assert notice.tables["reserve_prices"] == {"36": {"NI": {"FIR": "98.00", "SIR": "39.00"}}}
    assert "Forecast prices are assumed to stand in for 45 seconds" in notice.text
    assert "forecast_stands_in" in [each.name for each in notice.basis.parameters if each.assumed]


def test_a_notice_has_one_sentence_however_many_periods_have_a_gap(idle):
    idle.wait("23:59")
    idle.give("dispatch_prices", rows=rows(*((f"{hour}:00:{hour}", "9") for hour in range(10, 20))))
    final = idle.wait("14:00", "2024-05-13").notices(idle.store)[-1]
    assert final.text.count("seconds") == 1
    assert "10 to 19 seconds" in final.text


def test_a_later_copy_brings_the_rows_that_an_earlier_one_lacked(manager):
    manager.wait("18:10")
    copy = rows(("17:30", "90"), ("17:50", "300"), ("17:55", "30"))
    corrected = manager.give("dispatch_prices", rows=copy)
    assert manager.prices(corrected) == {"36": {"OTA2201": "115.00"}}  # (90 × 4 + 300 + 30) ÷ 6


def test_a_growing_file_does_not_undo_a_revision(manager):
    manager.wait("18:10")
    manager.give("error_claim", by="A retailer", periods=[36])
    manager.give("claim_decision", outcome="upheld")
    manager.give("revised_dispatch_prices", rows=rows(("17:30", "90")))
    manager.give("dispatch_prices", rows=rows(("17:30", "90"), ("17:50", "301"), ("18:00", "50")))
    notices = manager.wait("14:00", "2024-05-13").notices(manager.store)
    final = {n: own for each in notices[1:] for n, own in each.tables["prices"].items()}
    assert final == {"36": {"OTA2201": "90.00"}, "37": {"OTA2201": "50.00"}}


def test_late_dispatch_prices_stay_on_record_as_late(idle):
    idle.wait("01:10")
    idle.give("dispatch_prices", rows=rows(("00:00", "1"), ("00:30", "1"), ("01:00", "1")))
    assert idle.duties("system_operator") == [
        ("dispatch prices for periods 4-48", "open"),
        ("dispatch prices for periods 1-2", "late"),
    ]
    idle.wait("23:45")
    rest = [(f"{half // 2}:{half % 2 * 30:02}", "1") for half in range(3, 48)]
    idle.give("dispatch_prices", rows=rows(*rest))
    assert idle.duties("system_operator") == [
        ("dispatch prices for periods 3, 48", "met"),
        ("dispatch prices for periods 1-2", "late"),
        ("dispatch prices for periods 4-47", "late"),
    ]


@pytest.mark.parametrize(
    ("event", "fields", "status"),
    [
        ("dispatch_prices", {"rows": rows(("17:30", "7"), node="BEN2201")}, "late"),
        ("absent_nodes", {"nodes": ["ben2201"]}, "released"),
    ],
)
def test_a_missing_node_is_owed_until_it_comes_or_is_declared_absent(
    manager, event, fields, status
):
    manager.wait("18:10")
    manager.give(
        "dispatch_prices", rows=rows(("18:00", "5")) + rows(("18:00", "6"), node="BEN2201")
    )
    duty = "dispatch prices for BEN2201 in period 36"
    assert duty in manager.owed
    manager.give(event, **fields)
    assert (duty, status) in manager.duties("system_operator")


@pytest.mark.parametrize(("is_recorded", "status"), [(True, "met"), (False, "unrecorded")])
def test_the_clearing_manager_owes_an_investigation_of_a_claim(manager, is_recorded, status):
    manager.wait("18:10")
    claimed = manager.give("error_claim", by="A retailer", periods=[36], ground="wrong_process")
    assert "process was not followed correctly" in claimed.notices(manager.store)[0].text
    assert "an investigation of claim 1 (period 36)" in manager.owed
    if is_recorded:
        manager.give("claim_investigated")
    manager.give("claim_decision", outcome="no_error")
    assert manager.duties("clearing_manager") == [
        ("an investigation of claim 1 (period 36)", status)
    ]


def test_a_claim_whose_periods_come_under_two_rules_gets_one_notice(manager):
    manager.wait("19:00")
    manager.give("dispatch_prices", rows=rows(("18:00", "50")))
    manager.give("error_claim", by="A retailer", periods=[36])
    for event, fields, rule in (
        ("error_claim", {"by": "A generator", "periods": [36, 37]}, "13.182A"),
        ("claim_decision", {"claim": 2, "outcome": "rejected"}, "13.182B"),
    ):
        (notice,) = manager.give(event, **fields).notices(manager.store)
        assert (notice.rule, notice.periods) == (rule, (36, 37))


def test_one_file_holds_the_days_prices_as_they_stand(priceclock, fixtures, tmp_path):
    scenario = fixtures / "nz-realtime" / "claim-upheld.yaml"
    priceclock("replay", scenario, "--db=day.db", "--out=notices", "--until=2024-05-17 12:00")
    header = "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour,PriceStatus\n"
    last_row = "2024-05-10,37,OTA2201,180.00,Final\n"
    priceclock("realtime", "day-prices", FRIDAY, "--db=day.db", "--out=now.csv")
    now = (tmp_path / "now.csv").read_text()
    assert now == f"{header}2024-05-10,36,OTA2201,213.33,Interim\n{last_row}"
    priceclock("replay", scenario, "--db=day.db", "--out=later")
    written = max(tmp_path.glob("later/*-day-prices.csv"))
    assert written.read_text().endswith(last_row)
    assert "2024-05-10,36,OTA2201,213.33,Final\n" in written.read_text()


def test_reserve_prices_are_written_in_the_authoritys_layout(priceclock, fixtures, tmp_path):
    priceclock("replay", fixtures / "nz-realtime" / "reserves.yaml", "--out", "notices")
    for pattern in ("*-final-reserve-prices.csv", "*-day-reserve-prices.csv"):
        (written,) = tmp_path.glob(f"notices/{pattern}")
        assert [each[2:] for each in read_reserve_prices(written)] == [
            ("NI", 6, 3),
            ("SI", 2, Decimal("0.10")),
        ]


class LiveClock(FrozenClock):
    is_frozen = False


def test_a_day_that_the_first_release_left_open_carries_on(fixtures, tmp_path):
    """Period 36 was revised there on 17 May, after an upheld claim, and is not yet final."""
    with Store(shutil.copy(fixtures / "stores" / "0.1.0.db", tmp_path)) as store:
        manager = ClearingManager(store, clock_type=LiveClock)
        manager.clock.advance_to(parse_instant("2025-03-05 12:00", ZONE))
        outcome = manager.give("dispatch_prices", rows=rows(("19:00", "50")))
        final = next(each for each in outcome.notices(store) if each.kind == "final_prices")
        assert final.tables["prices"] == {"36": {"OTA2201": "213.33"}}
        assert manager.duties("authority") == [("a decision on claim 1 (period 36)", "met")]
        assert [status for _, status in manager.duties("clearing_manager")] == ["met"]
        assert manager.duties("system_operator") == [
            ("dispatch prices for periods 1-35, 38, 40-48", "open"),
            ("dispatch prices for period 39", "late"),
        ]


def test_the_direction_command_holds_and_reprices(priceclock, fixtures, tmp_path):
    def notices(when, *arguments):
        return priceclock(*arguments, "--at", when, "--json").json["notices"]

    evening = fixtures / "nz-realtime" / "evening-2024-05-10.csv"
    (tmp_path / "directed.csv").write_text("time,node,price\n2024-05-10 17:30,OTA2201,200\n")
    direct = ("realtime", "direction", FRIDAY, "--period=36", "--authority=The Authority")
    notices("2024-05-10 19:00", "realtime", "dispatch", FRIDAY, evening)
    notices("2024-05-13 09:00", *direct, "hold")
    assert [each["periods"] for each in notices("2024-05-14 09:00", "run")] == [[35, 37]]
    (final,) = notices("2024-05-20 09:00", *direct, "reprice", "--file=directed.csv")
    assert final["prices"] == {"36": {"BEN2201": "160.17", "OTA2201": "200.00"}}
    assert notices("2024-05-20 09:05", *direct, "reprice", "--file=directed.csv") == []
