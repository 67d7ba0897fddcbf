import sys
import zipfile
from datetime import date, datetime, time

import pytest

from workflow.tables import Column, Number, day, limits, read_table, sheets_in, workbooks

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


def rewritten(path, old, new, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(path, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content.replace(old, new))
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


def with_result(path, result):
    """As XlsxWriter saves a formula: with a result, in a workbook marked for calculation."""
    with zipfile.ZipFile(path) as book:
        empty = b"<v />" if b"<v />" in book.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    return rewritten(path, empty, b"<v>%d</v>" % result)


def test_the_zero_that_stands_in_for_a_result_is_refused_by_its_cell(refusal, workbook):
    path = with_result(workbook(["node", "mw", "price"], ["A", 1, 7], ["B", 2, "=50*1"]), 0)
    assert "cell C3 was never calculated" in refusal(path)


def test_a_zero_that_a_spreadsheet_calculated_is_a_result(read, workbook, warned):
    path = with_result(workbook(["node", "mw"], ["A", "=1-1"]), 0)
    assert read(rewritten(path, b'fullCalcOnLoad="1"', b"", "xl/workbook.xml")) == [("A", "0")]
    assert warned == []


def test_a_result_that_the_workbook_does_not_vouch_for_gives_a_warning(read, workbook, warned):
    assert read(with_result(workbook(["node", "mw"], ["A", "=2*3"]), 6)) == [("A", "6")]
    ((check, text),) = warned
    assert check == "unchecked_formula"
    assert "cell B2" in text


def test_an_uncalculated_formula_matters_in_a_heading_and_not_in_a_remark(read, refusal, workbook):
    assert read(workbook(["node", "mw", "notes"], ["A", 1, "=B2*2"])) == [("A", "1")]
    assert "cell C1 was never" in refusal(workbook(["node", "mw", '="price"'], ["A", 1, 2]))


def test_too_many_cells_are_refused_before_any_is_parsed(refusal, workbook, monkeypatch):
    path = workbook(["node", "mw"], *[["A", 1]] * 5)
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 11)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    assert "more than the limit of 11 cells" in refusal(path)


def test_a_formula_counts_once_towards_the_limit(read, workbook, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 4)
    assert read(with_result(workbook(["node", "mw"], ["A", "=2*3"]), 6)) == [("A", "6")]


def test_dates_that_a_spreadsheet_half_converted_give_a_warning(workbook, warned):
    # A US spreadsheet that opens 03/04/2021 and 23/04/2021 makes 4 March of one, and leaves one.
    read_table(workbook(["day"], [date(2021, 3, 4)], ["23/04/2021"]), [Column("day", day)])
    assert [each.check for each in warned] == ["date_order"]


class TestLargeWorkbooks:
    @pytest.fixture(autouse=True)
    def _every_workbook_is_large(self, monkeypatch):
        pytest.importorskip("python_calamine")
        monkeypatch.setattr(workbooks, "MANY_CELLS", 0)

    def test_the_fast_reader_gives_the_same_cells(self, workbook, monkeypatch):
        def cells(path):
            (sheet,) = sheets_in(path)
            return [[(type(each), each) for each in row] for row in sheet.grids()[0].rows()]

        path = workbook(
            [],
            [None, "Tūrangi", " padded ", "1,234", "007"],
            [None, 1, 1.234, 0.1 + 0.2, -1e-7, True, 123456789012],
            [
                None,
                date(2017, 5, 3),
                datetime.fromisoformat("2017-05-03 18:00:05"),
                time(7, 30),
                "merged",
            ],
            [None, False, 0],
            then=lambda tab: tab.merge_cells("E4:E5"),
        )
        with monkeypatch.context() as patch:
            patch.setitem(sys.modules, "python_calamine", None)
            expected = cells(path)
        monkeypatch.setattr(openpyxl, "load_workbook", None)
        assert cells(path) == expected

    @pytest.mark.parametrize(("cell", "cause"), [("#N/A", "not a number"), ("=5*1", "cell C2")])
    def test_errors_and_formulas_are_never_taken_for_empty(self, refusal, workbook, cell, cause):
        assert cause in refusal(workbook(["node", "mw", "price"], ["A", 1, cell]))

    def test_a_percentage_keeps_its_sign(self, workbook):
        def formatted(tab):
            tab["A2"].number_format = "0%"

        path = workbook(["percent"], [0.4], then=formatted)
        assert read_table(path, [Column("percent", Number(unit="%"))])[0]["percent"] == 40

    def test_a_stray_far_cell_does_not_ask_for_the_whole_rectangle(
        self, refusal, workbook, monkeypatch
    ):
        monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
        path = workbook(["node", "mw"], then=lambda tab: tab.cell(2000, 16000, "x"))
        assert "limit of 1,000 columns" in refusal(path)
