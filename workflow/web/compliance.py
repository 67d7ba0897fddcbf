"""The compliance report in words: what was owed, what held it up, and what the party said."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import select

from workflow.audit.compliance import Breach, ComplianceReport, compliance_report
from workflow.errors import BadInput
from workflow.rulebook import PublishedNotice
from workflow.rulebook.installed import publisher_of, zone_of
from workflow.store.event_log import action_of, decision_of
from workflow.store.records import Record, to_micros
from workflow.store.store import superseded_among
from workflow.store.tables import DUTIES, RECORDS
from workflow.views import subject_status
from workflow.views.past import position_as_of
from workflow.web.formats import between
from workflow.web.visit import Visit
from workflow.wording import listed, local_time, words

_PARTICULARS = re.compile(r",? (?:for|in|of|on) (?:periods? |claim )?[0-9].*")
_MOST_WORDINGS = 3


class Delay(NamedTuple):
    """What the trail shows of why a notice was late. It is no finding of fault in law."""

    party: str
    """Who had the next move when the notice fell due."""
    text: str


class ExplainedBreach(NamedTuple):
    breach: Breach
    delay: Delay | None
    statements: Sequence[str]
    superseded_by: int | None = None

    @property
    def held_up_by(self) -> str:
        return self.delay.party if self.delay else self.breach.party

    def to_json(self) -> dict[str, Any]:
        return {
            **self.breach.to_json(),
            "held_up_by": self.held_up_by,
            "cause": self.delay and self.delay.text,
            "statements": list(self.statements),
            "superseded_by": self.superseded_by,
        }


def report_for(visit: Visit, **filters: str | None) -> ComplianceReport:
    viewer, party = visit.viewer, filters.get("party")
    if not viewer.is_staff:
        if party and not viewer.speaks_for(party):
            raise BadInput(f"this token shows only the duties of {viewer.party}")
        # The report's own filter ignores case, and would suggest other parties' names.
        filters["party"] = None
    report = compliance_report(visit.store, visit.now, as_of=visit.as_of, **filters)
    return replace(
        report,
        tallies=[each for each in report.tallies if viewer.speaks_for(each.party)],
        breaches=[each for each in report.breaches if viewer.speaks_for(each.party)],
    )


def explained(visit: Visit, breaches: Iterable[Breach]) -> Iterator[ExplainedBreach]:
    for breach in breaches:
        position = position_as_of(visit.store, breach.rulebook, breach.subject, visit.as_of)
        if breach.notice_id:
            reasons = [f"{words(breach.party)}: {breach.reason}"] if breach.reason else []
            delay = delay_of(visit, position.records, breach.notice_id)
            correction = superseded_among(position.records).get(breach.notice_id)
            yield ExplainedBreach(breach, delay, reasons, correction)
            continue
        duties = position.decision.standing.duties if position.decision else []
        key = (breach.party, breach.rule, breach.what, breach.due)
        own = (each for each in duties if (each.party, each.rule, each.what, each.due) == key)
        yield ExplainedBreach(breach, None, [note for duty in own for note in duty.notes])


def excused_for(visit: Visit, report: ComplianceReport) -> list[ExplainedBreach]:
    """The report's duties that were excused, earliest first. Their statements are worth reading."""
    owers = {(each.rulebook, each.party) for each in report.tallies if each.counts["excused"]}
    if not owers:
        return []
    duty, record = DUTIES.c, RECORDS.c
    excused = select(duty.rulebook, duty.subject).where(duty.status == "excused")
    # A statement that stood at an earlier instant may have been voided since.
    voided = select(record.rulebook, record.subject).where(
        record.type == "action", record.kind == "void"
    )
    with visit.store.database.reading() as connection:
        keys = connection.execute(excused.union(voided)).all()
    found = [
        ExplainedBreach(
            Breach._make(
                (
                    *key,
                    each.party,
                    each.rule,
                    each.what,
                    "excused",
                    each.due,
                    each.met_at,
                    None,
                    None,
                )
            ),
            None,
            each.notes,
        )
        for key in keys
        if (status := subject_status(visit.store, key.rulebook, key.subject, visit.as_of))
        for each in status.standing.duties
        if each.closed_as == "excused" and (key.rulebook, each.party) in owers
        if each.due and report.due.holds(to_micros(each.due), key.rulebook)
    ]
    return sorted(found, key=lambda each: (each.breach.due, each.breach[:5]))


