"""Timelines and subjects' standing, drawn for the terminal."""

import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import PurePath
from zoneinfo import ZoneInfo

from rich.text import Text

from workflow.console.output import print_table, say, styled
from workflow.console.periods import print_strip
from workflow.engine import Origin
from workflow.rulebook import SHARED_SUBJECT
from workflow.rulebook.installed import zone_of
from workflow.views import Held, Moment, Owed, SubjectStatus, owed_next
from workflow.views.missing import runs_of
from workflow.warnings import InputWarning
from workflow.wording import counted, listed, local_time, words

_MOST_REPEATED = 2
_STYLES = {
    "event": "cyan",
    "cut_off": "yellow",
    "notice": "green",
    "failure": "bold red",
    "warning": "bold yellow",
    "hold": "bold yellow",
    "void": "bold red",
}


def print_timeline(moments: Sequence[Moment], title: str | None = None) -> None:
    has_many_subjects = len({moment.subject for moment in moments}) > 1
    rows = []
    previous = None
    for moment in moments:
        zone = zone_of(moment.rulebook)
        place = (local_time(moment.at, zone), moment.subject)
        when = "\n".join(place if has_many_subjects else place[:1])
        rows.append(("" if place == previous else when, _label(moment), _detail(moment)))
        previous = place
    first = "When, subject" if has_many_subjects else "When"
    print_table([first, "What", "Detail"], rows, title, unbroken=[first])


def _label(moment: Moment) -> Text:
    label = {
        "cut_off": "cut-off",
        "decision": "",
        "failure": "FAILED",
        "warning": "WARNING",
        "hold": "HELD",
        "event": f"#{moment.record_id} {words(moment.name)}",
        "notice": f"#{moment.record_id} {words(moment.name)}",
    }.get(moment.type, words(moment.name))
    return styled(label, _STYLES.get(moment.type, ""))


def _detail(moment: Moment) -> Text:
    detail = styled(moment.text, "dim" if moment.type == "decision" else "")
    if moment.type == "notice":
        zone = zone_of(moment.rulebook)
        due = f"due {local_time(moment.due, zone)}" if moment.due else ""
        if facts := ", ".join(filter(None, [cited(moment.rule), due])):
            detail.append(styled(f" [{facts}]", "bold"))
        detail.append(" LATE" if moment.late else "", "bold red")
    if mark := taken_back(moment):
        detail.append(f" {mark}", "bold red")
    return detail


def cited(rule: str) -> str:
    """
    >>> cited("3.4"), cited("Part 5"), cited("assumed"), cited("void")
    ('rule 3.4', 'Part 5', 'an assumed rule', '')
    """
    if rule.startswith("Part "):
        return rule
    return {"": "", "void": "", "assumed": "an assumed rule"}.get(rule, f"rule {rule}")


def taken_back(moment: Moment) -> str:
    """The mark for a notice or an event that no longer stands, or else nothing."""
    if moment.superseded_by:
        return f"SUPERSEDED by #{moment.superseded_by}."
    return f"VOIDED by #{moment.voided_by}." if moment.voided_by else ""


def came_by(origin: Origin) -> str:
    sender = f"from the account {origin.account}, by {origin.via}"
    return f"{sender}, reading {_files_in_brief(origin)}" if origin.files else sender


def _files_in_brief(origin: Origin) -> str:
    """Two inputs have the same description, so only their files tell a person which is which."""
    first, *others = (PurePath(file.name) for file in origin.files)
    if not others:
        return str(first)
    if first.parent.name and all(each.parent == first.parent for each in others):
        return f"{len(origin.files)} files in {first.parent}"
    return f"{first} and {counted(len(others), 'other file')}"


def print_shared_holds(held: Sequence[Held], told: Collection[str] | None = None) -> None:
    """A held parameter change belongs to no subject, so no subject's status shows it."""
    for each in held:
        if each.subject == SHARED_SUBJECT:
            say(f"All of {each.rulebook} waits for a change to be approved.", "bold")
            _print_warnings(each.warnings, told)
            say(f"{held_sentence(each)}\n", "bold yellow")


