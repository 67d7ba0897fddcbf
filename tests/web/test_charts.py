from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.new_zealand import ZONE
from tests.support.desk import local
from workflow.audit.comparison import PricePair
from workflow.rulebook.why import Sketch, SketchLine, SketchPoint
from workflow.web.charts.prices import PriceChart
from workflow.web.charts.scales import PriceScale, TimeScale
from workflow.web.charts.sketches import Drawing
from workflow.web.charts.strips import Strip, colour_of
from workflow.web.formats import between

CENTS = (st.integers(-(10**9), 10**9) | st.integers(-150_000, 150_000)).map(lambda n: n / 100)


@given(st.lists(CENTS, max_size=20))
def test_every_price_has_a_place_and_a_dearer_one_is_never_lower(prices):
    scale = PriceScale(prices)
    places = [scale.place(price) for price in sorted(prices)]
    assert all(0 <= place <= 100 for place in places)
    assert places == sorted(places, reverse=True)
    assert "0" in [tick.label for tick in scale.ticks]


def test_ordinary_prices_stay_apart_beside_a_penalty():
    scale = PriceScale([50, 100, 500_000])
    assert scale.place(50) - scale.place(100) > 30


def test_a_line_of_prices_breaks_where_a_period_has_none():
    finals = ["30", "60", None, "0"]
    pairs = [PricePair("prices", n, "A", None, final) for n, final in enumerate(finals, 1)]
    chart = PriceChart(pairs, ["1", "2", "3", "4"])
    assert chart.steps("final") == "M0.0 50.0H25.0V0.0H50.0M75.0 100.0H100.0"
    assert chart.steps("provisional") == ""


def test_a_grid_of_556_nodes_has_a_column_for_each_and_few_labels():
    pairs = [PricePair("prices", 1, f"N{n}", str(n - 100), "500000") for n in range(556)]
    chart = PriceChart(pairs, [pair.point for pair in pairs])
    assert len({slot.middle for slot in chart.slots}) == 556
    assert len(chart.ticks) <= 12


def test_the_day_that_clocks_go_back_is_an_hour_wider():
    axis = TimeScale([local("2024-04-05 12:00"), local("2024-04-09 12:00")], ZONE)
    assert [tick.label for tick in axis.ticks] == ["Sat 6", "Sun 7", "Mon 8", "Tue 9"]
    saturday, sunday, monday, _ = (tick.place for tick in axis.ticks)
    assert (monday - sunday) / (sunday - saturday) == pytest.approx(25 / 24, abs=0.002)


@pytest.mark.parametrize("minutes", [0, 1, 600, 60_000, 60_000_000])
def test_any_span_of_time_has_a_few_ticks(minutes):
    start = datetime(2006, 7, 11, tzinfo=UTC)
    assert 1 <= len(TimeScale([start, start + timedelta(minutes=minutes)], ZONE).ticks) <= 7


def test_a_strip_joins_neighbours_of_one_state():
    strip = Strip("nz-electricity", {"final": [1, 2, 5], "day_3": [3, 4]})
    assert [run[:3] for run in strip.runs] == [
        (0, [1, 2], "final"),
        (2, [3, 4], "day_3"),
        (4, [5], "final"),
    ]
    assert colour_of("nz-electricity", "final") == "state-end"


def test_two_full_links_between_the_same_places_are_drawn_as_the_sides_of_a_ring():
    ends = ["S1 N1", "N1 N", "S2 N2", "N2 N", "S S1", "S S2"]
    lines = [
        SketchLine(
            name=each, start=start, end=end, flow_mw=1, limit_mw=1, is_binding=start[0] != end[0]
        )
        for each in ends
        for start, end in [each.split()]
    ]
    names = sorted({name for each in ends for name in each.split()})
    points = [SketchPoint(name=name, price=50, is_asked=False) for name in names]
    drawing = Drawing(Sketch(constraint="DC", points=points, lines=lines, loop=[]))
    assert [each.has_room_for_label for each in drawing.links if each.is_binding] == [True, True]
    assert len({(each.point.name[0], each.x) for each in drawing.points}) == 2


def test_a_notice_late_by_a_moment_is_not_late_by_nothing():
    due = local("2006-07-11 12:00")
    assert between(due, due + timedelta(microseconds=1)) == "under 1 s"
