"""A quick look through a workbook's XML, before any of it is parsed."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass

from workflow.tables import limits
from workflow.tables.problems import bad_file

_BLOCK_BYTES = 4 * limits.MEGABYTE
_ROOT = re.compile(rb"<([\w.-]+:)?(worksheet|sst|styleSheet|workbook)[\s>]")
_TO_RECALCULATE = re.compile(
    rb"""fullCalcOnLoad\s*=\s*["'](1|true)|calc(OnSave|Completed)\s*=\s*["'](0|false)"""
)
_PERCENT_FORMAT = re.compile(rb"""numFmtId\s*=\s*["'](9|10)["']|%""")
_COLUMN = re.compile(rb'<c r="([A-Z]+)[0-9]+"')
_ROW = re.compile(rb' r="[A-Z]*([0-9]+)"')


class CellAllowance:
    """How many cells may still be read. All the workbooks of a case draw on one allowance."""

    def __init__(self) -> None:
        self._left = limits.WORKBOOK_CELLS

    def require(self, cells: int, file: str) -> None:
        if cells > self._left:
            raise bad_file(file, f"it has more than the limit of {limits.WORKBOOK_CELLS:,} cells")

    def spend(self, cells: int, file: str) -> None:
        self.require(cells, file)
        self._left -= cells


@dataclass
class Survey:
    cells: int = 0
    asks_for_calculation: bool = False
    """The program that wrote the workbook marked its formulas' results as not to be trusted."""
    is_plain: bool = True
    """It has no formulas, errors or percentages, so its cells' values tell everything."""


def survey(book: zipfile.ZipFile, file: str, allowance: CellAllowance) -> Survey:
    """Count the cells by their tags, which is a hundred times as fast as parsing them."""
    found, rows, strings = Survey(), 0, 0
    for kind, prefix, block in _blocks(book):
        if kind == b"worksheet":
            found.cells += _count(block, prefix + b"c")
            rows += _count(block, prefix + b"row")
            if prefix or b"<f" in block or b'"e"' in block or b"'e'" in block:
                found.is_plain = False
        elif kind == b"sst":
            strings += _count(block, prefix + b"si")
        elif kind == b"workbook" and _TO_RECALCULATE.search(block):
            found.asks_for_calculation = True
        elif kind == b"styleSheet" and _PERCENT_FORMAT.search(block):
            found.is_plain = False
        allowance.require(max(found.cells, rows, strings), file)
    return found


def most_cells_spanned(book: zipfile.ZipFile) -> int:
    """A bound on the cells in the rectangles from A1 to each sheet's farthest cell."""
    width = height = rows = longest = 0
    is_addressed = True
    for kind, _, block in _blocks(book):
        if kind != b"worksheet":
            continue
        columns = _COLUMN.findall(block)
        if b" r='" in block or block.count(b" r=") > len(columns) + _count(block, b"row"):
            return limits.WORKBOOK_CELLS + 1
        width = max([width, *map(column_number, set(columns))])
        height = max([height, *map(int, set(_ROW.findall(block)))])
        rows += _count(block, b"row")
        if len(columns) < _count(block, b"c"):
            is_addressed = False
            longest = max(longest, *(row.count(b"<c") for row in block.split(b"<row")))
    return width * height if is_addressed else (width + longest) * (height + rows)


def column_number(letters: bytes) -> int:
    """
    >>> column_number(b"A"), column_number(b"AB")
    (1, 28)
    """
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _count(block: bytes, tag: bytes) -> int:
    return sum(block.count(b"<" + tag + after) for after in (b" ", b">", b"/"))


def _blocks(book: zipfile.ZipFile) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Each part's kind, its tags' prefix, and its XML in blocks that split no tag."""
    for entry in book.infolist():
        with book.open(entry) as part:
            block = part.read(_BLOCK_BYTES)
            root = _ROOT.search(block, 0, 2000)
            while root and block:
                more = part.read(_BLOCK_BYTES)
                cut = max(block.rfind(b"<row"), 0) or max(block.rfind(b"<"), 0) if more else 0
                cut = cut or len(block)
                yield root[2], root[1] or b"", block[:cut]
                block = block[cut:] + more
