"""`priceclock explain`: one subject's story in plain sentences."""

from collections.abc import Iterator
from datetime import datetime

from workflow.clock import SystemClock
from workflow.console.drawing import came_by, cited, held_sentence, print_periods, taken_back
from workflow.console.options import DEFAULT_DB, Db, Json, RulebookName, Subject
from workflow.console.output import print_json, say
from workflow.console.stores import find_subject, open_to_read
from workflow.engine.previews import preview
from workflow.errors import BadInput, PluginFailed
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, Duty
from workflow.store import Store
from workflow.store.tables import RECORDS
from workflow.views import Moment, SubjectStatus, held_events, moments, present, subject_status
from workflow.wording import local_time, words

_VERDICTS = {
    "met": "Met",
    "late": "Late",
    "open": "Open",
    "overdue": "Overdue",
    "missed": "Missed",
    "excused": "Excused",
    "released": "No longer needed",
    "unrecorded": "Not recorded",
}


def explain(
    subject: Subject,
    rulebook: RulebookName = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Tell what happened and under which rule, and what happens next if nobody acts."""
    with open_to_read(db, must_exist=True) as store:
        key, now = find_subject(store, subject, rulebook), present(store, SystemClock())
        if key[1] == SHARED_SUBJECT:
            _explain_shared(store, key[0], as_json)
            return
        status = subject_status(store, *key)
        assert status is not None
        story = {
            "happened": [_told(each) for each in moments(store.position(*key).records)],
            "duties": [_verdict(duty, status, now) for duty in status.standing.duties],
            "next": list(_outlook(store, status, now)),
        }
    if as_json:
        print_json({**status.to_json(now), "explanation": story})
        return
    say(f"{status.subject} ({status.rulebook}): {status.standing.summary}.", "bold")
    print_periods(status)
    _print_story(story)


def _explain_shared(store: Store, rulebook: str, as_json: bool) -> None:
    """Parameter changes have no state and no duties, only a history."""
    key = (rulebook, SHARED_SUBJECT)
    records = store.records(RECORDS.c.rulebook == rulebook, RECORDS.c.subject == SHARED_SUBJECT)
    held = [each for each in held_events(store) if (each.rulebook, each.subject) == key]
    story = {
        "happened": [_told(each) for each in moments(records)],
        "duties": [],
        "next": [held_sentence(each) for each in held],
    }
    if as_json:
        print_json({"rulebook": rulebook, "subject": SHARED_SUBJECT, "explanation": story})
    else:
        say(f"What all of {rulebook}'s subjects share.", "bold")
        _print_story(story)


def _print_story(story: dict[str, list[str]]) -> None:
    for heading, sentences in zip(("What happened", "Duties", "Next"), story.values(), strict=True):
        if sentences:
            say(f"\n{heading}", "bold")
            say("\n".join(f"- {sentence}" for sentence in sentences))


def _told(moment: Moment) -> str:
    book = RULEBOOKS[moment.rulebook]
    when = local_time(moment.at, book.zone)
    mark = f" {taken_back(moment)}".rstrip()
    if moment.type != "notice":
        lead = "Warning: " if moment.type == "warning" else ""
        facts = [f"event #{moment.record_id}"] if moment.type == "event" else []
        facts += [came_by(moment.origin)] if moment.origin else []
        return f"{when}: {lead}{moment.text}" + (f" [{', '.join(facts)}]" if facts else "") + mark
    timing = ""
    if moment.due:
        verdict = "late" if moment.late else "in time"
        timing = f", {verdict} for {local_time(moment.due, book.zone)}"
    under = f" under {rule}" if (rule := cited(moment.rule)) else ""
    return (
        f"{when}: The {words(book.publisher)} published notice {moment.record_id}{under}"
        f"{timing}. {moment.text}{mark}"
    )


def _verdict(duty: Duty, status: SubjectStatus, now: datetime) -> str:
    target = "an assumed target of" if duty.assumed else "due"
    due = f", {target} {local_time(duty.due, status.zone)}" if duty.due else ""
    given = f", given {local_time(duty.met_at, status.zone)}" if duty.met_at else ""
    notes = "".join(f" Statement by the {note}" for note in duty.notes)
    verdict = _VERDICTS[duty.status(status.duty_time(now))]
    return (
        f"{verdict}: from the {words(duty.party)}, {duty.what} "
        f"(rule {duty.rule}){due}{given}.{notes}"
    )


def _outlook(store: Store, status: SubjectStatus, now: datetime) -> Iterator[str]:
    """The next cut-off is tried on the rulebook itself, so the forecast cannot drift from it."""
    if status.held:
        yield held_sentence(status.held)
        return
    if status.failure:
        yield f"The last attempt failed ({status.failure}). The next run tries again."
        return
    try:
        decision = preview(store, status.rulebook, status.subject, now)
    except (BadInput, PluginFailed) as error:
        yield f"The next cut-off cannot be decided as things stand: {error}"
        return
    if decision is None or decision.body.cause.cut_off is None:
        if status.waiting or status.standing.cut_offs:
            yield "Events are on record that have not been decided: use priceclock run."
        else:
            yield "No cut-off is set" + (": it waits for an event." if status.is_open else ".")
        return
    at = decision.body.cause.cut_off.at
    when = local_time(at, status.zone)
    lead = f"The cut-off of {when} has passed. At the next run" if at <= now else f"At {when}"
    yield f"{lead}, if nobody acts: {' '.join(decision.body.remarks) or 'the window closes.'}"
    for notice in decision.notices:
        due = f", due by {local_time(notice.due, status.zone)}" if notice.due else ""
        yield f"Then, under {cited(notice.rule)}{due}: {notice.title}. {notice.text}"
