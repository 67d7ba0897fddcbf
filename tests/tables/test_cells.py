from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from workflow.errors import BadInput
from workflow.tables import choice, code, day, local_time, number, period, text, yes_no

in_auckland = local_time(ZoneInfo("Pacific/Auckland"))


@pytest.mark.parametrize(
    "cell",
    [
        *("-1234.5", "-1,234.50", "-1.234,5", "-1 234,5", "-1\xa0234.5", "-1'234.5", "−1234.5"),
        *("-$1,234.50", "$-1234.5", "-NZ$1234.5", "($1,234.50)", "-1234,50 $", "-1.2345E+03"),
    ],
)
def test_a_number_is_the_same_however_it_is_dressed(cell):
    assert number(cell) == Decimal("-1234.5")


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "-Infinity", "1e99", "1,23,4", "1.2.3", "12 34", "5-", "--5", "1_000", "$"],
)
def test_what_is_not_a_finite_number_is_refused(cell):
    with pytest.raises(BadInput):
        number(cell)


@pytest.mark.parametrize("cell", ["16", "16.0", "16,0", "016", "TP16", "tp 16"])
def test_a_period_may_have_a_point_or_a_prefix(cell):
    assert period(cell) == 16


@pytest.mark.parametrize("cell", ["0", "-1", "16.5", "07:30", "1-48"])
def test_other_periods_are_refused(cell):
    with pytest.raises(BadInput, match="is not a period"):
        period(cell)


def test_yes_and_no_have_several_spellings():
    assert all(map(yes_no, ["yes", "Y", "TRUE", "1", "1.0"]))
    assert not any(map(yes_no, ["No", "n", "false", "0"]))
    with pytest.raises(BadInput, match="neither yes nor no"):
        yes_no("2")


def test_a_code_is_the_same_in_any_letter_case():
    assert [code(c) for c in ("hly2201  hly5", "554.0", "t2.10")] == [
        "HLY2201 HLY5",
        "554",
        "T2.10",
    ]


def test_an_accent_is_the_same_composed_or_not():
    assert text("Tu\u0304rangi") == "T\u016brangi"


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "Total", "a\nb", "\x1b[31mWKM", "```"])
def test_what_a_spreadsheet_or_a_paste_left_behind_is_no_code(cell):
    with pytest.raises(BadInput):
        code(cell)


def test_a_wrong_choice_gets_the_options_and_a_suggestion():
    with pytest.raises(BadInput, match=r"'hvcd' is not ac or hvdc; did you mean hvdc\?"):
        choice("ac", "hvdc")("hvcd")


@pytest.mark.parametrize(
    "cell",
    [
        *("2017-05-03", "2017/5/3", "20170503", "2017-05-03T00:00:00", "03/05/2017", "3/5/17"),
        *("03.05.2017", "03-05-2017", "3-May-17", "Wed, 3rd May 2017", "May 3, 2017", "42858"),
    ],
)
def test_dates_are_iso_or_day_first_or_excels(cell):
    assert day(cell) == date(2017, 5, 3)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("05/23/2017", "month before its day"),
        ("29/02/2017", "that exists"),
        ("17-05-03", "is not a date"),
        ("2017", "is not a date"),
        ("2017-05-03 12:00", "has a time of day"),
    ],
)
def test_a_doubtful_date_is_refused_with_the_cause(cell, cause):
    with pytest.raises(BadInput, match=cause):
        day(cell)


@pytest.mark.parametrize(
    "cell", ["2017-05-03 18:00", "3/05/2017 6:00 p.m.", "2017-05-03T06:00Z", "42858.75"]
)
def test_a_time_is_local_unless_it_has_an_offset(cell):
    assert in_auckland(cell) == datetime(2017, 5, 3, 6, tzinfo=UTC)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("07/04/2024 02:30", "occurs twice"),
        ("2024-09-29 02:30", "never occurs"),
        ("2024-09-29", "no time of day"),
    ],
)
def test_a_local_time_must_name_one_instant(cell, cause):
    with pytest.raises(BadInput, match=cause):
        in_auckland(cell)


def test_an_offset_settles_a_time_that_occurs_twice():
    assert in_auckland("07/04/2024 02:30+12:00") == datetime(2024, 4, 6, 14, 30, tzinfo=UTC)
