"""Deciding a subject again from its first event, without the events that have been voided.

The whole run goes on record as one decision. It leaves alone each notice that comes out the same,
supersedes those that do not, and publishes what is new as of now, so nothing is back-dated.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from workflow.engine.context import DecisionContext, Place
from workflow.engine.corrections import Grounds, correct
from workflow.engine.decisions import body_of, decide_or_set_aside
from workflow.engine.libraries import library_versions
from workflow.engine.recording_step import RecordingStep
from workflow.engine.request import Decision, DecisionRequest
from workflow.engine.review import Review
from workflow.engine.versions import has_the_same_figures
from workflow.rulebook import RULEBOOKS, Duty, PublishedNotice
from workflow.rulebook.events import Opened
from workflow.rulebook.notices import Basis, StoredNotice
from workflow.rulebook.parameters import ParameterInForce
from workflow.rulebook.safeguards import VOID
from workflow.rulebook.standing import keep_on_record
from workflow.store.bodies import ActionBody, Cause, DecisionBody
from workflow.store.position import Position
from workflow.store.store import notice_of, superseded_among
from workflow.store.turns import NEW_EVENT, Turn, next_turn, reached_by
from workflow.wording import listed, words

_HEADING = ("kind", "rule", "to", "periods", "price_status")
_CONTENT = ("title", "text", "details", "tables_digest")
_NOT_APPROVED = "it would have been held, and nobody has approved it"
_VOIDED_KEY = "voided"
"""The key of a duty that a void has released, so that no later duty is taken for it."""


class _OnRecord(NamedTuple):
    notice: PublishedNotice
    decision: DecisionBody


def grounds_of(void: ActionBody) -> Grounds:
    return Grounds("void", void.reason, void.authority, void.record_ids)


def redecide(
    context: DecisionContext,
    position: Position,
    void: ActionBody,
    now: datetime,
    parameters: Sequence[ParameterInForce] = (),
) -> Decision:
    """Decide again. `position` must hold all the records, among them a decision and the void."""
    rerun = _Rerun(context, position, now, parameters)
    rerun.run()
    return rerun.conclude(void)


class _Rerun:
    def __init__(
        self,
        context: DecisionContext,
        position: Position,
        now: datetime,
        parameters: Sequence[ParameterInForce],
    ) -> None:
        assert position.decision is not None
        self._context = context
        self._position = position
        self._book = RULEBOOKS[position.rulebook]
        self._before = position.decision
        self._now = max(now, reached_by(self._before) or now)
        self._parameters = parameters
        self._history = position.decisions
        self._on_record = list(_notices_on_record(position))
        self._originals = {
            _cause_id(each.cause, each.basis): each for each in self._history.values()
        }
        self._end = self._find_end()
        self._steps: list[Decision] = []
        self._drafts: list[PublishedNotice] = []
        """What the rerun has published. These are not on record, so their ids are negative."""

    @property
    def _latest(self) -> DecisionBody | None:
        return self._steps[-1].body if self._steps else None

    def _find_end(self) -> tuple[datetime, int]:
        """The rerun stops at the first event that still waits, so that it keeps its time.

        It also leaves a cut-off that falls at this very instant, for which events may still come.
        """
        position, shared = self._position, self._position.shared_log
        waiting = [*position.waiting[:1], *(shared.events[number] for number in shared.held)]
        at, rank = min([(each.instant, each.id) for each in waiting] + [(self._now, NEW_EVENT)])
        return max(at, reached_by(self._before) or at), rank

    def run(self) -> None:
        log, shared = self._position.log, self._position.shared_log
        events = {n: each for n, each in log.unvoided.items() if n <= self._before.basis.events}
        ranks = {
            (cut_off.name, cut_off.at): record_id
            for record_id, decision in self._history.items()
            if (cut_off := decision.cause.cut_off)
        }
        while turn := next_turn(self._latest, events, shared, ranks):
            is_beyond = (turn.falls_at, turn.rank) > self._end
            if not events and (is_beyond or turn.waits_for_approval(log, shared)):
                return
            self._accept(self._decide(turn))
            events.pop(turn.number or 0, None)

    def _decide(self, turn: Turn) -> Decision:
        """Decide one turn again, as of when it was first decided if its notices come out the same.

        Later deadlines count from the time of publication, so an unchanged step must keep its own.
        """
        request = DecisionRequest.for_turn(self._position, self._latest, turn, self._now)
        first = self._originals.get(_cause_id(turn.cause, request))
        request = replace(
            request,
            own_notices=self._drafts,
            parameters=self._parameters,
            set_aside=first.set_aside if first and first.cause.type == "withdrawal" else None,
        )
        if first and first.set_aside and self._needs_approval(request):
            request = replace(request, set_aside=_NOT_APPROVED)
        voids = [each.now for each in self._history.values() if each.cause.type == "void"]
        for then in dict.fromkeys([first.now if first else turn.cause.at, *voids]):
            if turn.cause.at <= then < request.now:
                decision = decide_or_set_aside(replace(request, now=then), self._context)
                self._context.trail.contents.update(decision.contents)
                if all(self._went_out_at(each, then) for each in decision.notices if not each.role):
                    return decision
        return decide_or_set_aside(request, self._context)

    def _needs_approval(self, request: DecisionRequest) -> bool:
        """An event that was set aside was never held, and a void must not let it in unreviewed."""
        event = request.event
        if event is None or request.event_number in self._position.log.approved:
            return False
        review = Review(self._position, event, request.cause.at, request.shared_count)
        if not review.reason_to_hold(has_warnings=True):
            return False
        body = decide_or_set_aside(request, self._context).body
        has_warnings = bool(event.warnings or body.warnings)
        return not body.set_aside and bool(review.reason_to_hold(has_warnings=has_warnings))

    def _went_out_at(self, draft: StoredNotice, then: datetime) -> bool:
        return any(
            each.decision.now == then and self._same(draft, each) for each in self._on_record
        )

    def _same(self, draft: StoredNotice, published: _OnRecord) -> bool:
        """Under another version of the rules, new wording or a new field makes no new notice."""
        notice = published.notice
        if any(getattr(draft, name) != getattr(notice, name) for name in _HEADING):
            return False
        if published.decision.version == self._book.version:
            return all(getattr(draft, name) == getattr(notice, name) for name in _CONTENT)
        return has_the_same_figures(draft, notice, self._context.trail.content)

    def _accept(self, decision: Decision) -> None:
        self._steps.append(decision)
        self._context.trail.contents.update(decision.contents)
        for notice in decision.notices:
            draft = PublishedNotice(
                id=-len(self._drafts) - 1,
                rulebook=self._book.name,
                subject=self._position.subject,
                at=decision.body.now,
                **json.loads(notice.model_dump_json()),
            )
            for earlier in self._drafts:
                if earlier.id in notice.supersedes:
                    earlier.superseded_by = draft.id
            self._drafts.append(draft)

    def conclude(self, void: ActionBody) -> Decision:
        """Set the rerun's notices beside those that stand, and make one decision of it all."""
        superseded = [each for each in self._on_record if each.notice.superseded_by is None]
        new: list[PublishedNotice] = []
        for draft in self._drafts:
            if draft.role is None and draft.superseded_by is None:
                twin = next((each for each in superseded if self._same(draft, each)), None)
                if twin and not any(_replaces(draft, each) for each in new):
                    superseded.remove(twin)
                else:
                    new.append(draft)
        step = self._closing_step(void)
        corrections = correct(step, [each.notice for each in superseded], grounds_of(void))
        body = self._body(step)
        stored = set(StoredNotice.model_fields) - {"basis"}
        notices = [
            StoredNotice(**each.model_dump(include=stored), basis=body.basis)
            for each in (*corrections, *new)
        ]
        contents = {
            digest: content
            for each in self._steps
            for digest, content in each.contents.items()
            if digest != each.body.state
        }
        return Decision(body, notices, contents | step.kept)

    def _closing_step(self, void: ActionBody) -> RecordingStep:
        cause = Cause(type="void", name="void", at=self._end[0])
        turn = Turn(cause, cause.at, self._end[1] - 1)
        request = DecisionRequest.for_turn(self._position, self._before, turn, self._now)
        place = Place.of(request.key, cause, 0)
        step = RecordingStep(replace(request, place=place), self._context)
        ids = listed(map(str, void.record_ids))
        step.remark(f"It was decided again without event{'s' * (len(void.record_ids) > 1)} {ids}.")
        for each in self._steps:
            made, first = (
                each.body,
                self._originals.get(_cause_id(each.body.cause, each.body.basis)),
            )
            is_new = made.set_aside == _NOT_APPROVED or not (first and first.set_aside)
            if made.set_aside and is_new and made.cause.name != Opened.name:
                event = self._position.log.events[made.basis.events]
                step.warn(
                    "left_without_effect",
                    f"The {words(event.kind)} event {event.id} now has no effect, so give it again "
                    f"if it is still needed: {made.set_aside}",
                )
        known = {warning for each in self._history.values() for warning in each.warnings}
        for warning in (warning for each in self._steps for warning in each.body.warnings):
            if warning not in known:
                step.warn(*warning)
        return step

    def _body(self, step: RecordingStep) -> DecisionBody:
        latest = self._latest
        standing = latest.standing if latest else VOID
        duties = _with_released_duties(self._before.standing.duties, standing.duties, step.at)
        body = body_of(step, {}, standing.model_copy(update={"duties": duties}))
        basis = _merged_basis(body.basis, [each.body.basis for each in self._steps])
        if latest:
            step.kept[latest.state] = self._context.trail.content(latest.state)
            basis.shared_events = latest.basis.shared_events
        return body.model_copy(
            update={
                "basis": basis,
                "state": latest.state if latest else body.state,
                "libraries": library_versions(basis.plugins),
                "warnings_so_far": latest.warnings_so_far if latest else [],
                "is_blank": latest is None,
            }
        )


