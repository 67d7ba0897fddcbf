from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from workflow.calendars import TradingDay, parse_instant
from workflow.errors import BadInput

AUCKLAND = ZoneInfo("Pacific/Auckland")


@pytest.mark.parametrize(
    ("day", "periods"),
    [("2006-07-10", 48), ("2006-10-01", 46), ("2018-09-30", 46), ("2024-04-07", 50)],
)
def test_a_day_has_46_48_or_50_periods(day, periods):
    assert list(TradingDay(date.fromisoformat(day), AUCKLAND).periods) == [*range(1, periods + 1)]


@given(st.dates(date(1996, 1, 1), date(2052, 12, 30)))
@example(date(2024, 4, 7))
@example(date(2018, 9, 30))
def test_periods_tile_the_day(when):
    day = TradingDay(when, AUCKLAND)
    edges = [*map(day.period_start, day.periods), day.period_end(day.periods[-1])]
    assert edges[0].astimezone(AUCKLAND).isoformat()[:16] == f"{when}T00:00"
    assert edges[-1].astimezone(AUCKLAND).isoformat()[:16] == f"{when + timedelta(1)}T00:00"
    for period, (start, end) in enumerate(pairwise(edges), 1):
        assert end - start == timedelta(minutes=30)
        assert day.period_at(start) == day.period_at(end - timedelta(microseconds=1)) == period


def test_the_repeated_hour_has_periods_of_its_own():
    day = TradingDay(date(2024, 4, 7), AUCKLAND)
    assert day.period_at(parse_instant("2024-04-07T02:15+13:00", AUCKLAND)) == 5
    assert day.period_at(parse_instant("2024-04-07T02:15+12:00", AUCKLAND)) == 7


def test_a_time_without_an_offset_is_local():
    assert parse_instant("2006-07-11 07:15", AUCKLAND) == datetime(2006, 7, 10, 19, 15, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-04-07 02:30", "occurs twice"),
        ("2018-09-30 02:30", "never occurs"),
        ("next Tuesday", "not a date and time"),
        ("0001-01-01 00:00", "outside the years"),
    ],
)
def test_a_time_that_names_no_single_instant_is_refused(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_instant(text, AUCKLAND)
