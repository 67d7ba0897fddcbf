"""Stepping a frozen clock to each event and cut-off."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import func, select

from workflow.accounts import this_account
from workflow.clock import FrozenClock
from workflow.engine import Engine, Failure, Origin, Outcome, Submission
from workflow.engine.versions import only_adds_fields
from workflow.errors import BadInput, PluginFailed
from workflow.replay.expectations import differences
from workflow.replay.scenario import Act, Scenario, TimedEvent, read_scenario, subject_key
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, PublishedNotice
from workflow.store import Store
from workflow.store.event_log import Received
from workflow.store.records import Record, from_micros
from workflow.store.store import SubjectKey
from workflow.store.tables import RECORDS
from workflow.validation import about

_END_OF_TIME = datetime.max.replace(tzinfo=UTC)


@dataclass
class Replay:
    """A scenario's result. It reads from the store, which must still be open."""

    scenario: Scenario
    store: Store
    subjects: set[str]
    failures: list[Failure]
    wrong_refusals: list[str]
    """Each way in which a refusal or a warning departs from the scenario."""
    is_whole: bool

    def notice_count(self) -> int:
        """Count the notices without reading them, since a long replay's would fill the memory."""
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
        return self.store.notices(self.records("notice"))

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
            only = self.scenario.expect_for
            notices = [each for each in self.notices if only in (None, each["subject"])]
            found += differences(self.scenario.expect, notices, is_complete=bool(only))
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
    if until and scenario.until and until >= scenario.until:
        until = None
    player = Player(scenario, store or Store())
    player.play(until or scenario.until, on_event)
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
    own = [event for event in scenario.events if event.rulebook in (None, scenario.rulebook)]
    for written in {event.subject for event in own if event.subject}:
        with suppress(BadInput):  # An event that was meant to be refused may name nonsense.
            subjects.add(rulebook.canonical_subject(written))
    return subjects


def _stores_its_key(event: TimedEvent) -> bool:
    return event.refused is None and not (event.act and event.act.command == "withdraw")


class _Run(NamedTuple):
    """When the engine next decides something, and when that fell due."""

    at: datetime
    falls_at: datetime
    key: SubjectKey | None
    """With None, the run is for every subject."""