def _replaces(later: PublishedNotice, earlier: PublishedNotice) -> bool:
    """Of two provisional prices the later stands, so it must be published after the other."""
    is_provisional = later.price_status == earlier.price_status == "provisional"
    return is_provisional and (not later.periods or bool({*later.periods} & {*earlier.periods}))


def _cause_id(cause: Cause, counts: Basis | DecisionRequest) -> tuple[str, object]:
    """What tells one of a subject's causes from the others, from one run to the next."""
    if cause.cut_off:
        return cause.name, cause.cut_off.at
    if isinstance(counts, Basis):
        own, shared = counts.events, counts.shared_events
    else:
        own, shared = counts.event_number or 0, counts.shared_count
    if cause.type in ("event", "withdrawal"):
        return "event", own
    return cause.type, shared


def _notices_on_record(position: Position) -> Iterator[_OnRecord]:
    """The subject's notices, but for corrections and what an earlier void has taken back."""
    superseded, decision, found = superseded_among(position.records), None, []
    for record in position.records:
        if record.type == "decision":
            decision = position.decisions[record.id]
        elif record.type == "notice" and decision:
            found.append(_OnRecord(notice_of(record, None, superseded.get(record.id)), decision))
    voids = {each.notice.id for each in found if each.decision.cause.type == "void"}
    return (
        each for each in found if not each.notice.role and each.notice.superseded_by not in voids
    )


