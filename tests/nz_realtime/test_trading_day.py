from decimal import Decimal

import pytest

from rules.market_files import read_final_prices
from rules.nz_realtime.market import ZONE
from rules.nz_realtime.rulebook import RULEBOOK
from workflow.calendars import parse_instant
from workflow.clock import FrozenClock
from workflow.engine import Engine, take_in
from workflow.errors import BadInput
from workflow.plugins import PLUGINS, Plugin
from workflow.store import Store
from workflow.views import moments, subject_status

FRIDAY = "2024-05-10"


def rows(*prices, node="OTA2201"):
    return [{"time": f"{FRIDAY} {time}", "node": node, "price": price} for time, price in prices]


class ClearingManager:
    def __init__(self, store):
        self.store = store
        self.clock = FrozenClock(parse_instant(f"{FRIDAY} 00:00", ZONE))
        self.engine = Engine(store, self.clock)

    def wait(self, until):
        self.clock.advance_to(parse_instant(f"{FRIDAY} {until}", ZONE))
        return self.engine.run_due()

    def give(self, event, **fields):
        return self.engine.submit([take_in("nz-realtime", FRIDAY, event, fields)])

    def prices(self, outcome):
        (notice,) = outcome.notices(self.store)
        return notice.tables["prices"]

    @property
    def owed(self):
        return [duty.what for duty in subject_status(self.store, "nz-realtime", FRIDAY).owed]


@pytest.fixture
def manager():
    with Store() as store:
        clearing = ClearingManager(store)
        clearing.wait("17:50")
        clearing.give("dispatch_prices", rows=rows(("17:30", "90"), ("17:50", "300")))
        yield clearing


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
    assert manager.owed == ["dispatch prices for periods 1-35, 38-48"]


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
