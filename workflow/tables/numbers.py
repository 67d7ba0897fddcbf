"""Numbers as people write them: with either decimal mark, thousands separators and `$`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from workflow.errors import BadInput
from workflow.tables.problems import quoted

_LARGEST = 10**15
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
MAY_BE_AMBIGUOUS = re.compile(r"[.,][0-9]{3}(?![0-9])")
_DRESSED = re.compile(
    r"(?P<sign>[+-]?) ?(?:(?:NZ|AU?)?\$)? ?(?P<late_sign>-?) ?"
    r"(?P<digits>[0-9.,' ]*[0-9][.,]?)(?P<exponent>[eE][+-]?[0-9]{1,2})? ?\$?"
)
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "}
)
_WITH_MARK = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]*)?"),
}


@dataclass(frozen=True)
class Number:
    """A parser of Decimals. The reader tells it the table's decimal mark, or None if in doubt.

    >>> Number()("$1,234.50"), Number()("1.234,5"), Number()("1,234", ",")
    (Decimal('1234.50'), Decimal('1234.5'), Decimal('1.234'))
    """

    minimum: int | Decimal = -_LARGEST
    maximum: int | Decimal = _LARGEST
    whole: bool = False
    """Refuse a fraction, and give an int."""
    unit: str = ""
    """A sign that may follow the number, such as %."""

    def __call__(self, cell: str, decimal_mark: str | None = ".") -> Any:
        if decimal_mark == "." and _PLAIN.fullmatch(cell):
            value = Decimal(cell)
        else:
            value = _only_reading(cell.removesuffix(self.unit).rstrip(), decimal_mark)
        if value < self.minimum:
            bound = f"less than {self.minimum:,}" if self.minimum else "negative"
            raise BadInput(f"{quoted(cell)} cannot be {bound}")
        if value > self.maximum:
            raise BadInput(f"{quoted(cell)} cannot be more than {self.maximum:,}")
        if self.whole and value != int(value):
            raise BadInput(f"{quoted(cell)} is not a whole number")
        return int(value) if self.whole else value


number = Number()
whole_number = Number(whole=True)


def decimal_marks_shown(cells: Iterable[str]) -> set[str]:
    """The marks of those cells that can be read in only one way."""
    return {mark for cell in cells if len(found := _readings(cell)) == 1 for mark in found}


def _only_reading(cell: str, decimal_mark: str | None) -> Decimal:
    readings = _readings(cell)
    if decimal_mark in readings:
        return readings[decimal_mark]
    values = sorted(set(readings.values()), key=abs)
    if not values:
        finite = "finite " * bool(re.fullmatch(r"[+-]?\.?(nan|inf|infinity|∞)", cell.casefold()))
        raise BadInput(f"{quoted(cell)} is not a {finite}number")
    if len(values) > 1:
        small, large = values
        raise BadInput(
            f"{quoted(cell)} is ambiguous, since the file does not show whether its decimal mark "
            f"is a point or a comma: write {large} or {small}0"
        )
    return values[0]


def _readings(cell: str) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that it could be written with."""
    cell = cell.translate(_TYPOGRAPHY)
    if bracketed := re.fullmatch(r"(\$?) ?\((.*)\)", cell):
        cell = f"-{bracketed[1]}{bracketed[2]}"
    match = _DRESSED.fullmatch(cell)
    if not match or (match["sign"] and match["late_sign"]):
        return {}
    sign, digits = match["sign"] + match["late_sign"], match["digits"]
    return {
        mark: Decimal(
            sign
            + re.sub(f"[^0-9{mark}]", "", digits).replace(mark, ".")
            + (match["exponent"] or "")
        )
        for mark, form in _WITH_MARK.items()
        # Nobody groups thousands before an exponent.
        if (written := form.fullmatch(digits)) and not (written[1] and match["exponent"])
    }
