"""Parsers of cells. Each takes trimmed text that is not empty, and raises BadInput."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from workflow.errors import BadInput
from workflow.tables.problems import did_you_mean, quoted
from workflow.wording import listed

_PERIOD = re.compile(r"(?:tp[ _]?)?([0-9]{1,5})(?:[.,]0+)?", re.IGNORECASE)
_PLAIN_CODE = re.compile(r"[A-Z]*[0-9]+(?: [A-Z]+[0-9])?")
YES = frozenset({"yes", "y", "true", "t", "1", "1.0", "1,0"})
NO = frozenset({"no", "n", "false", "f", "0", "0.0", "0,0"})
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?[eE][+-][0-9]{2}")
_TOTALS = frozenset({"total", "totals", "subtotal", "grand total"})
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_EMOJI_JOINER = "\u200d"
_FORMULA_STARTS = ("=", "+", "-", "@")


def text(cell: str) -> str:
    """Words on one line, with single spaces."""
    words = " ".join(cell.split())
    if "\n" in cell or "\r" in cell or not words.replace(_EMOJI_JOINER, "").isprintable():
        raise BadInput(f"{quoted(cell)} holds a line break or a control character")
    if _SPREADSHEET_ERROR.fullmatch(words):
        raise BadInput(f"{words} is a spreadsheet's error, not a value")
    if words.startswith("```"):
        raise BadInput("this line is a code fence, not a row: delete it")
    if words.casefold().rstrip(":") in _TOTALS:
        raise BadInput(f"{quoted(cell)} looks like a row of totals: delete the row")
    return unicodedata.normalize("NFC", words)


def code(cell: str) -> str:
    """A name that is the same in any letter case, such as a node's. It is given in capitals."""
    if _PLAIN_CODE.fullmatch(cell):
        return cell
    if not any(map(str.isalnum, cell)):
        raise BadInput(f"{quoted(cell)} is not a name: it has no letter or digit")
    if _EXPONENT.fullmatch(cell):
        raise BadInput(f"{quoted(cell)} is a name that a spreadsheet rounded: format it as text")
    # A column of numbered codes with a gap in it comes back from a data frame as 554.0.
    whole, _, fraction = cell.replace(",", ".").partition(".")
    if whole.isdigit() and fraction and not fraction.strip("0") and len(fraction) < 3:
        return whole
    return text(cell).upper()


def period(cell: str) -> int:
    """A period's number, written as 16, 16.0 or TP16. The caller checks that its day has it."""
    match = _PERIOD.fullmatch(cell)
    if not match or not int(match[1]):
        raise BadInput(f"{quoted(cell)} is not a period: write it as 16 or TP16, counting from 1")
    return int(match[1])


def yes_no(cell: str) -> bool:
    word = cell.casefold()
    if word not in YES and word not in NO:
        raise BadInput(f"{quoted(cell)} is neither yes nor no")
    return word in YES


def choice(*options: str, **other_spellings: str) -> Callable[[str], str]:
    """A parser that takes one of the options in any letter case, and gives it as listed.

    >>> choice("actual", "initial_estimate")("Initial estimate")
    'initial_estimate'
    """
    meanings = {_word(option): option for option in options}
    meanings |= {_word(spelling): option for spelling, option in other_spellings.items()}

    def parse(cell: str) -> str:
        if (option := meanings.get(_word(cell))) is None:
            raise BadInput(
                f"{quoted(cell)} is not {listed(options, 'or')}{did_you_mean(cell, options)}"
            )
        return option

    return parse


def _word(cell: str) -> str:
    return re.sub(r"[\s_-]", "", cell.casefold())


@lru_cache(maxsize=4096)
def plain_name(heading: str) -> str:
    """What is compared when headings or tables' names are matched.

    >>> plain_name(" Capacity (MW) ") == plain_name("capacity_mw")
    True
    """
    return re.sub(r"[\W_]", "", heading.casefold())


def safe_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. A signed number is left as it is.

    >>> safe_cell("=SUM(A1)"), safe_cell("-20.00")
    ("'=SUM(A1)", '-20.00')
    """
    runs = text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if runs and not _SIGNED_NUMBER.fullmatch(text) else text


def require_storable(written: str) -> None:
    """Refuse what a database cannot hold as text: a NUL, or half of a surrogate pair."""
    if found := _UNSTORABLE.search(written):
        what = "a NUL character" if found[0] == "\0" else "a character that is not valid Unicode"
        raise BadInput(f"{quoted(written[max(found.start() - 20, 0) :])} holds {what}: delete it")


def trimmed(cell: str) -> str:
    """A cell without padding, or the guards that keep a spreadsheet from changing it."""
    cell = cell.replace("\u200b", "").strip()
    if cell[:1] not in "'=":
        return cell
    if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS):
        return cell[1:]
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    return cell