def _print_warnings(warnings: Iterable[InputWarning], told: Collection[str] | None) -> None:
    """After an event, `told` has the texts just shown, and only the latest others are repeated."""
    texts = [each.text for each in warnings if each.text not in (told or ())]
    shown = texts if told is None else texts[-_MOST_REPEATED:]
    for text in shown:
        say(f"WARNING: {text}", "bold yellow")
    if left_out := len(texts) - len(shown):
        say(f"priceclock status shows {counted(left_out, 'earlier warning')} too.", "yellow")


def print_closed(statuses: Iterable[SubjectStatus], told: Collection[str] | None = None) -> None:
    """Subjects that were finished in spite of a warning."""
    for status in statuses:
        if any(warning.text not in (told or ()) for warning in status.warnings):
            say(f"{status.subject} ({status.rulebook}): {status.standing.summary}", "bold")
            _print_warnings(status.warnings, told)
            say("If that was a slip, take its event back with priceclock void.\n")


def held_sentence(held: Held) -> str:
    return (
        f"HELD since {local_time(held.at, zone_of(held.rulebook))}, event #{held.event_id}: "
        f"{held.description}\n  priceclock approve (or void) {shlex.quote(held.subject)} "
        f"--event {held.event_id} --reason TEXT"
    )


def print_missing_days(missing: Mapping[str, Sequence[date]]) -> None:
    for sentence in missing_days_sentences(missing):
        say(f"MISSING: {sentence}", "bold red")


def missing_days_sentences(missing: Mapping[str, Sequence[date]]) -> Iterator[str]:
    for rulebook, days in missing.items():
        if named := runs_of(days):
            count = counted(len(days), "trading day")
            yield f"{rulebook} has no record of {count}: {listed(named)}."


def print_status(status: SubjectStatus, now: datetime, told: Collection[str] | None = None) -> None:
    say(f"{status.subject} ({status.rulebook}): {status.standing.summary}", "bold")
    print_periods(status)
    if status.failure:
        say(f"FAILED: {status.failure}. The next run tries again.", "bold red")
    _print_warnings(status.warnings, told)
    if status.held and status.held.subject == status.subject:
        say(held_sentence(status.held), "bold yellow")
        if len(status.waiting) > 1:
            say(
                f"{len(status.waiting)} events wait in all: {listed(map(words, status.waiting))}. "
                "Without --event, void takes back the latest of them.",
                "yellow",
            )
    elif status.waiting:
        say(f"On record, not yet decided: {', '.join(status.waiting)}", "yellow")
    rows = [
        (
            _when(each, status.zone, status.duty_time(now) if each.type == "duty" else now),
            words(each.party),
            _what(each, status.zone),
            each.rule or "",
        )
        for each in owed_next([status])
    ]
    if rows:
        print_table(["By", "Who", "Owes", "Rule"], rows, unbroken=["By", "Rule"])
    else:
        say()


def print_periods(status: SubjectStatus) -> None:
    print_strip(status.standing.periods, status.trading_day)


def _when(owed: Owed, zone: ZoneInfo, now: datetime) -> Text:
    # An approval is needed by the time that a notice behind it is due.
    at = owed.due if owed.type == "approval" else owed.at
    if at is None:
        return styled("no set time")
    when = local_time(at, zone)
    if owed.assumed:
        return styled(f"{when} (assumed)")
    if owed.is_overdue(now):
        return styled(f"{when} OVERDUE", "bold red")
    return styled(f"{when} UNDECIDED", "bold yellow") if now > at else styled(when)


def _what(owed: Owed, zone: ZoneInfo) -> str:
    if owed.type != "cut_off":
        return owed.what
    return f"cut-off: {owed.what}" + (f"; due by {local_time(owed.due, zone)}" if owed.due else "")
