"""Where subjects stand, now or at a past instant."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Select, select

from workflow.clock import Clock
from workflow.rulebook import Duty, Standing
from workflow.rulebook.installed import zone_of
from workflow.store import Store
from workflow.store.bodies import DecisionBody
from workflow.store.position import Position
from workflow.store.records import Record, to_micros
from workflow.store.tables import RECORDS, SUBJECTS
from workflow.wording import iso_time

_UNDECIDED = Standing(state="waiting", summary="no event has been decided yet")


@dataclass(frozen=True)
class SubjectStatus:
    rulebook: str
    subject: str
    standing: Standing
    is_open: bool
    waiting: list[str]
    """Events on record that have not been decided."""
    failure: str | None

    @property
    def zone(self) -> ZoneInfo:
        return zone_of(self.rulebook)

    @property
    def owed(self) -> list[Duty]:
        """Open duties, soonest first, then those with no time."""
        duties = [duty for duty in self.standing.duties if duty.is_open]
        return sorted(duties, key=lambda duty: (duty.due is None, duty.due))

    def to_json(self, now: datetime) -> dict[str, Any]:
        zone, standing = self.zone, self.standing
        return {
            "rulebook": self.rulebook,
            "subject": self.subject,
            "state": standing.state,
            "summary": standing.summary,
            "open": self.is_open,
            "periods": standing.periods,
            "cut_offs": [
                {
                    "name": cut_off.name,
                    "what": cut_off.what,
                    "at": iso_time(cut_off.at, zone),
                    "due": iso_time(cut_off.due, zone),
                }
                for cut_off in standing.cut_offs
            ],
            "duties": [
                {
                    **duty.model_dump(include={"party", "rule", "what", "assumed", "notes"}),
                    "due": iso_time(duty.due, zone),
                    "met_at": iso_time(duty.met_at, zone),
                    "status": duty.status(now),
                }
                for duty in standing.duties
            ],
            "waiting": self.waiting,
            "failure": self.failure,
        }


def present(store: Store, clock: Clock) -> datetime:
    """The time by which to call a duty overdue. A replay's present is its last record."""
    identity = store.identity()
    last = store.record(store.head()) if identity and identity.mode == "replay" else None
    return last.instant if last else clock.now()


def subject_status(
    store: Store, rulebook: str, subject: str, as_of: datetime | None = None
) -> SubjectStatus | None:
    """None if the store had nothing about the subject."""
    return status_at(position_as_of(store, rulebook, subject, as_of))


def position_as_of(store: Store, rulebook: str, subject: str, as_of: datetime | None) -> Position:
    position = store.position(rulebook, subject)
    if as_of is None:
        return position
    return replace(position, records=[each for each in position.records if each.instant <= as_of])


def status_at(position: Position) -> SubjectStatus | None:
    if not position.records:
        return None
    return SubjectStatus(
        position.rulebook,
        position.subject,
        position.decision.standing if position.decision else _UNDECIDED,
        position.is_open,
        [record.kind for record in position.waiting],
        position.failure.error if position.failure else None,
    )


def open_subjects(store: Store, as_of: datetime | None = None) -> list[SubjectStatus]:
    wanted: ColumnElement[bool] = SUBJECTS.c.closed_at.is_(None)
    if as_of:
        then = to_micros(as_of)
        wanted = (SUBJECTS.c.opened_at <= then) & (wanted | (SUBJECTS.c.closed_at > then))
    found = statuses_of(store, select(SUBJECTS).where(wanted), as_of)
    still_open = [status for status in found if status.is_open]
    return sorted(still_open, key=lambda status: (status.rulebook, status.subject))


def statuses_of(store: Store, query: Select[Any], as_of: datetime | None) -> list[SubjectStatus]:
    """Of the rows of `SUBJECTS` that a query selects, in its order."""
    with store.database.reading() as connection:
        rows = connection.execute(query).all()
    # With nothing to wake for, no event waits and nothing has failed. The last decision then says
    # it all, and the subject's other records, which may be hundreds, need not be read.
    at_rest = [row.decision_id for row in rows if row.wake_at is None]
    known = {
        record.id: _as_decided(record)
        for record in store.records(RECORDS.c.id.in_(at_rest))
        if as_of is None or record.instant <= as_of
    }
    statuses = (
        known.get(row.decision_id) or subject_status(store, row.rulebook, row.subject, as_of)
        for row in rows
    )
    return [status for status in statuses if status]


def _as_decided(decision: Record) -> SubjectStatus:
    standing = DecisionBody.model_validate_json(decision.body).standing
    return SubjectStatus(decision.rulebook, decision.subject, standing, standing.is_open, [], None)
