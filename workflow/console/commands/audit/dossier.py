"""One notice and all that lies behind it, drawn for the terminal."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from rich.text import Text

from workflow.audit.comparison import Comparison, leaves
from workflow.audit.dossier import Dossier, EventOnRecord
from workflow.console.drawing import came_by
from workflow.console.output import print_table, say, styled
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.wording import counted, listed, local_time, spans, words

_MOST_ROWS = 24
_MOST_POINTS = 10
_DIGEST_SHOWN = 16
_LONGEST_IN_A_LIST = 30


def print_dossier(dossier: Dossier, *, whole: bool) -> None:
    """Long tables are cut short unless `whole`."""
    most = None if whole else _MOST_ROWS
    print_notice(dossier.notice, dossier.hash, whole=whole)
    if dossier.comparison:
        _print_comparison(dossier.comparison, most)
    _print_grounds(dossier, most)


def print_notice(notice: PublishedNotice, record_hash: str, *, whole: bool) -> None:
    most = None if whole else _MOST_ROWS
    say(f"Notice {notice.id}: {notice.title}", "bold")
    if notice.superseded_by:
        say(f"SUPERSEDED by notice {notice.superseded_by}: it no longer stands.", "bold red")
    say(f"{notice.text}\n")
    for label, value, style in _facts(notice, record_hash):
        say(f"{label:<10} {value}", style)
    say()
    _print_items("Details", notice.details, most)
    for name, table in notice.tables.items():
        _print_field(name, table, most)


def _facts(notice: PublishedNotice, record_hash: str) -> Iterator[tuple[str, str, str]]:
    zone = zone_of(notice.rulebook)
    yield "Subject", f"{notice.subject} ({notice.rulebook})", ""
    if notice.periods:
        yield "Periods", spans(notice.periods), ""
    yield "Rule", notice.rule, ""
    yield "From", words(notice.sender), ""
    yield "To", listed(map(words, notice.to)), ""
    yield "Published", local_time(notice.at, zone), ""
    if notice.due is None:
        yield "Due", "no rule sets a time", ""
    elif notice.late:
        lateness = _duration(notice.at - notice.due)
        yield "Due", f"{local_time(notice.due, zone)}, so it was LATE by {lateness}", "bold red"
    else:
        yield "Due", f"{local_time(notice.due, zone)}, so it was in time", ""
    yield "Hash", record_hash, ""


def _duration(span: timedelta) -> str:
    """
    >>> _duration(timedelta(hours=26, seconds=5)), _duration(timedelta(milliseconds=3))
    ('1 day, 2 hours and 5 seconds', 'less than a second')
    """
    minutes, seconds = divmod(span.seconds, 60)
    parts = {"day": span.days, "hour": minutes // 60, "minute": minutes % 60, "second": seconds}
    return listed(counted(n, unit) for unit, n in parts.items() if n) or "less than a second"


def _print_field(name: str, value: Any, most: int | None) -> None:
    """A rulebook's own table, in whichever layout fits its shape."""
    title = words(name).capitalize()
    if isinstance(value, Mapping) and all(key.isdigit() for key in value):
        _print_by_period(title, value, most)
    elif isinstance(value, list) and all(isinstance(row, Mapping) for row in value):
        columns = list({column: None for row in value for column in row})
        rows = [[_plain(row.get(column)) for column in columns] for row in value]
        _print_rows(title, [words(column).capitalize() for column in columns], rows, most)
    else:
        _print_items(title, value, most)


def _print_items(title: str, value: object, most: int | None) -> None:
    items = ((" / ".join(path), _plain(each)) for path, each in leaves(value))
    _print_rows(title, ["Item", "Value"], [item for item in items if item[1]], most)


def _print_by_period(title: str, table: Mapping[str, object], most: int | None) -> None:
    by_period = {
        period: {" ".join(path): _plain(value) for path, value in leaves(own)}
        for period, own in table.items()
    }
    points = list({point: None for own in by_period.values() for point in own})
    if len(points) > _MOST_POINTS:
        cells = [(period, *each) for period, own in by_period.items() for each in own.items()]
        _print_rows(title, ["Period", "Point", "Price"], cells, most, ["Period", "Price"])
    else:
        grid = [[key, *(own.get(each, "") for each in points)] for key, own in by_period.items()]
        _print_rows(title, ["Period", *points], grid, most, ["Period", *points])


