"""Stepping a frozen clock to each event and cut-off."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from sqlalchemy import func, select

from workflow.clock import FrozenClock
from workflow.engine import Engine, Failure, Outcome
from workflow.errors import BadInput
from workflow.replay.expectations import differences
from workflow.replay.scenario import Scenario, TimedEvent, read_scenario
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, PublishedNotice
from workflow.store import Store
from workflow.store.position import Received
from workflow.store.records import Record, from_micros
from workflow.store.tables import RECORDS

_END_OF_TIME = datetime.max.replace(tzinfo=UTC)


@dataclass
class Replay:
    """A scenario's result. It reads from the store, which must still be open."""

    scenario: Scenario
    store: Store
    subjects: set[str]
    failures: list[Failure]
    wrong_refusals: list[str]
    is_whole: bool

    def notice_count(self) -> int:
        """Without reading them, since a long replay's would fill the memory."""
        is_notice = (RECORDS.c.rulebook == self.scenario.rulebook) & (RECORDS.c.type == "notice")
        with self.store.database.reading() as connection:
            subjects = connection.scalars(select(RECORDS.c.subject).where(is_notice))
            return sum(subject in self.subjects for subject in subjects)

    def records(self, *types: str) -> list[Record]:
        """The records of the scenario's subjects, from earlier replays into this store too."""
        of_type = [RECORDS.c.type.in_(types)] if types else []
        found = self.store.records(RECORDS.c.rulebook == self.scenario.rulebook, *of_type)
        return [record for record in found if record.subject in self.subjects]

    def published(self) -> list[PublishedNotice]:
        return [self.store.notice(record) for record in self.records("notice")]

    @cached_property
    def notices(self) -> list[dict[str, Any]]:
        """What was published, oldest first, as `replay --json` prints it."""
        zone = RULEBOOKS[self.scenario.rulebook].zone
        return [notice.to_json(zone) for notice in self.published()]

    @cached_property
    def differences(self) -> list[str]:
        """Every way in which the replay departs from the scenario. Empty if it passes."""
        found = [f"{failure.subject}: {failure.error}" for failure in self.failures]
        found += self.wrong_refusals
        if self.scenario.expect is not None and self.is_whole:
            found += differences(self.scenario.expect, self.notices)
        return found


def replay(
    scenario: Scenario | str | Path,
    store: Store | None = None,
    *,
    until: datetime | None = None,
    on_event: Callable[[], None] = lambda: None,
) -> Replay:
    """Run a scenario until no cut-off is left, or to `until`. By default the store is in memory.

    On a store that already holds part of the scenario, it carries on from there.
    """
    if not isinstance(scenario, Scenario):
        scenario = read_scenario(scenario)
    player = _Player(scenario, store or Store())
    for event in player.remaining_events():
        if until and event.at > until:
            break
        player.run_to(event.at, inclusive=False)
        player.receive(event)
        on_event()
    player.run_to(until or _END_OF_TIME, inclusive=True)
    return Replay(
        scenario,
        player.engine.store,
        _subjects(scenario),
        player.failures,
        player.wrong_refusals,
        is_whole=until is None,
    )


def _subjects(scenario: Scenario) -> set[str]:
    rulebook = RULEBOOKS[scenario.rulebook]
    subjects = {SHARED_SUBJECT}
    for written in {event.subject for event in scenario.events if event.subject}:
        with suppress(BadInput):  # An event that was meant to be refused may name nonsense.
            subjects.add(rulebook.canonical_subject(written))
    return subjects


class _Player:
    def __init__(self, scenario: Scenario, store: Store) -> None:
        self._scenario = scenario
        first = scenario.events[0].at
        self._clock = FrozenClock(min(first, store.next_wake() or first))
        self.engine = Engine(store, self._clock)
        self.failures: list[Failure] = []
        self.wrong_refusals: list[str] = []

    def remaining_events(self) -> list[TimedEvent]:
        events = self._scenario.events
        with self.engine.store.database.reading() as connection:
            on_record = select(RECORDS.c.key, RECORDS.c.id).where(
                RECORDS.c.type == "event", RECORDS.c.rulebook == self._scenario.rulebook
            )
            stored = {row.key: row.id for row in connection.execute(on_record)}
            reached = connection.scalar(select(func.max(RECORDS.c.at)))
        done = max((place for place, event in enumerate(events) if event.key in stored), default=-1)
        if done < 0:
            return events
        for event in events:
            if event.key in stored:
                self._require_unchanged(event, stored[event.key])
        # A refused event leaves no record, so its time alone says that it has been played.
        return [
            event
            for place, event in enumerate(events)
            if event.key not in stored
            and (event.refused is None or (place > done and event.at > from_micros(reached)))
        ]

    def _require_unchanged(self, event: TimedEvent, record_id: int) -> None:
        """Else the expectations would be checked against prices from the old files."""
        [record] = self.engine.store.records(RECORDS.c.id == record_id)
        then, now = Received.of(record).body, self._scenario.submission(event).body()
        # A field that a later version has added is no change.
        is_same = all(now.fields.get(name) == value for name, value in then.fields.items())
        if not is_same or then.overrides != now.overrides:
            raise BadInput(
                f"{event.label}: its files or the parameters have changed since it was played "
                f"into {self.engine.store.database}. Replay into a new store"
            )

    def run_to(self, limit: datetime, *, inclusive: bool) -> None:
        """Stop at each cut-off on the way. After a failure, the replay only takes in events."""
        while not self.failures and (wake := self.engine.store.next_wake()):
            wake = self._back_up_at(max(wake, self._clock.now()))
            if wake > limit or (wake == limit and not inclusive):
                return
            self._clock.advance_to(wake)
            self._note(self.engine.run_due())

    def receive(self, event: TimedEvent) -> None:
        self._clock.advance_to(event.at)
        is_up = self._back_up_at(event.at) == event.at and not self.failures
        with self._checking_refusal(event):
            self._note(self.engine.submit([self._scenario.submission(event)], decides=is_up))

    def _back_up_at(self, instant: datetime) -> datetime:
        for start, end in self._scenario.outages:
            if start <= instant < end:
                instant = end
        return instant

    def _note(self, outcome: Outcome) -> None:
        self.failures += outcome.failures

    @contextmanager
    def _checking_refusal(self, event: TimedEvent) -> Iterator[None]:
        try:
            yield
        except BadInput as refusal:
            if event.refused is None:
                raise
            if event.refused not in str(refusal).removeprefix(event.label):
                self.wrong_refusals.append(f"{refusal}; expected {event.refused!r}")
        else:
            if event.refused is not None:
                self.wrong_refusals.append(f"{event.label}: accepted, and should be refused")
