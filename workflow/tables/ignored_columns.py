"""Naming the columns that a reader passes over, where they could change the result."""

import re
from collections.abc import Collection, Mapping

from workflow.tables.cells import NO, YES, plain_name, trimmed
from workflow.tables.header import Column, Header
from workflow.tables.problems import quoted
from workflow.tables.sheets import Sheet
from workflow.warnings import warn
from workflow.wording import listed

# Each pattern is matched against the start of a word.
_SETS_ASIDE = re.compile(
    r"void|cancel|delet|withdr[ae]w|revers|reject|supersed|exclu|ignor|invalid|error|duplicat"
    r"|interim|provisional|prelim|estimat|forecast|indicative|draft|pending|proxy|test$|flag"
)
_CONFIRMS = re.compile(r"final|valid|active|latest|current$|confirm|approv|inclu|settled")
_QUALIFIES = re.compile(
    r"status|state$|quality|revis|version|correct|amend|adjust|overrid|product|type$|kind$"
    r"|currency|ccy|units?$|uom|measure|scale|multipl|factor|gst|tax|sign$|side$|direction"
)
_ALL_IS_WELL = frozenset({"final", "f", "actual", "valid", "ok", "active", "confirmed", "settled"})
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_MOST_VALUES = 20
_VALUES_SHOWN = 3


def warn_of_ignored_columns(sheet: Sheet, header: Header, placed: Mapping[int, Column]) -> None:
    taken = {*placed, *header.known, *header.remarks}
    values: dict[int, set[str]] = {
        at: set() for at, heading in enumerate(header.headings) if at not in taken and heading
    }
    if not values:
        return
    for row in header.rows_below():
        for at, found in values.items():
            if at < len(row) and len(found) < _MOST_VALUES:
                found.add(row[at])
    names = {name for column in placed.values() for name in column.plain_names}
    for at, found in values.items():
        heading = trimmed(header.headings[at])
        cells = sorted(set(map(trimmed, found)) - {"", heading})
        if cells and _could_matter(heading, cells, names):
            shown = [quoted(cell) for cell in cells[:_VALUES_SHOWN]]
            warn(
                "ignored_column",
                f"{sheet.file}: the column {quoted(heading)} was not read, and could change the "
                f"result. It holds {listed(shown + ['more'] * (len(cells) > len(shown)))}.",
            )


def _could_matter(heading: str, cells: Collection[str], names: Collection[str]) -> bool:
    """Whether the column seems to set rows aside, qualify their figures, or give rival ones."""
    words = [word.casefold() for word in _WORD.findall(heading)]
    values = {cell.casefold() for cell in cells}
    if any(map(_CONFIRMS.match, words)) and values <= YES:
        return False
    if any(map(_CONFIRMS.match, words)) and values <= NO:
        return True
    # A unit that the read columns already name, such as GJ, changes nothing.
    if values <= NO or all(each in _ALL_IS_WELL or plain_name(each) in names for each in values):
        return False
    is_named = any(
        pattern.match(word) for word in words for pattern in (_SETS_ASIDE, _CONFIRMS, _QUALIFIES)
    )
    is_rival = any(word in names for word in words) and all(map(_is_figure, values))
    is_tick = values <= YES | NO | {"x"} and not values <= {"1"}
    return is_named or is_rival or is_tick or any(map(_SETS_ASIDE.match, values))


def _is_figure(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+$(]*[0-9][0-9.,' ]*\)?", cell))
