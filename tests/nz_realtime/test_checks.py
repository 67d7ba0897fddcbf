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
