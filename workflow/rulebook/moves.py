"""Carrying out the rows that one trigger takes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, Protocol

from workflow.rulebook.ledger import Ledger
from workflow.rulebook.notices import Notice
from workflow.rulebook.rows import Move, Owes, Publishes, Transition
from workflow.rulebook.step import Step


class Mover(Protocol):
    """What the effects need of a timeline."""

    step: Step

    @property
    def ledger(self) -> Ledger[Any]: ...
    def open_duty(self, duty: Owes, move: Move[Any]) -> None: ...
    def deadline(self, name: str, periods: Sequence[int] = ()) -> datetime | None: ...
    def follow_up(self, trigger: str, move: Move[Any]) -> None: ...


class RowEffects:
    """The effects of each row in `taken`, which pairs it with its move."""

    def __init__(self, taken: Sequence[tuple[Transition, Move[Any]]], timeline: Mover) -> None:
        self._taken = taken
        self._timeline = timeline
        self._published: set[tuple[Publishes, str]] = set()

    def _move(self, row: Transition) -> Move[Any]:
        return next(move for each, move in self._taken if each is row)

    def do(self, row: Transition) -> None:
        if row.does:
            row.does(self._move(row))

    def meet(self, row: Transition, duty: Owes) -> None:
        self._timeline.ledger.meet(duty, about=self._move(row).about or None)

    def open(self, row: Transition, duty: Owes) -> None:
        move = self._move(row)
        if duty.when is None or duty.when(move):
            self._timeline.open_duty(duty, move)

    def publish(self, row: Transition, notice: Publishes) -> None:
        rule = notice.rule or row.rule
        if (notice, rule) in self._published:
            return
        self._published.add((notice, rule))
        periods = sorted(
            period
            for each, move in self._taken
            if notice in each.publishes and (notice.rule or each.rule) == rule
            for period in move.periods
        )
        move = replace(self._move(row), rule=rule, periods=tuple(periods))
        if notice.when and not notice.when(move):
            return
        due = self._timeline.deadline(notice.by, periods) if notice.by else None
        drafted = notice.draft(replace(move, due=due))
        for each in [drafted] if isinstance(drafted, Notice) else drafted:
            if each.kind != notice.kind:
                raise RuntimeError(f"rule {rule} publishes {notice.kind}, not {each.kind}")
            self._timeline.step.publish(each.model_copy(update={"rule": rule, "due": due}))
        if not drafted and notice.when is None:
            raise RuntimeError(f"rule {rule} publishes {notice.kind}, but none was drafted")

    def follow_up(self, row: Transition) -> None:
        if row.then:
            self._timeline.follow_up(row.then, self._move(row))
