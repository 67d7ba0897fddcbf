"""Lists of notices and the compliance report, drawn for the terminal."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

from rich.text import Text

from workflow.audit.compliance import BREACHES, STATUSES, Breach, ComplianceReport, Tally
from workflow.console.output import print_table, say, styled
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.wording import counted, local_time, spans, words

_Row = TypeVar("_Row", PublishedNotice, Breach)


def print_notices(notices: Sequence[PublishedNotice], total: int, which: str) -> None:
    """`which` says what part of the `total` these are, if they are not all."""
    if not notices:
        say("No notice matches.")
        return
    headers = ["ID", "Published", "Subject", "Notice", "Rule", "Periods", "Due"]
    for rulebook, own in _by_rulebook(notices).items():
        rows = [
            (
                each.id,
                _when(each.at, rulebook),
                each.subject,
                _kind(each),
                each.rule,
                spans(each.periods),
                styled(_when(each.due, rulebook, beside=each.at))
                + styled(" LATE" if each.late else "", "bold red"),
            )
            for each in own
        ]
        print_table(headers, rows, rulebook, right=["ID"], unbroken=["ID", "Published"])
    if len(notices) < total:
        say(f"The {which} {len(notices):,} of {total:,} notices. --limit or --out gives more.")
    else:
        say(f"{counted(total, 'notice')}, {sum(each.late for each in notices):,} late.")


def print_tallies(report: ComplianceReport) -> None:
    since, until = report.due.since, report.due.until
    span = (f" from {since}" if since else "") + (f" to {until}" if until else "")
    if not report.tallies:
        say(f"No duty fell due{span}.")
    for rulebook, group in groupby(report.tallies, attrgetter("rulebook")):
        tallies = list(group)
        statuses = [
            status
            for status in STATUSES
            if status in ("met", "late", "missed") or any(each.counts[status] for each in tallies)
        ]
        rows = [
            (
                words(tally.party),
                (tally.rule or "not yet decided") + " (assumed target)" * tally.assumed,
                *(_count(tally, status) for status in statuses),
                f"{tally.total:,}",
            )
            for tally in tallies
        ]
        numbers = [*map(str.capitalize, statuses), "Total"]
        print_table(["Party", "Rule", *numbers], rows, f"Duties due{span}: {rulebook}", numbers)


def print_breaches(breaches: Sequence[Breach], most: int | None, *, is_whole: bool) -> None:
    """`is_whole` is false if trading days are missing, about which nothing can be said."""
    if not breaches:
        say("No breach." if is_whole else "The days on record show no breach.", "green" * is_whole)
        return
    latest = breaches[-most:] if most else breaches
    say(f"Breaches: {len(breaches):,}\n", "bold")
    headers = ["Subject", "Party", "Rule", "Owed", "Due", "Outcome"]
    for rulebook, own in _by_rulebook(latest).items():
        rows = [
            (
                each.subject,
                words(each.party),
                each.rule,
                each.what
                + (f" #{each.notice_id}" if each.notice_id else "")
                + (f". Reason given: {each.reason}" if each.reason else ""),
                _when(each.due, rulebook),
                styled(each.status, "bold red")
                + styled(f" {_when(each.met_at, rulebook, beside=each.due)}"),
            )
            for each in own
        ]
        print_table(headers, rows, rulebook, unbroken=["Rule"])
    if len(latest) < len(breaches):
        say(f"These are the latest {len(latest):,}. --breaches or --out gives them all.")


def _kind(notice: PublishedNotice) -> Text:
    mark = f" SUPERSEDED by #{notice.superseded_by}" if notice.superseded_by else ""
    return styled(words(notice.kind)) + styled(mark, "bold red")


def _count(tally: Tally, status: str) -> Text:
    count = tally.counts[status]
    is_breach = status in BREACHES and not tally.assumed
    return styled(f"{count:,}", "dim" if not count else "bold red" if is_breach else "")


def _by_rulebook(rows: Sequence[_Row]) -> dict[str, list[_Row]]:
    """Each rulebook gets its own table, since a column for it leaves too little room."""
    grouped: dict[str, list[_Row]] = {}
    for row in rows:
        grouped.setdefault(row.rulebook, []).append(row)
    return grouped


def _when(instant: datetime | None, rulebook: str, beside: datetime | None = None) -> str:
    """Without the weekday, and without the date if it is that of the time `beside` it."""
    if instant is None:
        return ""
    zone = zone_of(rulebook)
    _, day, time = local_time(instant, zone).split()
    is_same_day = beside and beside.astimezone(zone).date() == instant.astimezone(zone).date()
    return time if is_same_day else f"{day} {time}"