class Player:
    def __init__(self, scenario: Scenario, store: Store) -> None:
        self._scenario = scenario
        first = scenario.events[0].at
        self._clock = FrozenClock(min(first, store.next_wake() or first))
        self.engine = Engine(store, self._clock, is_busy=self._must_wait)
        self.failures: list[Failure] = []
        self.wrong_refusals: list[str] = []

    def play(self, until: datetime | None, on_event: Callable[[], None] = lambda: None) -> None:
        for event in self._remaining_events():
            if until and event.at > until:
                break
            self._run_to(event.at, inclusive=False)
            self._receive(event)
            on_event()
        self._run_to(until or _END_OF_TIME, inclusive=True)

    def _remaining_events(self) -> list[TimedEvent]:
        events = self._scenario.events
        with self.engine.store.database.reading() as connection:
            on_record = select(RECORDS.c.key, RECORDS.c.id).where(
                RECORDS.c.type.in_(["event", "action"]),
                RECORDS.c.rulebook.in_({self._rulebook_of(event) for event in events}),
            )
            stored = {row.key: row.id for row in connection.execute(on_record)}
            reached = connection.scalar(select(func.max(RECORDS.c.at)))
        done = max((place for place, event in enumerate(events) if event.key in stored), default=-1)
        if done < 0:
            return events
        for event in events:
            if event.key in stored and event.act is None:
                self._require_unchanged(event, stored[event.key])
        # A refusal or a withdrawal leaves no key, so its time alone says that it has been played.
        return [
            event
            for place, event in enumerate(events)
            if event.key not in stored
            and (_stores_its_key(event) or (place > done and event.at > from_micros(reached)))
        ]

    def _require_unchanged(self, event: TimedEvent, record_id: int) -> None:
        """Refuse a changed event, or the expectations would be checked against the old prices."""
        [record] = self.engine.store.records(RECORDS.c.id == record_id)
        then, now = Received.of(record).body, self._scenario.submission(event).body()
        if not only_adds_fields(now.fields, then.fields) or then.overrides != now.overrides:
            raise BadInput(
                f"{event.label}: its files or the parameters have changed since it was played "
                f"into {self.engine.store.database}. Replay into a new store"
            )

    def _run_to(self, limit: datetime, *, inclusive: bool) -> None:
        """Stop at each cut-off on the way. After a failure, the replay only takes in events."""
        while not self.failures and (run := self._next_run()):
            if run.at > limit or (run.at == limit and not inclusive):
                return
            self._clock.advance_to(run.at)
            self._note(self.engine.take_next(run.key) if run.key else self.engine.run_due())

    def _next_run(self) -> _Run | None:
        store = self.engine.store
        if self._scenario.delays:
            return min(filter(None, map(self._next_run_of, store.open_subjects())), default=None)
        wake = store.next_wake()
        return _Run(self._decided_at(None, wake), wake, None) if wake else None

    def _next_run_of(self, key: SubjectKey) -> _Run | None:
        turn = self.engine.store.latest(*key).free_turn
        if turn is None:
            return None
        cut_off = turn.cause.name if turn.cause.cut_off else None
        return _Run(self._decided_at(key, turn.falls_at, cut_off), turn.falls_at, key)

    def _must_wait(self, key: SubjectKey) -> bool:
        """Whether others are to read a subject as it stands, without deciding what it has due."""
        return self._is_down(key)

    def _is_down(self, key: SubjectKey) -> bool:
        run = self._next_run_of(key) if self._scenario.delays else None
        return run is not None and run.falls_at <= self._clock.now() < run.at

    def _receive(self, event: TimedEvent) -> None:
        self._clock.advance_to(event.at)
        with self._checking_refusal(event):
            if event.act:
                outcome = self._act(event, event.act)
            else:
                submission = self._scenario.submission(event)
                key = submission.subject_key
                is_up = self._decided_at(key, event.at) == event.at and not self._is_down(key)
                outcome = self._submit(submission, decides=is_up and not self.failures)
            self._note(outcome)
            self._check_warnings(event, outcome)

    def _submit(self, submission: Submission, *, decides: bool) -> Outcome:
        return self.engine.submit([submission], decides=decides)

    def _rulebook_of(self, entry: TimedEvent) -> str:
        return entry.rulebook or self._scenario.rulebook

    def _act(self, entry: TimedEvent, act: Act) -> Outcome:
        with about(entry.label):
            rulebook, (subject, event_id) = self._rulebook_of(entry), self._target(entry, act)
            if act.command == "withdraw":
                return self.engine.withdraw(rulebook, subject, act.reason)
            origin = Origin(via="replay", account=act.account or this_account())
            common: dict[str, Any] = {"event": event_id, "origin": origin, "key": entry.key}
            if act.command == "approve":
                return self.engine.approve(rulebook, subject, act.reason, **common)
            try:
                return self.engine.void(
                    rulebook,
                    subject,
                    act.reason,
                    everything=act.all,
                    authority=act.authority,
                    **common,
                )
            except PluginFailed as error:
                return Outcome(failures=[Failure(rulebook, subject, str(error))])

    def _target(self, entry: TimedEvent, act: Act) -> tuple[str, int | None]:
        """The subject that an approval or a void is about, and the event's id if it names one."""
        rulebook = self._rulebook_of(entry)
        if act.number is None:
            return subject_key(rulebook, entry.subject or "")[1], None
        key = next(each.key for each in self._scenario.events if each.number == act.number)
        found = self.engine.store.records(RECORDS.c.rulebook == rulebook, RECORDS.c.key == key)
        if not found:
            raise BadInput(f"number: event {act.number} of this file is not on record by then")
        return found[0].subject, found[0].id

    def _check_warnings(self, event: TimedEvent, outcome: Outcome) -> None:
        given = {each.check: each.text for each in outcome.warnings}
        if event.warns is not None:
            self.wrong_refusals += [
                f"{event.label}: expected the warning {check}"
                for check in event.warns
                if check not in given
            ] + [
                f"{event.label}: unexpected warning {check}: {text}"
                for check, text in given.items()
                if check not in event.warns
            ]

    def _decided_at(
        self, key: SubjectKey | None, falls_at: datetime, cut_off: str | None = None
    ) -> datetime:
        """When something that falls due at this time is decided, after any outages."""
        delays = (each for each in self._scenario.delays if each.key == key)
        ends = [
            each.end
            for each in delays
            if each.start <= falls_at and each.cut_off in (None, cut_off)
        ]
        instant = max(falls_at, self._clock.now(), *ends)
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
