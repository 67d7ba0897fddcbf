"""Input that reads well and may still be wrong, and text that no store could hold."""

from datetime import date

import pytest

from workflow.errors import BadInput
from workflow.tables import (
    Column,
    day,
    event_fields,
    period,
    read_sheet,
    read_table,
    read_yaml,
    sheet_of_records,
)


@pytest.mark.parametrize("end", ["A,280,5", "A,280,50.", "A,280", "A,280,"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_table_that_stops_in_a_number_gives_a_warning(read, warned, end, encoding):
    read(f"node,mw,price\n{end}".encode(encoding))
    ((check, text),) = warned
    assert check == "cut_short"
    assert f"table.csv stops at '{end}'" in text


@pytest.mark.parametrize(
    "content", ["node,mw\nA,5\n", "node,mw\rA,5\r", "mw,node\n5,A", 'node,mw\nA,"5"']
)
def test_a_table_that_is_plainly_whole_gives_none(read, warned, content):
    assert len(read(content)) == 1
    assert warned == []


@pytest.mark.parametrize(
    ("content", "checks"),
    [
        ("event: determined\nprice: 1", ["cut_short"]),
        ("price: 10.", ["cut_short"]),
        ("price: 10.62\n", []),
        ("price: 10.62  # see rule 71", []),
        ('{"price": 10.62}', []),
    ],
)
def test_yaml_that_stops_in_a_number_gives_a_warning(saved, warned, content, checks):
    assert "price" in read_yaml(saved(content, "events.yaml"))
    assert [each.check for each in warned] == checks


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Voided", "N", "Y"),
        ("IsCancelled", "", "x"),
        ("Status", "Final", "Interim"),
        ("IsFinal", "no", "no"),
        ("Currency", "AUD", "AUD"),
        ("Unit of measure", "kW", "kW"),
        ("Swap", "N", "Y"),
        ("Agreed price", "12.50", "13"),
        ("Outcome", "done", "withdrawn"),
    ],
)
def test_an_ignored_column_that_could_matter_is_named(read, warned, heading, first, second):
    assert len(read(f"node,mw,price,{heading}\nA,1,5,{first}\nB,2,6,{second}\n")) == 2
    ((check, text),) = warned
    assert check == "ignored_column"
    assert repr(heading) in text
    assert repr(second) in text


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Voided", "N", "N"),
        ("Voided", "", ""),
        ("Status", "Final", "final"),
        ("IsValid", "Y", "Y"),
        ("Unit", "MW", "MW"),
        ("Trader", "Ann", "Bob"),
        ("Row ID", "1", "2"),
        ("Node name", "Otahuhu", "Benmore"),
        ("Notes", "estimated", "see 3.2"),
    ],
)
def test_an_ignored_column_that_cannot_matter_is_not(read, warned, heading, first, second):
    assert len(read(f"node,mw,price,{heading}\nA,1,5,{first}\nB,2,6,{second}\n")) == 2
    assert warned == []


def test_a_column_that_the_reader_knows_to_be_harmless_is_neither_read_nor_named(saved, warned):
    path = saved("node,Broker\nA,Y\nB,N\n")
    rows = read_table(path, [Column("node"), *Column.unused("broker")])
    assert [row.cells for row in rows] == [{"node": "A"}, {"node": "B"}]
    assert warned == []


def test_a_nul_is_refused_in_yaml_by_its_line(saved):
    with pytest.raises(BadInput, match=r"line 2: 'a\\x00b' holds a NUL"):
        read_yaml(saved('by: board\ntext: "a\\0b"\n', "events.yaml"))


def test_a_nul_is_refused_in_a_cell_whatever_its_parser():
    sheet = sheet_of_records("rows", "rows", [{"name": "a\0b"}])
    with pytest.raises(BadInput, match=r"row 1, column name: .* holds a NUL"):
        list(read_sheet(sheet, [Column("name", str)]))


@pytest.mark.parametrize(
    ("value", "cause"),
    [("a\0", "NUL"), ([{"k": ["\0"]}], "NUL"), ({"\0": 1}, "NUL"), ("\udcff", "not valid Unicode")],
)
def test_a_nul_is_refused_anywhere_in_an_events_fields(value, cause):
    with pytest.raises(BadInput, match=f"^text: .*{cause}"), event_fields({"text": value}, ()):
        pass


def test_an_events_dates_field_is_applied_unless_the_event_has_its_own():
    with event_fields({"dates": "month-first", "by": "board"}, ["by"]) as fields:
        assert (fields, day("3/4/2021")) == ({"by": "board"}, date(2021, 3, 4))
    with event_fields({"dates": "Easter"}, ["dates"]) as fields:
        assert fields == {"dates": "Easter"}


@pytest.mark.parametrize(("cell", "cause"), [("1.23457E+11", "rounded"), ("```csv", "code fence")])
def test_a_mangled_name_is_refused(refusal, cell, cause):
    assert cause in refusal(f"node,mw\n{cell},1\n")


def test_a_period_can_be_of_any_length():
    assert [period(cell) for cell in ("288", "TP300", "1440", "86400")] == [288, 300, 1440, 86400]
