"""Who met which duty: the parties' duties, and the publisher's own notices."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, case, func, select, true, tuple_

from workflow.audit.search import party_pattern, typed
from workflow.audit.time_range import TimeRange
from workflow.calendars import local_instant
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.installed import publisher_of, zone_of
from workflow.store import Store
from workflow.store.event_log import action_of
from workflow.store.records import CORRECTION_KEY, LAST_ID, from_micros, to_micros
from workflow.store.store import notice_of
from workflow.store.tables import DUTIES, RECORDS, SUBJECTS
from workflow.tables import did_you_mean
from workflow.views import SubjectStatus, missing_days, subject_status
from workflow.wording import iso_time, words

BREACHES = ("late", "missed", "overdue")
STATUSES = ("met", *BREACHES, "excused", "released", "unrecorded", "open")


class Tally(NamedTuple):
    """One party's duties under one rule."""

    rulebook: str
    party: str
    rule: str
    assumed: bool
    """The time is a target, not law, so nothing here is a breach."""
    counts: dict[str, int]
    """How many duties have each of `STATUSES`."""

    @property
    def total(self) -> int:
        return sum(self.counts.values())

    @property
    def breaches(self) -> int:
        return 0 if self.assumed else sum(self.counts[status] for status in BREACHES)

    def to_json(self) -> dict[str, Any]:
        fields = self._asdict()
        del fields["counts"]
        return {**fields, **self.counts, "total": self.total, "breaches": self.breaches}


class Breach(NamedTuple):
    rulebook: str
    subject: str
    party: str
    rule: str
    """Empty for a notice that is overdue, since its rule is known only once it is decided."""
    what: str
    status: str
    """One of `BREACHES`."""
    due: datetime | None
    met_at: datetime | None
    notice_id: int | None
    """Set where the breach is a late notice."""
    reason: str | None = None
    """Why the notice was late, as the publisher last recorded it."""

    def to_json(self) -> dict[str, Any]:
        zone = zone_of(self.rulebook)
        times = {"due": iso_time(self.due, zone), "met_at": iso_time(self.met_at, zone)}
        return {**self._asdict(), **times}


@dataclass(frozen=True)
class ComplianceReport:
    due: TimeRange
    tallies: list[Tally]
    """They are sorted by rulebook, party and rule."""
    breaches: list[Breach]
    """The one that was due earliest comes first."""
    missing_days: dict[str, list[date]] = field(default_factory=dict)
    """The trading days of each rulebook that nothing is known about, between days on record."""

    def to_json(self) -> dict[str, Any]:
        return {
            "since": self.due.since,
            "until": self.due.until,
            "duties": [tally.to_json() for tally in self.tallies],
            "breaches": [breach.to_json() for breach in self.breaches],
            "missing_days": {name: [*map(str, days)] for name, days in self.missing_days.items()},
        }


class _Scope(NamedTuple):
    due: TimeRange
    rulebook: str | None
    now: int
    as_of: datetime | None

    @property
    def last_on_record(self) -> int:
        return to_micros(self.as_of) if self.as_of else LAST_ID

    def covers(self, micros: ColumnElement[Any], book: ColumnElement[Any]) -> ColumnElement[bool]:
        is_its = book == self.rulebook if self.rulebook else true()
        return is_its & self.due.condition(micros, book)


_Count = tuple[tuple[str, str, str, bool], str, int]
"""What a tally is of, a status, and how many duties have it."""


def compliance_report(
    store: Store,
    now: datetime,
    *,
    since: str | None = None,
    until: str | None = None,
    rulebook: str | None = None,
    party: str | None = None,
    as_of: datetime | None = None,
) -> ComplianceReport:
    """The duties that fell due in a range, as they stand `now` (see `workflow.views.present`).

    A duty with no set time is placed when it was met, or else when its subject opened. The
    keywords are user text, in which a blank is not set. With `as_of`, only what was on record by
    then counts. Raises `BadInput`.
    """
    rulebook, party = typed("rulebook", rulebook), typed("party", party)
    now = min(now, as_of or now)
    name = rulebook and RULEBOOKS[rulebook].name
    scope = _Scope(TimeRange.from_text(since, until), name, to_micros(now), as_of)
    unsettled, never_owed = _unsettled(store, scope), _voided_notices(store, scope)
    with store.database.snapshot() as connection:
        duties, breached = _settled_duties(connection, scope, unsettled)
        notices, late = _notices(connection, scope, never_owed)
        if party:
            _require_known(connection, party)
    for status, opened_at in unsettled:
        _add_duties(status, opened_at, scope, duties, breached)
    overdue = [each for status, _ in unsettled for each in _overdue_notices(status, scope)]
    reasons = _reasons_for_lateness(store, scope)
    late = [each._replace(reason=reasons.get(each.notice_id or 0)) for each in late]
    owed = [((each.rulebook, each.party, each.rule, False), each.status, 1) for each in overdue]
    is_wanted = re.compile(party_pattern(party) if party else ".*", re.DOTALL).fullmatch
    breaches = [each for each in (*breached, *late, *overdue) if is_wanted(each.party)]
    return ComplianceReport(
        scope.due,
        [tally for tally in _tallies([*duties, *notices, *owed]) if is_wanted(tally.party)],
        sorted(breaches, key=lambda each: (each.due or now, *each[:5], each.notice_id or 0)),
        _missing_days(store, scope),
    )


