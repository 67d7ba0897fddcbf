"""All that the trail says about one notice."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from workflow.audit.comparison import Comparison, compare_prices
from workflow.audit.faults import unless_damaged
from workflow.audit.search import read_notice, read_notices
from workflow.errors import BadInput
from workflow.rulebook import SHARED_SUBJECT, PublishedNotice
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.store.bodies import DecisionBody, EventBody
from workflow.store.position import Position
from workflow.store.records import Record
from workflow.wording import iso_time, local_time, words


class NoSuchNotice(BadInput):
    """The id is not that of a notice in this store."""


class EventOnRecord(NamedTuple):
    id: int
    at: datetime
    body: EventBody
    is_shared: bool
    is_cause: bool
    """Whether it called for the decision."""
    set_aside: str | None
    """Why it was left without effect, if it was."""
    voided_by: int | None = None
    """The id of the record that took it back, before this notice or since."""


class Input(NamedTuple):
    digest: str
    origin: str
    """Where it came from, as a phrase."""
    record_id: int
    """The first record, of this subject or a shared event, that names it."""


@dataclass(frozen=True)
class Dossier:
    notice: PublishedNotice
    """The notice has its tables. Its `basis` names the plug-ins and the parameters."""
    hash: str
    decision_id: int
    decision: DecisionBody
    events: list[EventOnRecord]
    """The subject's own and the shared ones that the decision had seen, oldest first."""
    inputs: list[Input]
    notices_read: list[PublishedNotice]
    """Other notices that the decision rests on, without their tables."""
    comparison: Comparison | None
    """A final notice against the provisional ones before it, or the other way about."""

    @property
    def zone(self) -> ZoneInfo:
        return zone_of(self.notice.rulebook)

    @property
    def cause(self) -> str:
        """What called for the decision, as a sentence."""
        cause = self.decision.cause
        when = local_time(cause.at, self.zone)
        if cause.cut_off:
            fell = local_time(cause.cut_off.at, self.zone)
            return f"The cut-off of {fell}, which decides: {cause.cut_off.what}."
        if cause.type == "void":
            return f"The void of {local_time(self.decision.now, self.zone)}."
        if cause.type == "withdrawal":
            return f"The withdrawal of the {words(cause.name)} event received {when}."
        return f"The {words(cause.name)} event received {when}."

    def to_json(self) -> dict[str, Any]:
        """The notice's public form, with what lies behind it under further keys."""
        zone, decision, basis = self.zone, self.decision, self.notice.basis
        return {
            **self.notice.to_json(zone),
            "hash": self.hash,
            "decision": {
                "id": self.decision_id,
                "cause": {
                    "type": decision.cause.type,
                    "name": decision.cause.name,
                    "at": iso_time(decision.cause.at, zone),
                },
                "remarks": decision.remarks,
                "state": decision.standing.state,
                "version": decision.version,
                "libraries": decision.libraries,
                "warnings": [each._asdict() for each in decision.warnings_so_far],
            },
            "events": [
                {
                    "id": event.id,
                    "at": iso_time(event.at, zone),
                    **event.body.model_dump(include={"event", "description", "fields", "origin"}),
                    "warnings": [each._asdict() for each in event.body.warnings],
                    "voided_by": event.voided_by,
                    "shared": event.is_shared,
                    "cause": event.is_cause,
                    "set_aside": event.set_aside,
                }
                for event in self.events
            ],
            "inputs": [each._asdict() for each in self.inputs],
            "notices_read": basis.notices,
            "plugins": basis.plugins,
            "parameters": [each.model_dump(mode="json") for each in basis.parameters],
            "provisional_to_final": self.comparison.to_json() if self.comparison else None,
        }


def dossier_of(store: Store, notice_id: int) -> Dossier:
    """Raises `NoSuchNotice`."""
    record = notice_record(store, notice_id)
    with unless_damaged(f"the records behind notice {notice_id}"):
        return _gather(store, record)


def notice_record(store: Store, notice_id: int) -> Record:
    record = store.record(notice_id)
    if record is None or record.type != "notice":
        instead = f" (that record's type is {record.type})" if record else ""
        raise NoSuchNotice(f"there is no notice {notice_id}{instead}: see priceclock audit list")
    return record


def _gather(store: Store, record: Record) -> Dossier:
    notice = read_notice(store, record, with_tables=True)
    position = store.position(record.rulebook, record.subject)
    earlier = [each for each in position.log.records if each.id < record.id]
    decided = [each for each in earlier if each.type == "decision"]
    decisions = [DecisionBody.model_validate_json(each.body) for each in decided]
    shared = position.shared[: notice.basis.shared_events]
    inputs = [_input(digest, [*earlier, *shared]) for digest in notice.basis.inputs]
    read = (store.record(each) for each in notice.basis.notices)
    return Dossier(
        notice,
        record.hash,
        decided[-1].id,
        decisions[-1],
        _events(position, decisions),
        sorted(inputs, key=lambda each: each.record_id),
        [read_notice(store, each) for each in read if each],
        _comparison(store, notice, position.log.records),
    )


def _events(position: Position, decisions: Sequence[DecisionBody]) -> list[EventOnRecord]:
    decision = decisions[-1]
    own = list(position.log.events.values())[: decision.basis.events]
    shared = position.shared[: decision.basis.shared_events]
    set_aside = {
        own[each.basis.events - 1].id: each.set_aside for each in decisions if each.set_aside
    }
    voided = {
        log.events[number].id: void.id
        for log in (position.log, position.shared_log)
        for number, void in log.voided.items()
    }
    by_type = {"event": own[-1:], "withdrawal": own[-1:], "shared_event": shared[-1:]}
    causes = by_type.get(decision.cause.type, [])
    return [
        EventOnRecord(
            each.id,
            each.instant,
            EventBody.model_validate_json(each.body),
            each.subject == SHARED_SUBJECT,
            each in causes,
            set_aside.get(each.id),
            voided.get(each.id),
        )
        for each in sorted([*own, *shared], key=lambda each: (each.at, each.id))
    ]


def _input(digest: str, records: Sequence[Record]) -> Input:
    holders = [each for each in records if digest in each.digests]
    if event := next((each for each in holders if each.type == "event"), None):
        return Input(digest, f"given with the {words(event.kind)} event", event.id)
    return Input(digest, "an earlier result", holders[0].id)


def _comparison(
    store: Store, notice: PublishedNotice, records: Sequence[Record]
) -> Comparison | None:
    if notice.price_status is None:
        return None
    is_final = notice.price_status == "final"
    candidates = [
        record
        for record in records
        if record.type == "notice"
        and (record.id < notice.id if is_final else record.id > notice.id)
    ]
    wanted = [
        record
        for record, other in zip(candidates, read_notices(store, candidates), strict=True)
        if other.price_status not in (None, notice.price_status)
        and (not notice.periods or set(other.periods) & set(notice.periods))
    ]
    return compare_prices([notice, *read_notices(store, wanted, with_tables=True)])