def delay_of(visit: Visit, records: Sequence[Record], notice_id: int) -> Delay:
    """`records` are those of the late notice's subject."""
    notice = next(each for each in records if each.id == notice_id)
    earlier = [each for each in records if each.id < notice_id]
    decided = [each for each in earlier if each.type == "decision"]
    cause = decision_of(decided[-1]).cause
    publisher, when = publisher_of(notice.rulebook), local_time(cause.at, zone_of(notice.rulebook))
    if cause.type == "void":
        return Delay(publisher, "It went out when a void had the subject decided again.")
    awaited = [each for each in earlier if each.type == "event" and each.instant == cause.at]
    if awaited and awaited[-1].at > (notice.due or 0):
        event = awaited[-1]
        if not visit.sees(event):
            return Delay(
                "another party", f"What called for it came only at {when}, after its time."
            )
        party = event.parties.strip() or publisher
        text = f"It waited for the {words(party)}'s {words(event.kind)}, which came only at {when}."
        if any((each.type, each.kind) == ("action", "void") for each in earlier):
            text += " An earlier event of the subject had been voided."
        return Delay(party, text)
    text = (
        f"The {'cut-off fell' if cause.cut_off else 'event came'} at {when}, and its decision was "
        f"recorded {between(cause.at, notice.instant)} later."
    )
    since = [each for each in earlier if each.id > (decided[-2].id if decided[1:] else 0)]
    if any(each.type == "failure" and visit.sees(each) for each in since):
        text += " An attempt to decide it failed meanwhile."
    if any((each.type, each.kind) == ("action", "approve") for each in since):
        text += " An event was held for approval meanwhile."
    return Delay(publisher, text)


def late_reason(visit: Visit, records: Sequence[Record], notice: PublishedNotice) -> str | None:
    """Why the notice was late, as its publisher last recorded it. Only staff see that record."""
    given = (each for each in records if each.kind == "late_reason" and visit.sees(each))
    actions = [action_of(each) for each in given if each.type == "action"]
    return next((each.reason for each in reversed(actions) if notice.id in each.record_ids), None)


def duty_words(visit: Visit) -> dict[tuple[str, str, str], str]:
    """What is owed, by rulebook, party and rule."""
    duty, notice = DUTIES.c, RECORDS.c
    owed = (duty.rulebook, duty.party, duty.rule, duty.what)
    published = select(notice.rulebook, notice.rule, notice.kind).where(notice.type == "notice")
    with visit.store.database.reading() as connection:
        duties = connection.execute(select(*owed).distinct().order_by(duty.what)).all()
        notices = connection.execute(published.distinct().order_by(notice.kind)).all()
    kinds = defaultdict(list)
    for rulebook, rule, kind in notices:
        kinds[rulebook, publisher_of(rulebook), rule].append(words(kind))
    wordings = defaultdict(list)
    for rulebook, party, rule, what in duties:
        wordings[rulebook, party, rule].append(what)
    found = {key: in_general(own) for key, own in wordings.items()}
    # A publisher can owe both a duty and a notice under one rule, and one tally counts both.
    for key, own in kinds.items():
        found[key] = "; ".join(filter(None, [found.get(key), f"{listed(own)} notice"]))
    return found


def in_general(wordings: Sequence[str]) -> str:
    """One phrase for a rule's duties, without the periods or the month that each one names.

    >>> in_general(["revised data for period 3", "revised data for periods 4-5", "a report"])
    'revised data; a report'
    """
    general = dict.fromkeys(_PARTICULARS.sub("", each) for each in wordings)
    return "; ".join([*general][:_MOST_WORDINGS])
