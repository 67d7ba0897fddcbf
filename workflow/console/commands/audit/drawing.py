"""Lists of notices and the compliance report, drawn for the terminal."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from operator import attrgetter

from rich.text import Text

from workflow.audit.compliance import BREACHES, STATUSES, Breach, ComplianceReport, Tally
from workflow.console.output import print_table, say, styled
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.wording import counted, local_time, spans, words


def print_notices(notices: Sequence[PublishedNotice], total: int, which: str) -> None:
    """`which` says what part of the `total` these are, if they are not all."""
    if not notices:
        say("No notice matches.")
        return
    rows = [
        (
            each.id,
            _when(each.at, each.rulebook),
            subject,
            _kind(each),
            each.rule,
            spans(each.periods),
            styled(_when(each.due, each.rulebook)) + styled(" LATE" * each.late, "bold red"),
        )
        for each, subject in zip(notices, _subjects(notices), strict=True)
    ]
    headers = ["ID", "Published", "Subject", "Notice", "Rule", "Periods", "Due"]
    print_table(headers, rows, right=["ID"], unbroken=["ID", "Rule"])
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
    rows = [
        (
            subject,
            words(each.party),
            each.rule,
            each.what
            + (f" #{each.notice_id}" if each.notice_id else "")
            + (f". Reason given: {each.reason}" if each.reason else ""),
            _when(each.due, each.rulebook),
            styled(each.status, "bold red") + styled(f" {_when(each.met_at, each.rulebook)}"),
        )
        for each, subject in zip(latest, _subjects(latest), strict=True)
    ]
    headers = ["Subject", "Party", "Rule", "Owed", "Due", "Outcome"]
    print_table(headers, rows, f"Breaches: {len(breaches):,}", unbroken=["Rule"])
    if len(latest) < len(breaches):
        say(f"These are the latest {len(latest):,}. --breaches or --out gives them all.")


def _kind(notice: PublishedNotice) -> Text:
    mark = f" SUPERSEDED by #{notice.superseded_by}" if notice.superseded_by else ""
    return styled(words(notice.kind)) + styled(mark, "bold red")


def _count(tally: Tally, status: str) -> Text:
    count = tally.counts[status]
    is_breach = status in BREACHES and not tally.assumed
    return styled(f"{count:,}", "dim" if not count else "bold red" if is_breach else "")


def _subjects(rows: Sequence[PublishedNotice | Breach]) -> list[str]:
    """With their rulebooks, where there is more than one."""
    has_many = len({row.rulebook for row in rows}) > 1
    return [f"{row.subject}\n{row.rulebook}" if has_many else row.subject for row in rows]


def _when(instant: datetime | None, rulebook: str) -> str:
    return local_time(instant, zone_of(rulebook)) if instant else ""
