"""Tables written in random dialects by the standard library, and read back."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workflow.errors import BadInput
from workflow.tables import Column, code, day, number, period, read_table, read_yaml, text, yes_no

COLUMNS = [
    Column("node", code),
    Column("party", text),
    Column("trading_date", day),
    Column("period", period),
    Column("price", number),
    Column("in_service", yes_no),
]
EXCEL_EPOCH = date(1899, 12, 30)


def one_of(*options):
    return st.sampled_from(options)


records = st.fixed_dictionaries(
    {
        "node": st.from_regex(r"[A-Z]{3}[0-9]{4}", fullmatch=True),
        "party": one_of("Nova Gas", "Smith, Jones", 'The "A" team', "a;b|c", "Café €", "no"),
        "trading_date": st.dates(date(1996, 1, 1), date(2052, 12, 31)),
        "period": st.integers(1, 50),
        "price": st.builds(
            lambda digits, places: Decimal(digits).scaleb(-places),
            st.integers(-(10**8), 10**8),
            st.integers(0, 4),
        ),
        "in_service": st.booleans(),
    }
)
dialects = st.fixed_dictionaries(
    {
        "encoding": one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"),
        "delimiter": one_of(",", ";", "\t", "|"),
        "line_end": one_of("\n", "\r\n", "\r"),
        "quoting": one_of(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        "sep_line": st.booleans(),
        "title": one_of([], [["Prices, May; final"], []]),
        "empty_rows": one_of([], [[]], [[""] * 6]),
        "order": st.permutations([column.name for column in COLUMNS]),
        "letters": one_of(str.lower, str.upper, str.title),
        "padding": one_of("{}", " {} ", "{}  "),
        "marks": one_of(*[("", "."), (",", "."), (" ", ".")], *[("", ","), (".", ","), (" ", ",")]),
        "currency": one_of("", "$"),
        "date": one_of("%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%Y-%m-%d 00:00:00", "Excel"),
        "period": one_of("{}", "{}.0", "TP{}"),
        "flags": one_of(("no", "yes"), ("0", "1"), ("FALSE", "TRUE")),
    }
)


def cells(record, dialect):
    thousands, decimal = dialect["marks"]
    digits = f"{abs(record['price']):,f}".translate({ord(","): thousands, ord("."): decimal})
    when = record["trading_date"]
    return {
        "node": dialect["letters"](record["node"]),
        "party": record["party"],
        "trading_date": (when - EXCEL_EPOCH).days
        if dialect["date"] == "Excel"
        else when.strftime(dialect["date"]),
        "period": dialect["period"].format(record["period"]),
        "price": "-" * (record["price"] < 0) + dialect["currency"] + digits,
        "in_service": dialect["flags"][record["in_service"]],
    }


def written(table, dialect):
    out = io.StringIO(newline="")
    if dialect["sep_line"]:
        out.write(f"sep={dialect['delimiter']}{dialect['line_end']}")
    writer = csv.writer(
        out,
        delimiter=dialect["delimiter"],
        lineterminator=dialect["line_end"],
        quoting=dialect["quoting"],
    )
    pad, order = dialect["padding"].format, dialect["order"]
    writer.writerows([*dialect["title"], [pad(dialect["letters"](name)) for name in order]])
    for record in table:
        row = cells(record, dialect)
        writer.writerows([[pad(row[name]) for name in order], *dialect["empty_rows"]])
    return out.getvalue().encode(dialect["encoding"])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects") / "table.csv"


@settings(max_examples=200)
@given(st.lists(records, min_size=1, max_size=4), dialects)
def test_a_table_that_shows_its_decimal_mark_reads_back_exactly(path, table, dialect):
    table = [*table, {**table[0], "price": Decimal("0.5")}]
    path.write_bytes(written(table, dialect))
    try:
        found = [row.cells for row in read_table(path, COLUMNS, strict=True)]
    except BadInput as error:
        found = str(error)
    if (dialect["delimiter"], dialect["marks"]) == (",", (".", ",")) and "ambiguous" in found:
        return  # Between commas, 1.234 is never taken for over a thousand.
    assert found == table


@settings(max_examples=200)
@given(st.lists(records, min_size=1, max_size=2), dialects)
def test_a_table_that_may_not_show_it_reads_back_or_is_called_ambiguous(path, table, dialect):
    # A decimal comma goes with semicolons. Between commas and tabs, a lone 1.234 has a fraction.
    if dialect["marks"][1] == ",":
        dialect = {**dialect, "delimiter": ";"}
    path.write_bytes(written(table, dialect))
    try:
        found = [row.cells for row in read_table(path, COLUMNS, strict=True)]
    except BadInput as error:
        found = str(error)
    assert found == table or "is ambiguous" in found


@settings(max_examples=200)
@given(records, dialects, st.integers(0, 200), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(path, record, dialect, at, cut, noise):
    content = written([record], dialect)
    path.write_bytes(content[:at] + noise + content[at + cut :])
    for read in (lambda: read_table(path, COLUMNS), lambda: read_yaml(path)):
        try:
            outcome = read()
        except BadInput as error:
            outcome = error
        assert not isinstance(outcome, BadInput) or str(outcome).startswith("table.csv")
