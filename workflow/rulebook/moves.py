"""Carrying out the rows that one trigger takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from workflow.rulebook.ledger import Ledger
from workflow.rulebook.notices import Notice
from workflow.rulebook.rows import Move, Owes, Publishes, Transition
from workflow.rulebook.step import Step


class RowEffects:
    """The effects of each row in `taken`, which pairs it with its move."""

    def __init__(
        self,
        taken: Sequence[tuple[Transition, Move[Any]]],
        step: Step,
        ledger: Callable[[], Ledger[Any]],
        open_duty: Callable[[Owes, Move[Any]], None],
        deadline: Callable[[str, Sequence[int]], datetime | None],
    ) -> None:
        self._taken = taken
        self._step = step
        self._ledger = ledger
        self._open_duty = open_duty
        self._deadline = deadline
        self._published: set[tuple[Publishes, str]] = set()

    def _move(self, row: Transition) -> Move[Any]:
        return next(move for each, move in self._taken if each is row)

    def do(self, row: Transition) -> None:
        if row.does:
            row.does(self._move(row))

    def meet(self, row: Transition, duty: Owes) -> None:
        self._ledger().meet(duty, about=self._move(row).about or None)

    def open(self, row: Transition, duty: Owes) -> None:
        move = self._move(row)
        if duty.when is None or duty.when(move):
            self._open_duty(duty, move)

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
        due = self._deadline(notice.by, periods) if notice.by else None
        drafted = notice.draft(replace(move, due=due))
        for each in [drafted] if isinstance(drafted, Notice) else drafted:
            if each.kind != notice.kind:
                raise RuntimeError(f"rule {rule} publishes {notice.kind}, not {each.kind}")
            self._step.publish(each.model_copy(update={"rule": rule, "due": due}))
        if not drafted and notice.when is None:
            raise RuntimeError(f"rule {rule} publishes {notice.kind}, but none was drafted")
