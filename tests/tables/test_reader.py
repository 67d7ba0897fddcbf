import pytest

from workflow.tables import (
    BadTable,
    Column,
    number,
    read_sheet,
    read_table,
    safe_cell,
    sheet_of_records,
)


@pytest.mark.parametrize(
    ("content", "mw"),
    [
        ("node,mw\nA,1.234\n", "1.234"),
        ('node,mw\nA,"1,234"\n', "1234"),
        ("node\tmw\nA\t1.234\n", "1.234"),
        ("node;mw\nA;1,234\nB;0,5\n", "1.234"),
        ("node;mw\nA;1.234\nB;0,5\n", "1234"),
        ("node;mw\nA;1.234\nB;0.5\n", "1.234"),
        ("node;mw;price\nA;1,234;50.25\n", "1234"),
        ('node,mw\nA,"1,234"\nB,"0,5"\n', "1.234"),
    ],
)
def test_the_rest_of_the_file_tells_a_decimal_mark_from_a_thousands_separator(read, content, mw):
    assert read(content)[0][1] == mw


@pytest.mark.parametrize(
    "content",
    [
        "node;mw\nA;1.234\n",
        "node;mw\nA;1,234\n",
        "node\tmw\nA\t1,234\n",
        "node;mw\nA;1,234\nB;0,5\nC;0.5\n",
        'node,mw\nA,1.234\nB,"0,5"\n',
    ],
)
def test_a_number_that_could_be_either_is_refused_with_both_readings(refusal, content):
    message = refusal(content)
    assert "row 2, column mw" in message
    assert "is ambiguous" in message
    assert "write 1234 or 1.2340" in message


def test_one_decimal_comma_in_written_rows_does_not_multiply_another_by_a_thousand():
    sheet = sheet_of_records("demand", "rows", [{"mw": "18.346"}, {"mw": "0,5"}])
    with pytest.raises(BadTable, match=r"row 1, column mw: '18\.346' is ambiguous"):
        list(read_sheet(sheet, [Column("mw", number)]))


@pytest.mark.parametrize(
    "rows", ["A,1,200,50\n", "A,1,000,\n", "A,1,200,\nB,5,\n", "A,1,5,\nB,5,60\n"]
)
def test_a_number_cut_in_two_by_its_comma_is_refused(refusal, rows):
    assert "put it in quotes" in refusal("node,mw,price\n" + rows)


def test_every_row_may_end_with_a_delimiter(read):
    assert read("node,mw,price\nA,1,200,\nB,5,60,\n") == [("A", "1", "200"), ("B", "5", "60")]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(refusal):
    assert refusal("Demand\n\nnode,mw\nA,x\n\n,2\n").splitlines() == [
        "table.csv, row 4, column mw: 'x' is not a number",
        "table.csv, row 6, column node: the cell is empty",
    ]


def test_two_files_joined_end_to_end_are_one_table(read):
    assert read("\ufeffnode,mw\nA,1\n\ufeffNode,MW\nB,2\n") == [("A", "1"), ("B", "2")]


def test_a_data_frames_index_is_passed_over(read):
    assert read(",node,mw\n0,A,1\n", strict=True) == [("A", "1")]


def test_an_unknown_column_is_passed_over_unless_the_table_is_strict(read, refusal):
    content = "node,mw,colour,notes\nA,1,red,checked\n"
    assert read(content) == [("A", "1")]
    assert refusal(content, strict=True) == (
        "table.csv, row 1: unknown column 'colour'; expected mw, node or price"
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("node,mw,prise\nA,1,2\n", "unknown column 'prise'; did you mean price?"),
        ("node,mw,MW\nA,1,2\n", "this column is given twice"),
        ("node,price\nA,1\n", "the header has no column mw"),
        ("A,1\nnode,mw\nB,2\n", "row 1: this row stands above the header"),
        ('node,mw\n"A,1\nB,2\n', "row 2: a quotation mark opens here and is never closed"),
        ("node,mw\nA,1\nTotal,1\n", "looks like a row of totals"),
        ("", "it is empty"),
        (b"node,mw\nA,1\0\0\0", "holds zero bytes"),
        (b"node,mw\nT\xc5\xabrangi,1\nCaf\xe9,2\n", "line 3 is damaged, or in an unknown encoding"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx or .csv"),
        (b"PK\3\4cut short", "damaged or cut short"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(refusal, content, cause):
    assert cause in refusal(content)


def test_a_missing_file_is_named(refusal, tmp_path):
    assert refusal(tmp_path / "gone.csv").endswith("gone.csv: no such file or folder")


def test_a_cell_guarded_against_spreadsheets_is_read_back_as_it_was(read):
    assert read(f'node,mw\n{safe_cell("=A1")},1\n="007",2\n') == [("=A1", "1"), ("007", "2")]


def test_a_problem_names_a_column_as_the_file_does(tmp_path):
    (tmp_path / "prices.csv").write_text("node,Cost\nWKM,dear\n")
    with pytest.raises(BadTable, match="row 2, column Cost: 'dear'"):
        read_table(tmp_path / "prices.csv", [Column("node"), Column("price", number, ["cost"])])
