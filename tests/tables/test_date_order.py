from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from workflow.errors import BadInput
from workflow.tables import Column, date_order, day, days_named, local_time, read_table

MARCH_4, APRIL_3 = date(2021, 3, 4), date(2021, 4, 3)


@pytest.fixture
def days(saved):
    def days(*lines, header="day", parser=day, **options):
        path = saved("\n".join([header, *lines, ""]))
        return [row["day"] for row in read_table(path, [Column("day", parser)], **options)]

    return days


@pytest.mark.parametrize(("last", "first"), [("3/14/2021", MARCH_4), ("14/3/2021", APRIL_3)])
def test_one_date_settles_the_whole_column(days, warned, last, first):
    assert days("3/4/2021", "2021-01-02", last) == [first, date(2021, 1, 2), date(2021, 3, 14)]
    assert warned == []


def test_a_parser_that_wraps_ours_follows_the_column_too(days):
    assert days("3/4/21", "3/14/21", parser=lambda cell: day(cell).month) == [3, 3]
    times = days("3/4/2021 1:05 pm", "3/14/2021 9:00", parser=local_time(ZoneInfo("UTC")))
    assert times[0] == datetime(2021, 3, 4, 13, 5, tzinfo=UTC)


def test_another_column_of_dates_settles_it_but_a_remark_does_not(days):
    assert days("3/4/2021,3/14/2021", header="day,invoiced") == [MARCH_4]
    assert days("3/4/2021,3/14/2021", header="day,notes") == [APRIL_3]


def test_where_nothing_settles_it_the_day_comes_first_with_a_warning(days, warned):
    assert days("3/3/2021", "3/4/2021", "3/5/2021")[1] == APRIL_3
    ((check, text),) = warned
    assert check == "date_order"
    assert "'3/4/2021' in row 3 is 3 April 2021, not 4 March 2021" in text


def test_dates_that_are_the_same_either_way_give_no_warning(days, warned):
    assert days("3/3/2021", "4-Mar-21", "2021-03-04")[1:] == [MARCH_4, MARCH_4]
    assert warned == []


@pytest.mark.parametrize(
    ("cells", "expected", "warnings"),
    [(["3/4/2021"], APRIL_3, 0), (["3/4/2021"], MARCH_4, 1), (["3/4/21", "4/3/21"], APRIL_3, 1)],
)
def test_finding_the_expected_day_settles_it(days, warned, cells, expected, warnings):
    assert days(*cells, expected_day=expected)[0] == APRIL_3
    assert len(warned) == warnings


def test_a_column_in_both_orders_is_refused_with_both_rows(days):
    with pytest.raises(BadInput, match=r"row 3.*day before its month, but '3/14/2021' in row 2"):
        days("3/14/2021", "15/3/2021")


def test_a_date_that_exists_in_neither_order_settles_nothing(days):
    with pytest.raises(BadInput, match=r"row 2.*exists$"):
        days("2/30/2021", "14/3/2021")


@pytest.mark.parametrize(("order", "read"), [("month-first", MARCH_4), ("Day_First", APRIL_3)])
def test_a_given_order_is_followed_without_a_warning(days, warned, order, read):
    with date_order(order), date_order(None):
        assert days("3/4/2021") == [read]
    assert warned == []
    assert day("3/4/2021") == APRIL_3


def test_a_date_against_the_given_order_is_refused(days):
    with date_order("day-first"), pytest.raises(BadInput, match="said to be day-first"):
        days("3/14/2021")


def test_an_unknown_order_is_refused():
    with pytest.raises(BadInput, match="'us' is not day-first or month-first"), date_order("us"):
        pass


@pytest.mark.parametrize(
    "words",
    ["2021-03-14", "case_2021_03_14", "FP_2021031416", "Sun 14 March 2021.", "14-03-2021 (2)"],
)
def test_a_date_is_found_among_words(words):
    assert days_named(words) == [[date(2021, 3, 14)]]


@pytest.mark.parametrize("words", ["pglib-2383", "HLY2201", "v1.2.10", "12345678", "202103_grid"])
def test_other_figures_are_not_dates(words):
    assert days_named(words) == []
