"""Warning of a case that says, in its names or its notes, that it is for another day."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from workflow.tables import BadTable, Column, Sheet, days_named, notes_in
from workflow.warnings import warn


def warn_of_other_days(
    path: Path, sheets: Iterable[tuple[Sheet, Sequence[Column]]], day: date, *, is_sent: bool
) -> None:
    """Each sheet comes with its table's columns, or with none if it holds only notes.

    The folder above a case that `is_sent` to the inbox is ours, and says nothing of the case.
    """
    name = path.absolute().name
    if not is_sent and not days_named(name):
        name = str(Path(path.parent.name, name))
    labels, remarks = {f"The name {name}": name}, {}
    for sheet, columns in sheets:
        labels[f"The name {sheet.file}"] = sheet.file
        # A table that cannot be read is reported when it is read.
        with suppress(BadTable):
            notes = notes_in(sheet, columns)
            labels[f"The title of {sheet.file}"] = notes.title
            remarks[f"A note in {sheet.file}"] = notes.remarks
    # Notes often speak of other days, so they count only where nothing names the right one.
    if not _warn_of(labels, day) and not any(day in _days(each) for each in remarks.values()):
        _warn_of(remarks, day)


def _warn_of(texts: Mapping[str, str], day: date) -> bool:
    """Warn once of each other day. The result says whether any text names a day at all."""
    others: dict[date, str] = {}
    named = {where: days for where, text in texts.items() if (days := _days(text))}
    for where, days in named.items():
        if day not in days:
            others.setdefault(days[0], where)
    for other, where in others.items():
        warn("other_day", f"{where} gives the date {other}, but the trading day is {day}.")
    return bool(named)


def _days(text: str) -> list[date]:
    return [each for readings in days_named(text) for each in readings]
