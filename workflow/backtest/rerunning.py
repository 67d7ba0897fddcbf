"""Playing some subjects' stored events again, with other values for some parameters."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from workflow.backtest.outcomes import SubjectOutcome
from workflow.backtest.sandbox import Sandbox
from workflow.engine import Origin, Outcome, Submission
from workflow.engine.previews import look_back
from workflow.errors import BadInput
from workflow.replay.history import History, history_of
from workflow.replay.player import Player
from workflow.replay.scenario import Act, Scenario, TimedEvent
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, Event, Intake
from workflow.rulebook.safeguards import REVIEW
from workflow.store import Store
from workflow.store.event_log import Received, decision_of
from workflow.store.records import LAST_ID, Record
from workflow.store.store import SubjectKey

ParameterValues = Mapping[str, Mapping[str, Any]]
"""The value of each parameter that is set, as JSON, by rulebook and name."""


def rerun(
    store: Store, keys: Collection[SubjectKey], up_to: int, settings: ParameterValues
) -> dict[SubjectKey, SubjectOutcome]:
    """Each event comes when it really came, and the engine is down when it really was."""
    history = history_of(store, keys, up_to)
    script = _script(history, settings)
    positions = [history.positions[key] for key in keys]
    # A finished subject may now take longer. An open one has not been beyond the present.
    has_ended = all(
        each.decision and each.decision.standing.is_finished and not each.turn for each in positions
    )
    notes: dict[SubjectKey, list[str]] = {key: [] for key in keys}
    while True:
        with Sandbox(store, keys, up_to) as sandbox:
            player = _Rerunner(script, sandbox, history)
            player.play(None if has_ended else history.until)
            found = [each for key in keys for each in _stand_ins(sandbox, key, script, history)]
            if not found:
                outcomes = {
                    key: SubjectOutcome.of(sandbox, key, LAST_ID, is_rerun=True) for key in keys
                }
                break
        record, script.stand_ins[record.id], sentence = found[0]
        notes[record.rulebook, record.subject].append(sentence)
    for key, outcome in outcomes.items():
        outcome.notes = notes[key] + player.notes.get(key, [])
        # One subject's failure stops the replay of them all.
        outcome.failure = next((each.error for each in player.failures), None)
    return outcomes


@dataclass(frozen=True)
class _Script(Scenario):
    """A scenario whose events are already in their stored form. An event's key is its id."""

    records: Mapping[str, Record] = field(default_factory=dict)
    settings: ParameterValues = field(default_factory=dict)
    stand_ins: dict[int, Event] = field(default_factory=dict)

    def submission(self, event: TimedEvent) -> Submission:
        record = self.records[event.key]
        book, body = RULEBOOKS[record.rulebook], Received.of(record).body
        values = {} if record.subject == SHARED_SUBJECT else self.settings.get(book.name, {})
        return Submission(
            self.stand_ins.get(record.id) or _event_of(record),
            Intake(book, record.subject, Path()),
            {**body.overrides, **values},
            event.key,
            event.label,
            body.origin or Origin(),
            body.warnings,
        )


def _event_of(record: Record) -> Event:
    kind = RULEBOOKS[record.rulebook].event_type(record.kind)
    return kind.model_validate(Received.of(record).body.fields)


def _script(history: History, settings: ParameterValues) -> _Script:
    events = [
        TimedEvent(
            each.at,
            each.record.subject,
            each.record.kind,
            fields={},
            refused=None,
            key=str(each.record.id),
            label=f"record {each.record.id}",
            number=number,
            act=each.act,
            rulebook=each.record.rulebook,
        )
        for number, each in enumerate(history.happenings, 1)
    ]
    return _Script(
        Path(),
        history.happenings[0].record.rulebook,
        "backtest",
        parameters={},
        events=sorted(events, key=lambda each: each.at),
        outages=[],
        expect=None,
        delays=history.delays,
        records={str(each.record.id): each.record for each in history.happenings},
        settings=settings,
    )


def _stand_ins(
    sandbox: Sandbox, key: SubjectKey, script: _Script, history: History
) -> Iterator[tuple[Record, Event, str]]:
    """For each event that only the new values refuse, the rulebook's nearest lawful one."""
    position, real = sandbox.position(*key), history.positions[key]
    for decided in position.records if script.settings else ():
        if decided.type != "decision" or not decision_of(decided).set_aside:
            continue
        record = script.records[position.log.events[decision_of(decided).basis.events].key]
        taken = real.decision_that_took(record.id)
        if record.id not in script.stand_ins and taken and not decision_of(taken).set_aside:
            ask = partial(RULEBOOKS[key[0]].inputs.nearest_lawful, _event_of(record))
            if found := look_back(sandbox, decided, ask):
                yield record, *found


class _Rerunner(Player):
    """It carries on past whatever the new values make unlawful."""

    def __init__(self, script: _Script, sandbox: Sandbox, history: History) -> None:
        super().__init__(script, sandbox)
        self._script = script
        self._history = history
        self._sandbox = sandbox
        sandbox.clock = self.engine.clock
        self.notes: dict[SubjectKey, list[str]] = {}

    def _must_wait(self, key: SubjectKey) -> bool:
        return self._sandbox.is_other(key) or super()._must_wait(key)

    def _note(self, outcome: Outcome) -> None:
        super()._note(outcome)
        for key in outcome.held:
            if REVIEW.name not in self._script.settings.get(key[0], {}):
                self._approve_what_really_counted(key)

    def _approve_what_really_counted(self, key: SubjectKey) -> None:
        """Nobody was asked to approve such an event, so the lack of an approval says nothing."""
        log, real = self._sandbox.position(*key).log, self._history.positions[key]
        really_held = {real.log.events[number].id for number in real.log.holds}
        for event in (log.events[number] for number in log.held):
            real_id = int(event.key)
            if real_id not in really_held and real.decision_that_took(real_id):
                self.notes.setdefault(key, []).append(
                    f"Event {real_id} ({event.kind}) would have been held. It is assumed that it "
                    "would have been approved at once."
                )
                origin = Origin(account="the backtest")  # This passes for a second person.
                self._note(self.engine.approve(*key, "assumed", event=event.id, origin=origin))

    def _submit(self, submission: Submission, *, decides: bool) -> Outcome:
        with suppress(BadInput):
            return super()._submit(submission, decides=decides)
        # An event that has waited is set aside with its reason, where a new one is refused.
        return super()._submit(submission, decides=False)

    def _act(self, entry: TimedEvent, act: Act) -> Outcome:
        try:
            return super()._act(entry, act)
        except BadInput as error:
            refusal = str(error)
        notes = self.notes.setdefault((self._rulebook_of(entry), entry.subject or ""), [])
        if act.command == "void" and not act.authority:
            with suppress(BadInput):
                outcome = super()._act(entry, act.model_copy(update={"authority": "assumed"}))
                notes.append(
                    f"The void of {entry.label} would take back a final price. It is assumed "
                    "that an authority would have allowed that."
                )
                return outcome
        # An event that is no longer held needs no approval. One that still is will be reported.
        if act.command != "approve":
            notes.append(f"A {act.command} would be refused: {refusal}")
        return Outcome()