def _print_comparison(comparison: Comparison, most: int | None) -> None:
    changes = comparison.changes
    before, after = (
        listed(f"#{each}" for each in ids) for ids in (comparison.provisional, comparison.final)
    )
    title = (
        f"From provisional ({before}) to final ({after}): "
        f"{len(changes):,} of {counted(len(comparison.pairs), 'value')} changed"
    )
    if not changes:
        say(f"{title}\n", "bold")
    elif most and len(changes) > most:
        title += ", largest first"
        changes.sort(key=lambda pair: (pair.difference or Decimal()).copy_abs(), reverse=True)
    rows = [
        (
            pair.period or "",
            pair.point + " reserve" * (pair.table == "reserve_prices"),
            pair.provisional or "none",
            pair.final or "none",
            "" if pair.difference is None else f"{pair.difference:+}",
        )
        for pair in changes
    ]
    numbers = ["Provisional", "Final", "Change"]
    _print_rows(title, ["Period", "Of", *numbers], rows, most, ["Period", *numbers])


def _print_grounds(dossier: Dossier, most: int | None) -> None:
    basis, zone = dossier.notice.basis, dossier.zone
    say(f"Why (decision #{dossier.decision_id})", "bold")
    say(" ".join([dossier.cause, *dossier.decision.remarks]) + "\n")
    events = [
        (f"#{event.id}", local_time(event.at, zone), _event_text(event)) for event in dossier.events
    ]
    _print_rows("Events", ["Record", "Received", "What"], events, None)
    shown = _DIGEST_SHOWN if most else None
    files = [
        (f"#{event.id}", file.name, file.digest[:shown])
        for event in dossier.events
        for file in (event.body.origin.files if event.body.origin else ())
    ]
    _print_rows("Files received", ["Record", "File", "SHA-256"], files, most)
    inputs = [(f"#{each.record_id}", each.origin, each.digest[:shown]) for each in dossier.inputs]
    _print_rows("Inputs", ["Record", "What", "Digest"], inputs, most)
    read = [(f"#{each.id}", each.subject, each.title) for each in dossier.notices_read]
    _print_rows("Other notices read", ["Record", "Subject", "Title"], read, most)
    decision = dossier.decision
    versions = {dossier.notice.rulebook: decision.version, **basis.plugins, **decision.libraries}
    known = [(name, version) for name, version in versions.items() if version]
    _print_rows("Rulebook, plug-ins and libraries", ["Name", "Version"], known, None)
    parameters = [
        (each.name, each.on, _plain(each.value) or "none", "ASSUMED: " * each.assumed + each.source)
        for each in basis.parameters
    ]
    _print_rows("Parameters", ["Name", "On", "Value", "Source"], parameters, None)


def _event_text(event: EventOnRecord) -> Text:
    text = styled(event.body.description, "bold" if event.is_cause else "")
    if event.set_aside:
        text += styled(f" Set aside: {event.set_aside}", "yellow")
    if event.voided_by:
        text += styled(f" VOIDED by #{event.voided_by}.", "bold red")
    for warning in event.body.warnings:
        text += styled(f"\nWarning: {warning.text}", "yellow")
    if event.body.origin:
        text += styled(f"\nIt came {came_by(event.body.origin)}.", "dim")
    return text


def _print_rows(
    title: str,
    headers: list[str],
    rows: Sequence[Sequence[object]],
    most: int | None,
    right: Sequence[str] = (),
) -> None:
    if most and len(rows) > most:
        title += f" ({most} of {len(rows):,} rows; --all shows the rest)"
    if rows:
        print_table(headers, rows[:most], title, right, unbroken=["Record", "Name", "On"])


def _plain(value: object) -> str:
    """
    >>> _plain({"bus": "500", "days": ["a", "b"], "on": True})
    'bus 500; days a, b; on true'
    """
    if isinstance(value, Mapping):
        return "; ".join(f"{key} {_plain(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        items = list(map(_plain, value))
        are_lines = any(isinstance(each, Mapping) for each in value) or any(
            len(each) > _LONGEST_IN_A_LIST for each in items
        )
        return ("\n" if are_lines else ", ").join(items)
    return value if isinstance(value, str) else "" if value is None else json.dumps(value)