def _with_released_duties(
    before: Sequence[Duty], after: Sequence[Duty], at: datetime
) -> list[Duty]:
    """A duty that only a voided event opened stays on record, and is no breach.

    The rerun numbers its duties afresh, so they cannot be matched by their keys.
    """
    earlier = [each.model_copy(update={"key": ""}) for each in before if each.key != _VOIDED_KEY]
    note = "It followed from an event that was taken back."
    released = {"closed_as": "released", "notes": [note], "key": _VOIDED_KEY}
    return [
        *after,
        *(each for each in before if each.key == _VOIDED_KEY),
        *(
            each.model_copy(update=released)
            for each in keep_on_record(earlier, after, at)[len(after) :]
        ),
    ]


def _merged_basis(last: Basis, earlier: Sequence[Basis]) -> Basis:
    """The last basis, with everything that the earlier ones rest on."""
    every = [*earlier, last]
    parameters = {each.model_dump_json(): each for basis in every for each in basis.parameters}
    return last.model_copy(
        update={
            "inputs": sorted({digest for basis in every for digest in basis.inputs}),
            "notices": sorted({each for basis in every for each in basis.notices if each > 0}),
            "plugins": {name: each for basis in every for name, each in basis.plugins.items()},
            "parameters": list(parameters.values()),
        }
    )
