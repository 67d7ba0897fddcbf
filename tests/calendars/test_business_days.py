from dataclasses import replace
from datetime import date, timedelta

import holidays
import numpy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.new_zealand import CALENDAR
from workflow.errors import BadInput

FIRST, LAST = date(CALENDAR.years[0], 1, 1), date(CALENDAR.years[-1], 12, 31)
HOLIDAYS = set(holidays.country_holidays("NZ", years=CALENDAR.years))


def count_day_by_day(start, count, closed):
    later = (start + timedelta(days) for days in range(1, 100))
    return [day for day in later if day.isoweekday() <= 5 and day not in closed][count - 1]


@pytest.mark.parametrize(
    ("start", "count", "expected"),
    [
        ("2006-07-11", 2, "2006-07-13"),
        ("2006-07-14", 2, "2006-07-18"),  # Over a weekend.
        ("2006-07-15", 2, "2006-07-18"),  # From a Saturday.
        ("2011-04-21", 1, "2011-04-26"),  # Anzac Day fell on Easter Monday, with no day in lieu.
        ("2010-12-24", 1, "2010-12-29"),  # Christmas and Boxing Day, observed after the weekend.
        ("2010-02-05", 1, "2010-02-08"),  # Waitangi Day moved to Monday only from 2014.
        ("2016-02-05", 1, "2016-02-09"),
        ("2022-06-23", 1, "2022-06-27"),  # The first Matariki holiday.
        ("2024-01-19", 1, "2024-01-22"),  # Wellington Anniversary is not a national holiday.
    ],
)
def test_known_dates(start, count, expected):
    assert CALENDAR.after(date.fromisoformat(start), count) == date.fromisoformat(expected)


def test_every_supported_day_agrees_with_numpy():
    days = [FIRST + timedelta(days) for days in range((LAST - FIRST).days - 10)]
    expected = numpy.busday_offset(days, 3, roll="backward", holidays=sorted(HOLIDAYS))
    assert [CALENDAR.after(day, 3) for day in days] == expected.tolist()


@pytest.mark.parametrize("year", CALENDAR.years)
def test_each_year_agrees_with_counting_day_by_day(year):
    days = [date(year, 1, 1) + timedelta(days) for days in range(0, 355, 3)]
    assert [CALENDAR.after(day, 2) for day in days] == [
        count_day_by_day(day, 2, HOLIDAYS) for day in days
    ]


@given(st.dates(FIRST, LAST - timedelta(100)), st.integers(1, 30), st.sets(st.integers(0, 20)))
def test_declared_days_are_passed_over(start, count, offsets):
    declared = frozenset(start + timedelta(days) for days in offsets)
    expected = count_day_by_day(start, count, HOLIDAYS | declared)
    assert replace(CALENDAR, declared=declared).after(start, count) == expected


def test_a_count_that_leaves_the_known_years_is_refused():
    with pytest.raises(BadInput, match="2053-01-01 is outside the years"):
        CALENDAR.after(date(2052, 12, 31), 1)
