"""Input that is too large, or that reaches outside its folder."""

import os
import re
import zipfile

import pytest

from workflow.errors import BadInput
from workflow.tables import confined, limits, sheets_in

TABLE = "node,mw\nA,1\n"


@pytest.fixture
def zipped(tmp_path):
    def save(entries, compression=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(tmp_path / "case.zip", "w", compression) as archive:
            for name, content in entries.items():
                archive.writestr(name, content)
        return tmp_path / "case.zip"

    return save


def declaring(path, size):
    """The zip, with its directory giving another unpacked size for its entry."""
    data = bytearray(path.read_bytes())
    at = data.index(b"PK\1\2") + 24
    data[at : at + 4] = size.to_bytes(4, "little")
    path.write_bytes(data)
    return path


def test_a_file_over_the_limit_is_refused(refusal, saved):
    os.truncate(path := saved(TABLE), limits.FILE_BYTES + 1)
    assert "over the limit of 512 MB" in refusal(path)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TABLE + "\n" * limits.ROWS, "limit of 5,000,000 rows"),
        (lambda: "node,mw" + ",x" * limits.COLUMNS, "limit of 1,000 columns"),
        (lambda: TABLE + "," * (limits.LINE_CHARACTERS + 1), "limit of 1,000,000 characters"),
        (lambda: TABLE + "A" * 201 + ",1", "limit of 200 characters"),
        (lambda: TABLE + "A" * 200_000 + ",1", "a cell is far too long"),
        (lambda: "Title\n" * 51 + TABLE, "the header has no column"),
        (lambda: TABLE + "A,x\n" * 2000, "row 1002: reading stopped here"),
    ],
)
def test_a_table_past_a_limit_is_refused_with_the_limit(refusal, make, cause):
    assert cause in refusal(make())


def test_a_zip_is_refused_on_the_size_that_it_declares(refusal, zipped):
    path = declaring(zipped({"a.csv": TABLE}), limits.UNPACKED_BYTES + 1)
    assert "unpacked, it is over the limit of 512 MB" in refusal(path)


def test_an_entry_larger_than_it_declares_is_not_unpacked(refusal, zipped):
    assert "damaged" in refusal(declaring(zipped({"a.csv": TABLE * 10_000}), len(TABLE)))


def test_compression_that_cannot_be_bounded_is_refused(refusal, zipped):
    pytest.importorskip("bz2")
    assert "Deflate" in refusal(zipped({"a.csv": TABLE}, zipfile.ZIP_BZIP2))


def test_too_many_files_are_refused_in_a_zip_and_in_a_folder(zipped, saved, tmp_path):
    names = [f"{number}.csv" for number in range(limits.FILES + 1)]
    for name in names:
        saved("", name)
    for path in (zipped(dict.fromkeys(names, "")), tmp_path):
        with pytest.raises(BadInput, match="limit of 1,000 files"):
            sheets_in(path)


@pytest.mark.parametrize("name", ["../a.csv", "a/../../a.csv", "/a.csv", "C:/a.csv", "..\\a.csv"])
def test_a_zip_entry_cannot_lead_outside(refusal, zipped, name):
    assert "leads outside the zip" in refusal(zipped({name: TABLE}))


def test_a_zip_gives_only_what_its_folder_would(zipped):
    names = ["README.txt", "day/a.csv", "day/old/a.csv", "day/.a.csv", "__MACOSX/a.csv"]
    sheets = sheets_in(zipped(dict.fromkeys(names, TABLE)))
    assert [sheet.file for sheet in sheets] == ["README.txt", "day/a.csv"]


@pytest.fixture
def inbox(tmp_path, saved):
    """A folder with a link, at its top and in a case, to a table outside."""
    (tmp_path / "inbox" / "case").mkdir(parents=True)
    for link in ("link.csv", "case/demand.csv"):
        (tmp_path / "inbox" / link).symlink_to(saved(TABLE))
    return tmp_path / "inbox"


def test_a_confined_path_may_wander_but_not_leave(inbox):
    assert confined(inbox, "case/../new.csv") == inbox.resolve() / "new.csv"
    for written in ("../table.csv", str(inbox.parent / "table.csv"), "link.csv", "../inbox2"):
        with pytest.raises(BadInput, match=re.escape(f"{written!r} leads outside")):
            confined(inbox, written)


def test_a_link_in_a_confined_folder_is_not_followed_outside(inbox):
    (sheet,) = sheets_in(inbox / "case", within=inbox)
    with pytest.raises(BadInput, match="leads outside"):
        sheet.grids()


def test_one_table_is_never_taken_from_a_folder_whose_links_could_lead_outside(refusal, inbox):
    assert "this is a folder, and a file is needed" in refusal(inbox / "case")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_and_not_waited_for(refusal, tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    assert "not an ordinary file" in refusal(tmp_path / "pipe.csv")