def _unsettled(store: Store, scope: _Scope) -> list[tuple[SubjectStatus, int]]:
    """The subjects for which the table of duties does not tell all, each with when it opened.

    They are behind, or held, or have been decided since the instant that the report is as of.
    """
    row = SUBJECTS.c
    is_behind = (row.wake_at < scope.now) | (row.wake_at.is_(None) & row.closed_at.is_(None))
    query = select(SUBJECTS).where(row.rulebook == scope.rulebook if scope.rulebook else true())
    if scope.as_of:
        decided = select(RECORDS.c.at).where(RECORDS.c.id == row.decision_id).scalar_subquery()
        is_behind |= decided > scope.last_on_record
    with store.database.reading() as connection:
        rows = connection.execute(query.where(is_behind, row.opened_at <= scope.last_on_record))
        opened = {(each.rulebook, each.subject): each.opened_at for each in rows}
    statuses = ((subject_status(store, *key, scope.as_of), at) for key, at in opened.items())
    return [(status, at) for status, at in statuses if status]


def _add_duties(
    status: SubjectStatus,
    opened_at: int,
    scope: _Scope,
    counts: list[_Count],
    breaches: list[Breach],
) -> None:
    now = status.duty_time(from_micros(scope.now))
    for duty in status.standing.duties:
        placed = duty.due or duty.met_at
        if scope.due.holds(to_micros(placed) if placed else opened_at, status.rulebook):
            standing = duty.status(now)
            counts.append(((status.rulebook, duty.party, duty.rule, duty.assumed), standing, 1))
            if standing in BREACHES and not duty.assumed:
                named = (status.rulebook, status.subject, duty.party, duty.rule, duty.what)
                breaches.append(Breach(*named, standing, duty.due, duty.met_at, None))


def _voided_notices(store: Store, scope: _Scope) -> list[int]:
    """A late notice that a void took back is no breach. If it was owed, its successor is late."""
    columns = RECORDS.c
    voids = select(columns.subject).where(columns.type == "action", columns.kind == "void")
    with store.database.reading() as connection:
        if connection.execute(voids.limit(1)).first() is None:
            return []
    records = store.records(
        columns.type == "notice", columns.key == CORRECTION_KEY, columns.at <= scope.last_on_record
    )
    corrections = (notice_of(record, None) for record in records)
    return [
        each for notice in corrections if notice.details["voided"] for each in notice.supersedes
    ]


def _reasons_for_lateness(store: Store, scope: _Scope) -> dict[int, str]:
    columns = RECORDS.c
    records = store.records(
        columns.type == "action", columns.kind == "late_reason", columns.at <= scope.last_on_record
    )
    return {action.record_ids[0]: action.reason for action in map(action_of, records)}


def _missing_days(store: Store, scope: _Scope) -> dict[str, list[date]]:
    """A day's duties fall due as it runs or on the day after, so either may be in the range."""

    def is_in_range(rulebook: str, day: date) -> bool:
        noons = (local_instant(day + timedelta(n), time(12), zone_of(rulebook)) for n in (0, 1))
        return any(scope.due.holds(to_micros(noon), rulebook) for noon in noons)

    found = {
        rulebook: [day for day in days if is_in_range(rulebook, day)]
        for rulebook, days in missing_days(store, scope.rulebook, scope.as_of).items()
    }
    return {rulebook: days for rulebook, days in found.items() if days}


def _require_known(connection: Connection, party: str) -> None:
    """A misspelt name must not read as a clean record."""
    known = set(connection.scalars(select(DUTIES.c.party).distinct()))
    known.update(map(publisher_of, connection.scalars(select(SUBJECTS.c.rulebook).distinct())))
    if not any(re.fullmatch(party_pattern(party), each) for each in known):
        raise BadInput(f"no duty of {party!r} is on record{did_you_mean(party, map(words, known))}")


