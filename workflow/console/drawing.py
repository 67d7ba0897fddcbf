"""Timelines and subjects' standing, drawn for the terminal."""

from collections.abc import Sequence
from datetime import datetime

from rich.text import Text

from workflow.console.output import print_table, say, show, styled
from workflow.rulebook import RULEBOOKS
from workflow.views import Moment, SubjectStatus
from workflow.wording import local_time, spans, words

_STYLES = {"event": "cyan", "cut_off": "yellow", "notice": "green", "failure": "bold red"}
# A mark for each state too, so that the strip reads without colour.
_MARKS = (("█", "green"), ("▒", "red"), ("░", "yellow"), ("▓", "magenta"), ("·", "cyan"))


def print_timeline(moments: Sequence[Moment], title: str | None = None) -> None:
    has_many_subjects = len({moment.subject for moment in moments}) > 1
    rows = []
    previous = None
    for moment in moments:
        zone = RULEBOOKS[moment.rulebook].zone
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
        zone = RULEBOOKS[moment.rulebook].zone
        due = f", due {local_time(moment.due, zone)}" if moment.due else ""
        detail.append(styled(f" [rule {moment.rule}{due}]" if moment.rule else "", "bold"))
        detail.append(" LATE" if moment.late else "", "bold red")
    return detail


def print_status(status: SubjectStatus, now: datetime) -> None:
    say(f"{status.subject} ({status.rulebook}): {status.standing.summary}", "bold")
    if status.standing.periods:
        _print_strip(status.standing.periods)
    if status.failure:
        say(f"FAILED: {status.failure}. The next run tries again.", "bold red")
    if status.waiting:
        say(f"On record, not yet decided: {', '.join(status.waiting)}", "yellow")
    publisher = RULEBOOKS[status.rulebook].publisher
    next_up = [(duty.due, duty.party, duty.what, duty.rule, duty.assumed) for duty in status.owed]
    for cut_off in status.standing.cut_offs:
        due = f"; due by {local_time(cut_off.due, status.zone)}" if cut_off.due else ""
        next_up.append((cut_off.at, publisher, f"cut-off: {cut_off.what}{due}", "", False))
    next_up.sort(key=lambda each: (each[0] is None, each[0]))
    rows = [
        (_when(due, status, now, is_law=not assumed), words(party), what, rule)
        for due, party, what, rule, assumed in next_up
    ]
    if rows:
        print_table(["By", "Who", "Owes", "Rule"], rows, unbroken=["By", "Rule"])
    else:
        say()


def _when(due: datetime | None, status: SubjectStatus, now: datetime, *, is_law: bool) -> Text:
    if due is None:
        return styled("no set time")
    when = local_time(due, status.zone)
    if not is_law:
        return styled(f"{when} (assumed)")
    return styled(f"{when} OVERDUE", "bold red") if now > due else styled(when)


def _print_strip(periods: dict[str, list[int]]) -> None:
    by_size = sorted(periods, key=lambda state: -len(periods[state]))
    marks = {state: _MARKS[place % len(_MARKS)] for place, state in enumerate(by_size)}
    in_order = sorted((period, state) for state, own in periods.items() for period in own)
    show(Text.assemble(*(marks[state] for _, state in in_order)))
    legend = (
        Text.assemble(marks[state], styled(f" {words(state)}: {spans(periods[state])}"))
        for state in by_size
    )
    show(Text("   ").join(legend))
