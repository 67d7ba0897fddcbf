"""Timelines and subjects' standing, drawn for the terminal."""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from rich.text import Text

from workflow.console.output import print_table, say, styled
from workflow.console.periods import print_strip
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.installed import zone_of
from workflow.views import Moment, Owed, SubjectStatus, owed_next
from workflow.wording import local_time, words

_STYLES = {"event": "cyan", "cut_off": "yellow", "notice": "green", "failure": "bold red"}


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
        "notice": f"#{moment.record_id} {words(moment.name)}",
    }.get(moment.type, words(moment.name))
    return styled(label, _STYLES.get(moment.type, ""))


def _detail(moment: Moment) -> Text:
    detail = styled(moment.text, "dim" if moment.type == "decision" else "")
    if moment.type == "notice":
        zone = zone_of(moment.rulebook)
        due = f", due {local_time(moment.due, zone)}" if moment.due else ""
        detail.append(styled(f" [rule {moment.rule}{due}]" if moment.rule else "", "bold"))
        detail.append(" LATE" if moment.late else "", "bold red")
    return detail


def print_status(status: SubjectStatus, now: datetime) -> None:
    say(f"{status.subject} ({status.rulebook}): {status.standing.summary}", "bold")
    print_periods(status)
    if status.failure:
        say(f"FAILED: {status.failure}. The next run tries again.", "bold red")
    if status.waiting:
        say(f"On record, not yet decided: {', '.join(status.waiting)}", "yellow")
    rows = [
        (
            _when(each, status.zone, now),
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
    is_installed = status.rulebook in RULEBOOKS.names()
    day = RULEBOOKS[status.rulebook].trading_day(status.subject) if is_installed else None
    print_strip(status.standing.periods, day)


def _when(owed: Owed, zone: ZoneInfo, now: datetime) -> Text:
    if owed.at is None:
        return styled("no set time")
    when = local_time(owed.at, zone)
    if owed.assumed:
        return styled(f"{when} (assumed)")
    if owed.is_overdue(now):
        return styled(f"{when} OVERDUE", "bold red")
    return styled(f"{when} UNDECIDED", "bold yellow") if now > owed.at else styled(when)


def _what(owed: Owed, zone: ZoneInfo) -> str:
    if owed.type == "duty":
        return owed.what
    return f"cut-off: {owed.what}" + (f"; due by {local_time(owed.due, zone)}" if owed.due else "")
