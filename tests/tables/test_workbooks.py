import sys
import zipfile
from datetime import date

import pytest

from workflow.tables import Column, Number, day, limits, read_table

openpyxl = pytest.importorskip("openpyxl", reason="the xlsx extra is not installed")


@pytest.fixture
def workbook(tmp_path):
    def save(*rows, then=lambda tab: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        then(book.active)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert old in parts["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            book.writestr(name, part.replace(old, new))
    return path


def test_a_stored_number_is_never_ambiguous_and_has_no_binary_noise(read, workbook):
    path = workbook(["node", "mw"], [554, 1.234], ["B", 0.1 + 0.2], ["C", "0,5"])
    assert read(path) == [("554", "1.234"), ("B", "0.3"), ("C", "0.5")]


def test_dates_and_percentages_are_read_as_the_sheet_shows_them(workbook):
    def formatted(tab):
        tab["B2"].number_format = "0%"

    path = workbook(["day", "percent"], [date(2017, 5, 3), 0.4], then=formatted)
    (row,) = read_table(path, [Column("day", day), Column("percent", Number(unit="%"))])
    assert row.cells == {"day": date(2017, 5, 3), "percent": 40}


def test_a_merged_cell_holds_in_each_of_its_rows(read, workbook):
    rows = ["node", "mw", "price"], ["A", 1, 50], ["B", 2], ["C", 3]
    path = workbook(*rows, then=lambda tab: tab.merge_cells("C2:C3"))
    assert read(path) == [("A", "1", "50"), ("B", "2", "50"), ("C", "3")]


def test_a_formula_gives_its_saved_result_and_is_refused_without_one(read, refusal, workbook):
    path = workbook(["node", "mw"], ["A", "=2*3"])
    assert "row 2, column B: the formula has no saved result" in refusal(path)
    with zipfile.ZipFile(path) as book:
        empty = b"<v />" if b"<v />" in book.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    assert read(rewritten(path, empty, b"<v>6</v>")) == [("A", "6")]


def test_rows_beyond_a_sheets_declared_size_are_not_lost(read, workbook):
    path = rewritten(workbook(["node", "mw"], ["A", 1], ["B", 2]), b"A1:B3", b"A1:B2")
    assert read(path) == [("A", "1"), ("B", "2")]


def test_a_cell_that_is_only_formatted_is_no_column(read, workbook):
    def formatted(tab):
        tab["XFD1"].number_format = "0.00"

    assert read(workbook(["node", "mw"], ["A", 1], then=formatted)) == [("A", "1")]


def test_the_one_sheet_with_the_columns_is_chosen_and_two_are_refused(read, refusal, workbook):
    def another(*row):
        return lambda tab: tab.parent.create_sheet("Other", 0).append(row)

    assert read(workbook(["node", "mw"], ["A", 1], then=another("About"))) == [("A", "1")]
    assert "holds several" in refusal(workbook(["node", "mw"], then=another("node", "mw")))


def test_a_damaged_workbook_is_refused(refusal, workbook):
    path = rewritten(workbook(["node", "mw"]), b"</sheetData>", b"")
    assert "the workbook is damaged" in refusal(path)


def test_empty_rows_count_towards_the_limit_on_cells(refusal, workbook, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 1000)
    path = workbook(["node", "mw"], then=lambda tab: tab.cell(1001, 1, "A"))
    assert "more than the limit of 1,000 cells" in refusal(path)


def test_without_openpyxl_the_message_names_the_extra(refusal, workbook, monkeypatch):
    path = workbook(["node", "mw"])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert ".[xlsx]" in refusal(path)
