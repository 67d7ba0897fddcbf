"""Getting a file's bytes safely, and telling how its text is encoded."""

import codecs
import os
import re
import stat
from pathlib import Path

from workflow.errors import BadInput
from workflow.tables import limits
from workflow.tables.problems import bad_file, quoted
from workflow.warnings import warn

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A sound UTF-8 letter, or a run of accents that only another code page's words would give.
_NOT_WESTERN = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{4}")
_STOPS_IN_A_NUMBER = re.compile(r"(?:[0-9][.eE]?|[,;\t|])-?\Z")


def confined(folder: Path, relative: str) -> Path:
    """The real path of `relative` in the folder. One that leads outside, even by a link, fails."""
    try:
        root = Path(os.path.realpath(folder))
        path = Path(os.path.realpath(root / relative))
    except (OSError, ValueError):
        raise BadInput(f"{quoted(relative)} is not a usable path") from None
    if not path.is_relative_to(root):
        raise BadInput(f"{relative!r} leads outside the folder {folder}")
    return path


def read_bytes(path: Path, name: str, limit: int) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise bad_file(name, "this is a folder, and a file is needed")
        # A pipe or a device could be read for ever.
        if not stat.S_ISREG(status.st_mode):
            raise bad_file(name, "this is not an ordinary file")
        if status.st_size > limit:
            raise bad_file(name, f"the file is over the limit of {limit // limits.MEGABYTE} MB")
        return path.read_bytes()
    except FileNotFoundError:
        raise bad_file(str(path), "no such file or folder") from None
    except OSError as error:
        raise bad_file(name, f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise bad_file(quoted(name), "this is not a usable path") from None


def decode(data: bytes, name: str) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, with or without a mark, or else in Windows-1252."""
    encoding = _marked_encoding(data)
    try:
        decoded = data.decode(encoding) if encoding else _decode_unmarked(data)
    except UnicodeDecodeError as error:
        before = error.object[: error.start]
        line = max(before.count(b"\n"), before.count(b"\r")) + 1
        cause = f"line {line} is damaged, or in an unknown encoding: save the file as UTF-8"
        raise bad_file(name, cause) from None
    if "\0" in decoded:
        raise bad_file(name, "this is not a text file, or it is damaged: it holds zero bytes")
    # Files that were joined end to end have a mark in the middle; DOS tools end with Ctrl-Z.
    return decoded.replace("\ufeff", "").removesuffix("\x1a")


def open_line(source: str) -> str:
    """The last line of several, if no line end follows it."""
    start = max(source.rfind("\n"), source.rfind("\r")) + 1
    return source[start:] if start else ""


def warn_if_cut_short(file: str, line: str) -> None:
    """A copy that broke off in `50`, or just before it, leaves a line that still reads well."""
    if _STOPS_IN_A_NUMBER.search(end := line[-30:]):
        warn(
            "cut_short",
            f"{file} stops at {quoted(end.strip(' '))} with no line end, so its last figure may "
            "be cut short. If the file is whole, end its last line.",
        )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows itself by a zero in every other byte.
    even, odd = data[:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _decode_unmarked(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if _NOT_WESTERN.search(data):
            raise
        return data.decode("cp1252")
