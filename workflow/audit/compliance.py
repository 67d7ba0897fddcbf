"""Who met which duty: the parties' duties, and the publisher's own notices."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, case, func, select, true

from workflow.audit.search import party_pattern, typed
from workflow.audit.time_range import TimeRange
from workflow.errors import BadInput
from workflow.rulebook import RULEBOOKS
from workflow.rulebook.installed import publisher_of, zone_of
from workflow.store import Store
from workflow.store.records import from_micros, to_micros
from workflow.store.store import read_position
from workflow.store.tables import DUTIES, RECORDS, SUBJECTS
from workflow.tables import did_you_mean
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
    """For each of `STATUSES`."""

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

    def to_json(self) -> dict[str, Any]:
        zone = zone_of(self.rulebook)
        times = {"due": iso_time(self.due, zone), "met_at": iso_time(self.met_at, zone)}
        return {**self._asdict(), **times}


@dataclass(frozen=True)
class ComplianceReport:
    due: TimeRange
    tallies: list[Tally]
    """By rulebook, party and rule."""
    breaches: list[Breach]
    """Earliest due first."""

    def to_json(self) -> dict[str, Any]:
        return {
            "since": self.due.since,
            "until": self.due.until,
            "duties": [tally.to_json() for tally in self.tallies],
            "breaches": [breach.to_json() for breach in self.breaches],
        }


class _Scope(NamedTuple):
    due: TimeRange
    rulebook: str | None
    now: int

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
) -> ComplianceReport:
    """The duties that fell due in a range, as they stand `now` (see `workflow.views.present`).

    A duty with no set time is placed when it was met, or else when its subject opened. The
    keywords are user text, in which a blank is not set. Raises `BadInput`.
    """
    rulebook, party = typed("rulebook", rulebook), typed("party", party)
    scope = _Scope(
        TimeRange.from_text(since, until), rulebook and RULEBOOKS[rulebook].name, to_micros(now)
    )
    with store.database.snapshot() as connection:
        duties, breached = _duties(connection, scope)
        notices, late = _notices(connection, scope)
        overdue = list(_overdue_notices(connection, scope))
        if party:
            _require_known(connection, party)
    owed = [((each.rulebook, each.party, each.rule, False), each.status, 1) for each in overdue]
    is_wanted = re.compile(party_pattern(party) if party else ".*", re.DOTALL).fullmatch
    breaches = [each for each in (*breached, *late, *overdue) if is_wanted(each.party)]
    return ComplianceReport(
        scope.due,
        [tally for tally in _tallies([*duties, *notices, *owed]) if is_wanted(tally.party)],
        sorted(breaches, key=lambda each: (each.due or now, *each[:5], each.notice_id or 0)),
    )


def _require_known(connection: Connection, party: str) -> None:
    """A misspelt name must not read as a clean record."""
    known = set(connection.scalars(select(DUTIES.c.party).distinct()))
    known.update(map(publisher_of, connection.scalars(select(SUBJECTS.c.rulebook).distinct())))
    if not any(re.fullmatch(party_pattern(party), each) for each in known):
        raise BadInput(f"no duty of {party!r} is on record{did_you_mean(party, map(words, known))}")


def _duties(connection: Connection, scope: _Scope) -> tuple[list[_Count], list[Breach]]:
    duty = DUTIES.c
    opened = select(SUBJECTS.c.opened_at).where(
        SUBJECTS.c.rulebook == duty.rulebook, SUBJECTS.c.subject == duty.subject
    )
    placed = func.coalesce(duty.due, duty.met_at, opened.scalar_subquery())
    is_overdue = (duty.status == "open") & (duty.due < scope.now)
    status = case((is_overdue, "overdue"), else_=duty.status).label("standing")
    covered = scope.covers(placed, duty.rulebook)
    group = (duty.rulebook, duty.party, duty.rule, duty.assumed, status)
    counts = connection.execute(select(*group, func.count()).where(covered).group_by(*group))
    named = (duty.rulebook, duty.subject, duty.party, duty.rule, duty.what, status)
    breaches = select(*named, duty.due, duty.met_at).where(
        duty.status.in_(BREACHES) | is_overdue, ~duty.assumed, covered
    )
    return [(row[:4], row[4], row[5]) for row in counts], [
        Breach._make((*row[:6], _instant(row.due), _instant(row.met_at), None))
        for row in connection.execute(breaches)
    ]


def _notices(connection: Connection, scope: _Scope) -> tuple[list[_Count], list[Breach]]:
    notice = RECORDS.c
    placed = func.coalesce(notice.due, notice.at)
    covered = (notice.type == "notice") & scope.covers(placed, notice.rulebook)
    status = case((notice.at > notice.due, "late"), else_="met").label("standing")
    group = (notice.rulebook, notice.parties, notice.rule, status)
    counts = connection.execute(select(*group, func.count()).where(covered).group_by(*group))
    columns = (notice.id, notice.subject, notice.kind, notice.due, notice.at, *group)
    late = select(*columns).where(covered, notice.at > notice.due)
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


def _overdue_notices(connection: Connection, scope: _Scope) -> Iterator[Breach]:
    """While the engine is down or stuck, a notice is owed of which there is no record."""
    behind = select(SUBJECTS.c.rulebook, SUBJECTS.c.subject).where(SUBJECTS.c.wake_at < scope.now)
    for rulebook, subject in connection.execute(behind).all():
        if scope.rulebook not in (None, rulebook):
            continue
        decision = read_position(connection, rulebook, subject).decision
        party = publisher_of(rulebook)
        for cut_off in decision.standing.cut_offs if decision else ():
            due = cut_off.due
            if due and to_micros(due) < scope.now and scope.due.holds(to_micros(due), rulebook):
                yield Breach(rulebook, subject, party, "", cut_off.what, "overdue", due, None, None)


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