def _settled_duties(
    connection: Connection, scope: _Scope, unsettled: Sequence[tuple[SubjectStatus, int]]
) -> tuple[list[_Count], list[Breach]]:
    duty = DUTIES.c
    opened = select(SUBJECTS.c.opened_at).where(
        SUBJECTS.c.rulebook == duty.rulebook, SUBJECTS.c.subject == duty.subject
    )
    placed = func.coalesce(duty.due, duty.met_at, opened.scalar_subquery())
    is_overdue = (duty.status == "open") & (duty.due < scope.now)
    status = case((is_overdue, "overdue"), else_=duty.status).label("standing")
    keys = [(each.rulebook, each.subject) for each, _ in unsettled]
    covered = scope.covers(placed, duty.rulebook) & tuple_(duty.rulebook, duty.subject).not_in(keys)
    if scope.as_of:
        covered &= opened.scalar_subquery() <= scope.last_on_record
    group = (duty.rulebook, duty.party, duty.rule, duty.assumed, status)
    counts = connection.execute(select(*group, func.count()).where(covered).group_by(*group))
    named = (duty.rulebook, duty.subject, duty.party, duty.rule, duty.what, status)
    breaches = select(*named, duty.due, duty.met_at).where(
        duty.status.in_(BREACHES) | is_overdue, ~duty.assumed, covered
    )
    return [(row[:4], row[4], row[5]) for row in counts], [
        Breach._make((*row[:6], _instant(row.due), _instant(row.met_at), None, None))
        for row in connection.execute(breaches)
    ]


def _notices(
    connection: Connection, scope: _Scope, never_owed: Sequence[int]
) -> tuple[list[_Count], list[Breach]]:
    notice = RECORDS.c
    placed = func.coalesce(notice.due, notice.at)
    covered = (notice.type == "notice") & scope.covers(placed, notice.rulebook)
    covered &= notice.at <= scope.last_on_record
    is_late, is_voided = notice.at > notice.due, notice.id.in_(never_owed)
    status = case((is_late & is_voided, "released"), (is_late, "late"), else_="met").label(
        "standing"
    )
    group = (notice.rulebook, notice.parties, notice.rule, status)
    counts = connection.execute(select(*group, func.count()).where(covered).group_by(*group))
    columns = (notice.id, notice.subject, notice.kind, notice.due, notice.at, *group)
    late = select(*columns).where(covered, is_late, ~is_voided)
    return [
        ((book, _sender(parties), rule, False), standing, count)
        for book, parties, rule, standing, count in counts
    ], [
        Breach(
            row.rulebook,
            row.subject,
            _sender(row.parties),
            row.rule,
            f"{words(row.kind)} notice",
            "late",
            from_micros(row.due),
            from_micros(row.at),
            row.id,
        )
        for row in connection.execute(late)
    ]


def _overdue_notices(status: SubjectStatus, scope: _Scope) -> Iterator[Breach]:
    """While the engine is down, stuck or held, a notice is owed of which there is no record."""
    rulebook, held = status.rulebook, status.held
    owed = [(cut_off.what, cut_off.due) for cut_off in status.standing.cut_offs]
    if held and not owed:
        owed = [(f"what follows from the held {words(held.event)}", held.due)]
    for what, due in owed:
        if due and to_micros(due) < scope.now and scope.due.holds(to_micros(due), rulebook):
            party = publisher_of(rulebook)
            yield Breach(rulebook, status.subject, party, "", what, "overdue", due, None, None)


def _tallies(counts: list[_Count]) -> list[Tally]:
    grouped: dict[tuple[str, str, str, bool], Counter[str]] = defaultdict(Counter)
    for key, status, count in counts:
        grouped[key][status] += count
    return [
        Tally(*key, {status: grouped[key][status] for status in STATUSES})
        for key in sorted(grouped, key=lambda key: (*key[:2], _rule_order(key[2]), key[3]))
    ]


def _rule_order(rule: str) -> str:
    """
    >>> sorted(["3.14", "3.4", "3.21B.1", "3.21.3"], key=_rule_order)
    ['3.4', '3.14', '3.21.3', '3.21B.1']
    """
    return re.sub(r"\d+", lambda number: number[0].zfill(6), rule)


def _sender(parties: str) -> str:
    return parties.strip().partition(" ")[0]


def _instant(micros: int | None) -> datetime | None:
    return None if micros is None else from_micros(micros)
