"""Where subjects stand, now or at a past instant."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import or_, select

from workflow.clock import Clock
from workflow.rulebook import RULEBOOKS, Duty, Standing
from workflow.store import Store
from workflow.store.records import to_micros
from workflow.store.tables import SUBJECTS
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
        return RULEBOOKS[self.rulebook].zone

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
    position = store.position(rulebook, subject)
    if as_of:
        by_then = [record for record in position.records if record.instant <= as_of]
        position = replace(position, records=by_then)
    if not position.records:
        return None
    return SubjectStatus(
        rulebook,
        subject,
        position.decision.standing if position.decision else _UNDECIDED,
        position.is_open,
        [record.kind for record in position.waiting],
        position.failure.error if position.failure else None,
    )


def open_subjects(store: Store, as_of: datetime | None = None) -> list[SubjectStatus]:
    if as_of is None:
        keys = store.open_subjects()
    else:
        then = to_micros(as_of)
        maybe_open = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject).where(
            SUBJECTS.c.opened_at <= then,
            or_(SUBJECTS.c.closed_at.is_(None), SUBJECTS.c.closed_at > then),
        )
        with store.database.reading() as connection:
            keys = sorted((row.rulebook, row.subject) for row in connection.execute(maybe_open))
    statuses = (subject_status(store, *key, as_of) for key in keys)
    return [status for status in statuses if status and status.is_open]
