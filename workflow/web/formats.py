"""Values as the pages write them."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import PurePath

from workflow.audit.comparison import leaves
from workflow.calendars import TradingDay
from workflow.rulebook.installed import installed
from workflow.wording import listed, words

_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")
_MOST_COLUMNS = 12
_MOST_FILES = 3
_UNITS = (("d", 86_400), ("h", 3_600), ("min", 60))


def between(first: datetime, second: datetime) -> str:
    """The time from one instant to another, in either order, cut to its two largest units.

    >>> noon = datetime(2006, 7, 11, 12, tzinfo=UTC)
    >>> [between(noon, noon.replace(**to)) for to in ({"day": 13, "hour": 15}, {"second": 9})]
    ['2 d 3 h', '9 s']
    """
    left = int(abs(second.astimezone(UTC) - first.astimezone(UTC)).total_seconds())
    if left < 60:
        return f"{left} s" if left or first == second else "under 1 s"
    counts: list[tuple[int, str]] = []
    for unit, seconds in _UNITS:
        count, left = divmod(left, seconds)
        if count or counts:
            counts.append((count, unit))
    return " ".join(f"{count:,} {unit}" for count, unit in counts[:2] if count)


def amount(value: Decimal | str | None, signed: bool = False) -> str:
    """With the digits that were published. Text that is no decimal number stays as it is.

    >>> amount(Decimal("-500000.00")), amount(Decimal("2.5"), signed=True), amount(None)
    ('−500,000.00', '+2.5', '–')
    """
    if value is None:
        return "–"
    if isinstance(value, str) and not _DECIMAL.fullmatch(value):
        return value
    number = Decimal(value)
    return format(number, "+,f" if signed and number else ",f").replace("-", "−")


def money(rulebook: str, value: Decimal | str | None, signed: bool = False) -> str:
    """An amount with its market's currency sign. A sign of letters, such as CHF, gets a space."""
    book, written = installed(rulebook), amount(None if value is None else Decimal(value), signed)
    sign = book.currency if book else ""
    gap = "\u00a0" if sign[-1:].isalpha() else ""
    return re.sub(r"^[+−]?(?=[0-9])", lambda start: f"{start[0]}{sign}{gap}", written)


def period_name(day: TradingDay | None, period: int) -> str:
    """A period's number with its start, since nobody knows when the 163rd five minutes are."""
    if day is None or period not in day.periods:
        return str(period)
    return f"{period} ({day.period_start(period).astimezone(day.zone):%H:%M})"


def rule_name(rule: str | None) -> str:
    """A correction after a void rests on no rule, and some steps rest on an assumed one.

    >>> [rule_name(each) for each in ("3.4", "assumed", "void", None)]
    ['rule 3.4', 'an assumed rule', '', '']
    """
    if not rule or rule == "void":
        return ""
    return "an assumed rule" if rule == "assumed" else f"rule {rule}"


def file_names(paths: Sequence[str]) -> str:
    """A few words for an event's files. Its own page has every path.

    >>> file_names(["in/a.csv", "in/b.csv"]), file_names([f"in/day/{n}.csv" for n in range(9)])
    ('a.csv and b.csv', '9 files in in/day')
    """
    files = [PurePath(each) for each in paths]
    if len(files) <= _MOST_FILES:
        return listed(each.name for each in files)
    folder, *others = {each.parent for each in files}
    return f"{len(files):,} files" + ("" if others or not folder.name else f" in {folder}")


def months_to(today: date) -> list[tuple[str, date, date]]:
    """Last month and this one, each with its first and last day.

    >>> [f"{name}: {first} {last}" for name, first, last in months_to(date(2024, 3, 5))]
    ['Last month: 2024-02-01 2024-02-29', 'This month: 2024-03-01 2024-03-31']
    """
    first, day = today.replace(day=1), timedelta(days=1)
    following = (first + 31 * day).replace(day=1)
    return [
        ("Last month", (first - day).replace(day=1), first - day),
        ("This month", first, following - day),
    ]


def grid(table: Mapping[str, object]) -> tuple[list[str], dict[str, list[object]]]:
    """Columns and rows, if every entry has the same few parts. Otherwise both are empty.

    >>> grid({"1": {"NI": {"FIR": "2", "SIR": "1"}}, "2": {"NI": {"FIR": "3", "SIR": "0"}}})
    (['NI FIR', 'NI SIR'], {'1': ['2', '1'], '2': ['3', '0']})
    """
    rows = {name: dict(leaves(entry)) for name, entry in table.items()}
    first = next(iter(rows.values()), {})
    is_even = all(row.keys() == first.keys() for row in rows.values())
    if len(rows) < 2 or not 1 < len(first) <= _MOST_COLUMNS or not is_even:
        return [], {}
    columns = [" ".join(path) for path in first]
    return columns, {name: [row[path] for path in first] for name, row in rows.items()}


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves SCADA as it is."""
    return text[:1].upper() + text[1:]


def label(identifier: str) -> str:
    return capital(words(identifier))
