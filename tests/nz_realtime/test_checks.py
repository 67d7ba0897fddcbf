import pytest

from tests.nz_realtime.clearing import FRIDAY, ClearingManager, rows
from workflow.store import Store

THURSDAY = "2024-05-09"


def evening(day, price=100, nodes="ABCDE"):
    prices = (("17:30", price), ("17:45", price + 20))
    return [row for node in nodes for row in rows(*prices, node=node, day=day)]


@pytest.fixture
def clearing():
    with Store() as store:
        yield ClearingManager(store, THURSDAY)


@pytest.fixture
def warnings(clearing, tmp_path):
    """Gives Friday's file after Thursday's, and says what was warned of."""

    def give(records, name="dispatch.csv", day=FRIDAY, at="19:00", end="\n"):
        lines = ["time,node,price", *(",".join(map(str, row.values())) for row in records)]
        (tmp_path / name).write_text("\n".join(lines) + end)
        clearing.day = day
        clearing.wait(at)
        outcome = clearing.give("dispatch_prices", file=tmp_path / name)
        return {each.check: each.text for each in outcome.warnings}

    assert give(evening(THURSDAY), day=THURSDAY) == {}
    return give


def test_a_usual_day_gives_no_warning(warnings):
    assert warnings(evening(FRIDAY, price=240), name="20240510_DispatchEnergyPrices.csv") == {}


@pytest.mark.parametrize(
    ("records", "options", "check", "figures"),
    [
        (evening(FRIDAY), {}, "same_input", (FRIDAY, THURSDAY)),
        (evening(FRIDAY, 90, nodes="AB"), {}, "unusual_nodes", ("is 2", "against 5")),
        (evening(FRIDAY, 9_000), {}, "unusual_prices", ("$9,010.00", "$110.00")),
        (evening(FRIDAY, 90), {"name": "20240509.csv"}, "other_day", (FRIDAY, THURSDAY)),
        (evening(FRIDAY, 90) + evening("2024-04-10"), {}, "other_day", ("10 rows for 2024-04-10",)),
        (evening(FRIDAY, 90), {"end": ""}, "cut_short", ("110",)),
        (
            evening(FRIDAY, 90)[1:],
            {},
            "uncovered_seconds",
            ("900 seconds at the start of period 36",),
        ),
    ],
)
def test_a_slip_is_warned_of_with_its_figures(warnings, records, options, check, figures):
    found = warnings(records, **options)
    assert list(found) == [check]
    assert all(figure in found[check] for figure in figures), found


def test_a_growing_file_is_not_warned_of_twice_for_one_thing(warnings):
    spike = evening(FRIDAY, 9_000)[1:]
    assert list(warnings(spike, at="17:46")) == ["uncovered_seconds", "unusual_prices"]
    assert warnings(spike + rows(("17:50", 9_100), node="A"), at="17:51") == {}


def test_a_wrong_file_goes_from_its_warning_through_a_void_to_the_right_price(warnings, clearing):
    assert "same_input" in warnings(evening(FRIDAY))
    clearing.engine.void("nz-realtime", FRIDAY, "It was Thursday's file")
    assert warnings(evening(FRIDAY, price=60), at="19:10") == {}
    assert clearing.prices(clearing.wait("14:00", "2024-05-13")) == {
        "36": dict.fromkeys("ABCDE", "70.00")
    }


def test_a_forecast_for_no_known_node_is_warned_of(manager):
    outcome = manager.give("forecast_prices", rows=[{"period": 37, "node": "OTA", "price": 9}])
    assert [each.check for each in outcome.warnings] == ["unknown_nodes"]


def test_a_file_read_in_mid_line_is_put_right_by_its_next_copy(warnings, clearing):
    assert "cut_short" in warnings(rows(("17:30", 150), ("17:55", 1)), at="17:55", end="")
    found = warnings(rows(("17:30", 150), ("17:55", 150)), at="18:01")
    assert "from $125.17 to $150.00" in found["changed_prices"]
    assert clearing.prices(clearing.wait("14:00", "2024-05-13")) == {"36": {"OTA2201": "150.00"}}


def every_five_minutes(count, nodes="AB"):
    """Dispatches from 17:00, each published 20 seconds ahead as the market's are."""
    times = [f"{17 + (5 * n - 1) // 60}:{(5 * n - 1) % 60:02}:40" for n in range(count)]
    return [
        {"period": 35 + n // 6, **row}
        for n, time in enumerate(times)
        for node in nodes
        for row in rows((time, 100 + n), node=node)
    ]


def checks(outcome):
    return {each.check: each.text for each in outcome.warnings}


@pytest.mark.parametrize(("lines", "minutes"), [(23, 10), (22, 10), (18, 20), (14, 30)])
def test_a_file_that_stops_at_a_lines_end_is_warned_of(idle, lines, minutes):
    idle.wait("19:00")
    said = checks(idle.give("dispatch_prices", rows=every_five_minutes(12)[:lines]))
    assert said["missing_dispatches"].startswith(
        f"In period 36, one dispatch price stands for as long as {minutes} minutes, and about 5 is"
    )


def test_a_growing_file_is_warned_of_only_if_its_period_ends_short(idle):
    idle.wait("17:41")
    assert checks(idle.give("dispatch_prices", rows=every_five_minutes(9))) == {}
    assert list(checks(idle.wait("18:00"))) == ["missing_dispatches"]
    idle.wait("18:01")
    assert list(checks(idle.give("dispatch_prices", rows=every_five_minutes(12)))) == [
        "changed_prices"
    ]


def test_a_last_dispatch_that_is_still_on_its_way_is_usual(idle):
    idle.wait("17:51")
    idle.give("dispatch_prices", rows=every_five_minutes(11))
    assert checks(idle.wait("18:00")) == {}


def test_a_revision_that_stops_short_is_warned_of(idle):
    idle.wait("19:00")
    idle.give("dispatch_prices", rows=every_five_minutes(12))
    idle.give("error_claim", by="A retailer", periods=[35])
    idle.give("claim_decision", outcome="upheld")
    revised = idle.give("revised_dispatch_prices", rows=every_five_minutes(2))
    assert "as long as 25 minutes" in checks(revised)["missing_dispatches"]


def test_the_real_days_skipped_dispatches_are_usual(public_data):
    with Store() as store:
        clearing = ClearingManager(store, "2026-11-18")
        clearing.wait("16:00")
        file = public_data / "emi/dispatch-prices-2026-11-18.csv"
        assert list(checks(clearing.give("dispatch_prices", file=file))) == ["uncovered_seconds"]


@pytest.mark.parametrize("comes_first", [True, False])
def test_a_mistyped_forecast_is_warned_of_when_it_enters_a_price(idle, comes_first):
    events = [
        ("forecast_prices", [{"period": 9, "node": "OTA2201", "price": 2000}]),
        ("dispatch_prices", rows(("04:00:45", 100))),
    ]
    idle.wait("05:00")
    *_, last = (idle.give(name, rows=own) for name, own in events[:: 1 if comes_first else -1])
    assert checks(last)["unusual_prices"] == (
        "In period 9, a forecast of $2,000 stands in at OTA2201, and the first dispatch price "
        "there is $100."
    )
