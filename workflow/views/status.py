"""Where subjects stand, now or at a past instant."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import Select, select

from workflow.calendars import TradingDay
from workflow.clock import Clock
from workflow.rulebook import SHARED_SUBJECT, Duty, Standing
from workflow.rulebook.installed import installed, zone_of
from workflow.rulebook.safeguards import VOID
from workflow.store import Store
from workflow.store.event_log import Received, decision_of
from workflow.store.position import Position
from workflow.store.records import Record
from workflow.store.tables import RECORDS, SUBJECTS
from workflow.views.holds import Held, holding_up
from workflow.views.past import latest_as_of, may_be_open
from workflow.warnings import InputWarning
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
    warnings: Sequence[InputWarning] = ()
    """The latest warnings about events that have not been voided."""
    held: Held | None = None
    """The event that must be approved or voided before the subject can go on."""

    @property
    def currency(self) -> str:
        book = installed(self.rulebook)
        return book.currency if book else ""

    @property
    def trading_day(self) -> TradingDay | None:
        book = installed(self.rulebook)
        return book.trading_day(self.subject) if book else None

    def duty_time(self, now: datetime) -> datetime:
        """The time by which to judge duties. A hold stops the subject's clock for the parties."""
        return min(now, self.held.at) if self.held else now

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
                    "status": duty.status(self.duty_time(now)),
                }
                for duty in standing.duties
            ],
            "waiting": self.waiting,
            "failure": self.failure,
            "warnings": [each._asdict() for each in self.warnings],
            "held": self.held.to_json() if self.held else None,
            "currency": self.currency,
        }


def present(store: Store, clock: Clock) -> datetime:
    """The time by which to call a duty overdue. A replay's present is its last record."""
    identity = store.identity()
    last = store.record(store.head()) if identity and identity.mode == "replay" else None
    return last.instant if last else clock.now()


def subject_status(
    store: Store, rulebook: str, subject: str, as_of: datetime | None = None
) -> SubjectStatus | None:
    """The subject's status, or None if the store had nothing about it."""
    return status_at(latest_as_of(store, rulebook, subject, as_of))


def status_at(position: Position) -> SubjectStatus | None:
    if not position.records:
        return None
    decision, held = position.decision, holding_up(position)
    if decision and not (decision.is_blank and position.waiting):
        standing = decision.standing
    else:
        standing = _UNDECIDED if position.waiting else VOID
    warnings = [
        *(decision.warnings_so_far if decision else ()),
        *(warning for event in position.waiting for warning in Received.of(event).body.warnings),
        *(held.warnings if held else ()),
    ]
    return SubjectStatus(
        position.rulebook,
        position.subject,
        standing,
        position.is_open,
        [record.kind for record in position.waiting],
        position.failure.error if position.failure else None,
        list(dict.fromkeys(warnings)),
        held,
    )


def open_subjects(
    store: Store, as_of: datetime | None = None, unstored: Sequence[Record] = ()
) -> list[SubjectStatus]:
    """`unstored` is for the records of a dry run, which are counted as if they were stored."""
    if unstored:
        touched = {(each.rulebook, each.subject) for each in unstored}
        keys = {key for key in (*store.open_subjects(), *touched) if key[1] != SHARED_SUBJECT}
        found = [status_at(store.latest(*key).with_records(unstored)) for key in keys]
    else:
        found = [*statuses_of(store, select(SUBJECTS).where(may_be_open(as_of)), as_of)]
    still_open = [status for status in found if status and status.is_open]
    return sorted(still_open, key=lambda status: (status.rulebook, status.subject))


def statuses_of(store: Store, query: Select[Any], as_of: datetime | None) -> list[SubjectStatus]:
    """The statuses of the rows of `SUBJECTS` that a query selects, in its order."""
    with store.database.reading() as connection:
        rows = connection.execute(query).all()
    # A closed subject's last decision says it all, so one query serves for all of those.
    closed = [row.decision_id for row in rows if row.closed_at is not None]
    known = {
        record.id: _as_decided(record)
        for record in store.records(RECORDS.c.id.in_(closed))
        if as_of is None or record.instant <= as_of
    }
    statuses = (
        known.get(row.decision_id) or subject_status(store, row.rulebook, row.subject, as_of)
        for row in rows
    )
    return [status for status in statuses if status]


def _as_decided(record: Record) -> SubjectStatus:
    decision = decision_of(record)
    key, standing = (record.rulebook, record.subject), decision.standing
    return SubjectStatus(*key, standing, standing.is_open, [], None, decision.warnings_so_far)
