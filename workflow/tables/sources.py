"""The sheets in a file, a folder, a zip or a workbook. Nothing is ever unpacked to disk."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from operator import itemgetter
from pathlib import Path, PurePosixPath, PureWindowsPath

from workflow.tables import limits
from workflow.tables.files import confined, read_bytes
from workflow.tables.problems import bad_file, quoted
from workflow.tables.sheets import Grid, Sheet, text_grids
from workflow.tables.workbook_survey import CellAllowance
from workflow.tables.workbooks import workbook_sheets

_TEXT = (".csv", ".tsv", ".tab", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm")
_SURELY_TABLES = (".csv", ".tsv", ".tab", *_WORKBOOKS)
_PACKED = (".zip", ".gz")
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_SAVE_AGAIN = "this kind of spreadsheet cannot be read: save it as .xlsx or .csv, with no password"
_RENAME = "this kind of file is not read: save it as .csv or .xlsx, or move it away"
_ZIP_START = b"PK"
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)


def sheets_in(path: Path, within: Path | None = None) -> list[Sheet]:
    """Every sheet at the path. With `within`, no file is read that lies outside that folder."""
    if within is not None:
        confined(within, str(path.absolute()))
    try:
        if path.is_dir():
            return _folder_sheets(path, within)
    except OSError as error:
        raise bad_file(str(path), f"cannot be read: {error.strerror}") from None
    return sheets_in_file(path)


def sheets_in_file(path: Path) -> list[Sheet]:
    data = read_bytes(path, path.name, limits.FILE_BYTES)
    if data.startswith(_OLD_EXCEL_START) or path.suffix.lower() in _OTHER_SPREADSHEETS:
        raise bad_file(path.name, _SAVE_AGAIN)
    if not data.startswith((_ZIP_START + b"\3\4", _ZIP_START + b"\5\6")):
        if path.suffix.lower() in (".zip", *_WORKBOOKS):
            raise bad_file(path.name, "it is damaged, or is not what its name says")
        return [_text_sheet(path.name, lambda: data)]
    allowance = _Allowance()
    archive = allowance.open(data, path.name)
    if "[Content_Types].xml" in archive.namelist():
        return workbook_sheets(data, path.name, _table_name(path.name), allowance.cells)
    entries = [(_entry_name(entry, path.name), entry) for entry in archive.infolist()]
    entries = [(name, entry) for name, entry in entries if not (entry.is_dir() or _is_hidden(name))]
    # As in a folder, what lies in folders below the tables is no part of them.
    depths = [name.count("/") for name, _ in entries if name.lower().endswith(_SURELY_TABLES)]
    return [
        sheet
        for name, entry in sorted(entries, key=itemgetter(0))
        if not depths or name.count("/") <= min(depths)
        for sheet in _member_sheets(name, partial(_unpacked, archive, entry), allowance)
    ]


class _Allowance:
    """What may still be unpacked. Workbooks inside a zip draw on the same allowance."""

    def __init__(self) -> None:
        self._left = limits.UNPACKED_BYTES
        self.cells = CellAllowance()

    def open(self, data: bytes, file: str) -> zipfile.ZipFile:
        try:
            archive = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGED:
            raise bad_file(file, "it is damaged or cut short") from None
        entries = archive.infolist()
        if len(entries) > limits.FILES:
            raise bad_file(file, f"it holds more than the limit of {limits.FILES:,} files")
        self._left -= sum(entry.file_size for entry in entries)
        if self._left < 0:
            limit = limits.UNPACKED_BYTES // limits.MEGABYTE
            raise bad_file(file, f"unpacked, it is over the limit of {limit} MB")
        if any(entry.flag_bits & 1 for entry in entries):
            raise bad_file(file, "it has a password: save it without one")
        # Only Deflate can be stopped at the size that an entry declares.
        if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
            raise bad_file(file, "it is not compressed with Deflate: zip it again in the usual way")
        return archive


def _folder_sheets(folder: Path, within: Path | None) -> list[Sheet]:
    paths = sorted(islice(folder.iterdir(), limits.FILES + 1))
    if len(paths) > limits.FILES:
        raise bad_file(str(folder), f"it holds more than the limit of {limits.FILES:,} files")

    def read(path: Path) -> bytes:
        real = path if within is None else confined(within, str(path.absolute()))
        return read_bytes(real, path.name, limits.FILE_BYTES)

    allowance = _Allowance()
    return [
        sheet
        for path in paths
        if not (_is_hidden(path.name) or (not path.suffix and path.is_dir()))
        for sheet in _member_sheets(path.name, partial(read, path), allowance)
    ]


def _member_sheets(file: str, read: Callable[[], bytes], allowance: _Allowance) -> Iterator[Sheet]:
    path = PurePosixPath(file)
    suffix = path.suffix.lower()
    if suffix in _TEXT:
        yield _text_sheet(file, read)
    elif suffix in _WORKBOOKS:
        data = read()
        allowance.open(data, file)
        yield from workbook_sheets(data, file, _table_name(file), allowance.cells)
    else:
        name = _table_name(path.stem) if suffix in _PACKED else path.stem
        cause = _SAVE_AGAIN if suffix in _OTHER_SPREADSHEETS else _RENAME
        yield Sheet(name, file, partial(_unreadable, file, cause), is_readable=False)


def _is_hidden(file: str) -> bool:
    """Hidden files, and the locks and resource forks that Excel and macOS leave behind."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in file.split("/"))


def _text_sheet(file: str, read: Callable[[], bytes]) -> Sheet:
    grids = cache(lambda: text_grids(read(), file))
    return Sheet(_table_name(file), file, grids, in_passing=file.lower().endswith(".txt"))


def _unreadable(file: str, cause: str) -> list[Grid]:
    raise bad_file(file, cause)


def _table_name(file: str) -> str:
    # Windows hides endings, so people save offers.csv.csv and offers.csv.txt.
    name = file.rpartition("/")[2]
    while name.lower().endswith(_TEXT + _WORKBOOKS):
        name = name.rpartition(".")[0]
    return name


def _entry_name(entry: zipfile.ZipInfo, archive: str) -> str:
    path = PureWindowsPath(entry.filename)
    if path.anchor or ".." in path.parts:
        raise bad_file(archive, f"the entry {quoted(entry.filename)} leads outside the zip")
    return path.as_posix()


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(entry) as packed:
            return packed.read(entry.file_size + 1)
    except _DAMAGED:
        raise bad_file(entry.filename, "it is damaged or cut short in the zip") from None
