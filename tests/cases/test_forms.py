"""Each way of saving a case gives the same rows, and so the same prices."""

import csv
import shutil
from decimal import Decimal

import pytest

from rules.nz_electricity.case.reading import read_case
from tests.cases.small_case import PRICES_IN_16, TABLES, as_text, rows_of, save

FIGURES = ("susceptance_pu", "capacity_mw", "mw", "price")
CODES = ("bus", "from_bus", "to_bus", "node", "unit", "island")


def with_cells(columns, change, **dialect):
    def form(rows):
        header, *data = rows
        changed = (
            [change(c) if c and name in columns else c for name, c in zip(header, row, strict=True)]
            for row in data
        )
        return as_text([header, *changed], **dialect)

    return form


def grouped(thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    return lambda cell: f"{Decimal(cell):,}".translate(marks)


def flags(no, yes):
    return with_cells(["in_service"], {"false": no, "true": yes}.get)


FORMS = {
    "clean": as_text,
    "UTF-8 with a mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: as_text(rows).encode("utf-16"),
    "UTF-16 without a mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: as_text(rows).encode("cp1252"),
    "Excel's Unicode text": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "semicolons": lambda rows: as_text(rows, ";"),
    "tabs": lambda rows: as_text(rows, "\t"),
    "a sep= line": lambda rows: "sep=^\r\n" + as_text(rows, "^"),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": with_cells(FIGURES, grouped("", ","), delimiter=";"),
    "thousands commas": with_cells(FIGURES, grouped(",", ".")),
    "thousands points": with_cells(FIGURES, grouped(".", ","), delimiter=";"),
    "thousands spaces": with_cells(FIGURES, grouped("\xa0", ","), delimiter=";"),
    "dollar signs": with_cells(["price"], lambda cell: f"${Decimal(cell):,.2f}"),
    "exponents": with_cells(FIGURES, lambda cell: f"{float(cell):E}"),
    "CRLF": lambda rows: as_text(rows, line_end="\r\n"),
    "CR": lambda rows: as_text(rows, line_end="\r"),
    "mixed line ends": lambda rows: as_text(rows).replace("\n", "\r\n", 1).rstrip(),
    "a title": lambda rows: as_text([["Input for 10 July, checked"], [], *rows]),
    "empty rows": lambda rows: as_text([r for row in rows for r in ([], row, [""] * len(row))]),
    "rows in another order": lambda rows: as_text([rows[0], *rows[:0:-1]]),
    "columns in another order": lambda rows: as_text([row[::-1] for row in rows]),
    "headings in words": lambda rows: as_text(
        [[name.replace("_", " ").title() for name in rows[0]], *rows[1:]]
    ),
    "padding": lambda rows: as_text([[f"  {cell} " for cell in row] for row in rows]),
    "a column of notes": lambda rows: as_text([[*row, "Notes"] for row in rows]),
    "codes in lower case": with_cells(CODES, str.lower),
    "periods as 16.0": with_cells(["period", "tranche"], "{}.0".format),
    "periods as TP16": with_cells(["period"], "TP{}".format),
    "yes and no": flags("No", "Yes"),
    "1 and 0": flags("0", "1"),
}


@pytest.fixture
def assert_same(priced, tmp_path_factory):
    def assert_same(path):
        assert read_case(path, None) == read_case(save(tmp_path_factory.mktemp("clean")), None)
        assert priced(path)["prices"] == PRICES_IN_16

    return assert_same


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_files_gives_the_same_prices(case, assert_same, form):
    assert_same(case(**{table: FORMS[form](rows_of(table)) for table in TABLES}))


@pytest.mark.parametrize("inside_a_folder", [False, True])
def test_a_case_may_be_a_zip(case, assert_same, tmp_path, inside_a_folder):
    folder = case()
    layout = (tmp_path, "case") if inside_a_folder else (folder, ".")
    shutil.make_archive(tmp_path / "day", "zip", *layout)
    assert_same(tmp_path / "day.zip")


def save_workbook(path, tabs, *, as_numbers=True):
    def stored(cell):
        if not as_numbers:
            return cell
        is_number = cell.replace(".", "").isdigit()
        return float(cell) if is_number else {"true": True, "false": False}.get(cell, cell)

    book = pytest.importorskip("openpyxl", reason="the xlsx extra is not installed").Workbook()
    for title, rows in tabs.items():
        tab = book.create_sheet(title)
        for row in rows:
            tab.append([stored(cell) for cell in row])
    book.save(path)
    return path


@pytest.mark.parametrize("as_numbers", [True, False])
def test_a_case_may_be_a_workbook_with_one_sheet_a_table(assert_same, tmp_path, as_numbers):
    tabs = {"Notes": [["Checked"]]} | {table.title(): rows_of(table) for table in TABLES}
    assert_same(save_workbook(tmp_path / "day.xlsx", tabs, as_numbers=as_numbers))


def test_a_table_may_be_a_workbook_of_its_own_whatever_its_sheet_is_called(case, assert_same):
    folder = case(offers=None)
    save_workbook(folder / "offers.xlsx", {"Tabelle1": rows_of("offers")})
    assert_same(folder)


@pytest.mark.parametrize("name", ["OFFERS.CSV", "offers.csv.txt", "Offers.tsv"])
def test_a_files_name_may_be_as_windows_left_it(case, assert_same, name):
    folder = case()
    (folder / "offers.csv").rename(folder / name)
    assert_same(folder)


def test_other_files_may_lie_beside_the_tables(case, assert_same):
    folder = case()
    for name in ("README.txt", "letter.txt", "offers.pdf", "~$offers.xlsx", ".DS_Store"):
        (folder / name).write_bytes(b"\0\1\2")
    save(folder / "old", offers="unit,tranche,mw,price\nA,1,5,5")
    assert_same(folder)


def test_unquoted_yaml_changes_no_value_on_the_way_to_a_price(case, priceclock, tmp_path):
    case(units="unit,node\nNO,BPE\nB,OTA", offers="unit,tranche,mw,price\nB,1,5000,2000")
    (tmp_path / "day.yaml").write_text(
        """
        rulebook: nz-electricity
        subject: 2006-07-10
        events:
          - at: 2006-07-11 07:15:00
            event: input_information
            case: case
            rows:
              offers:
                - unit: no
                  tranche: 010
                  mw: 5000
                  price: $1,003.10
              branches: [{branch: café, in_service: yes, period: TP16}]
        """
    )
    (notice,) = priceclock("replay", "day.yaml", "--json").json["notices"]
    assert notice["prices"]["16"] == dict.fromkeys(["BPE", "OTA", "WKM"], "1003.10")
