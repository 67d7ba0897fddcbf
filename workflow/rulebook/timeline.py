"""One subject during one decision, moved by its rulebook's table."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache, cached_property
from typing import Any, ClassVar, Generic, TypeVar
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from workflow.rulebook.ledger import Ledger, Owed
from workflow.rulebook.machine import Machine
from workflow.rulebook.moves import RowEffects
from workflow.rulebook.rows import Move, Owes, Transition
from workflow.rulebook.standing import CutOff, Duty, Standing
from workflow.rulebook.step import Step
from workflow.wording import periods_phrase

State = TypeVar("State", bound=BaseModel)


class Timeline(Generic[State]):
    """A subject's state and its step. A rulebook's subclass adds what its rows need.

    The state keeps its place in the table in `stage`, or in `periods` where each period has its
    own. If rows open duties, it keeps them in `duties`.
    """

    owed_type: ClassVar[type[Owed]] = Owed

    def __init__(self, machine: Machine, zone: ZoneInfo, state: State, step: Step) -> None:
        self.machine = machine
        self.zone = zone
        self.state = state
        self.step = step
        self.event: Any = None
        """The event that is being handled, if any."""
        self._fields: Any = state

    @property
    def rules_day(self) -> date:
        """The day whose rows are in force. It is the day of the decision, unless overridden."""
        return self.step.at.astimezone(self.zone).date()

    def period_stages(self) -> Mapping[int, str]:
        """Each period's state. It is empty where the subject moves as a whole."""
        return getattr(self.state, "periods", {})

    def set_period_stage(self, period: int, stage: str) -> None:
        self._fields.periods[period] = stage

    def periods_in(self, *stages: str) -> list[int]:
        return [period for period, stage in self.period_stages().items() if stage in stages]

    @property
    def stage(self) -> str:
        """The subject's state, or the first in the table that any of its periods is in."""
        if present := set(self.period_stages().values()):
            return next(stage for stage in self.machine.states if stage in present)
        return str(self._fields.stage)

    def facts(self) -> Any:
        """The object that rows' conditions are given, unless a move has facts of its own."""
        return self.state

    @cached_property
    def ledger(self) -> Ledger[Any]:
        entries = getattr(self.state, "duties", [])
        return Ledger(entries, self.step.at, self.deadline, self.owed_type)

    def open_duty(self, duty: Owes, move: Move[Any]) -> None:
        if not hasattr(self.state, "duties"):
            raise TypeError(f"rule {duty.rule} opens a duty, so the state needs `duties`")
        own_time = duty.by and self.machine.deadlines[duty.by].per_period
        due = self.deadline(duty.by, move.periods) if duty.by and own_time else None
        self.ledger.open(duty, move.about, due)

    def deadline(self, name: str, periods: Sequence[int] = ()) -> datetime | None:
        """When a deadline falls. Where each period has its own, it is the earliest of `periods`."""
        deadline = self.machine.deadlines[name]
        if not deadline.per_period:
            return deadline.at(self)
        return min(filter(None, (deadline.at(self, period) for period in periods)), default=None)

    def require(self, trigger: str, periods: Iterable[int] | None = None) -> None:
        """Refuse a trigger that has no row for the subject's state, or for each period's."""
        if periods is None:
            if not self.machine.rows(self.stage, trigger, self.rules_day):
                raise self.machine.refusal(self.stage, trigger)
            return
        stages = {period: self.period_stages()[period] for period in periods}
        for stage in dict.fromkeys(stages.values()):
            if not self.machine.rows(stage, trigger, self.rules_day):
                which = periods_phrase(period for period, own in stages.items() if own == stage)
                reason = f"in {which}, {self.machine.states[stage]}"
                raise self.machine.refusal(stage, trigger, reason)

    def move(self, trigger: str, facts: object = None, *, about: str = "") -> Transition:
        """Take the row that fits the subject as a whole. Raises `NotAllowed` if none does."""
        row = self._row(self.stage, trigger, self.facts() if facts is None else facts)
        if row.dest:
            self._fields.stage = row.dest
        self._carry_out([(row, Move(self, row.rule, event=self.event, about=about))])
        return row

    def move_periods(
        self, trigger: str, periods: Mapping[int, Hashable] | Iterable[int], *, about: str = ""
    ) -> None:
        """Move many periods, each by its own facts if `periods` maps it to some.

        Every period moves first. Then each row takes effect once, in the table's order.
        """
        stages, shared = self.period_stages(), self.facts()

        @cache  # Most periods of a day are alike.
        def row_for(stage: str, facts: Hashable) -> Transition:
            return self._row(stage, trigger, shared if facts is None else facts)

        given = periods if isinstance(periods, Mapping) else dict.fromkeys(periods)
        rows = {period: row_for(stages[period], facts) for period, facts in given.items()}
        by_row: dict[int, list[int]] = {}
        for period, row in sorted(rows.items()):
            by_row.setdefault(id(row), []).append(period)
            if row.dest:
                self.set_period_stage(period, row.dest)
        self._carry_out(
            [
                (row, Move(self, row.rule, tuple(own), event=self.event, about=about))
                for row in self.machine.table
                if (own := by_row.get(id(row)))
            ]
        )

    def follow_up(self, trigger: str, move: Move[Any]) -> None:
        if move.periods:
            self.move_periods(trigger, move.periods, about=move.about)
        else:
            self.move(trigger, about=move.about)

    def _row(self, stage: str, trigger: str, facts: object) -> Transition:
        row = self.machine.choose(stage, trigger, facts, self.rules_day)
        if row is None:
            raise self.machine.refusal(stage, trigger)
        return row

    def _carry_out(self, taken: Sequence[tuple[Transition, Move[Any]]]) -> None:
        effects = RowEffects(taken, self)
        for row, _ in taken:
            self.machine.carry_out(row, effects)

    def periods_at(self, cut_off: CutOff) -> list[int]:
        """The periods that a cut-off decides."""
        waiting = self.periods_in(*self._stages_awaiting(cut_off.name))
        if not self.machine.deadlines[cut_off.name].per_period:
            return waiting
        times = {period: self.deadline(cut_off.name, [period]) for period in waiting}
        return [period for period, at in times.items() if at and at <= self.step.at]

    def _stages_awaiting(self, trigger: str) -> list[str]:
        present = dict.fromkeys(self.period_stages().values()) or [self.stage]
        with_rows = [each for each in present if self.machine.rows(each, trigger, self.rules_day)]
        return [
            stage
            for stage in with_rows
            if self.machine.choose(stage, trigger, self.facts(), self.rules_day)
        ]

    def cut_offs(self) -> list[CutOff]:
        """Every cut-off that is running, and for which a row fits `facts()`."""
        found = []
        for name, deadline in self.machine.deadlines.items():
            if not deadline.decides or not (stages := self._stages_awaiting(name)):
                continue
            times: dict[datetime | None, list[int]] = {}
            for period in self.periods_in(*stages) if deadline.per_period else ():
                times.setdefault(deadline.at(self, period), []).append(period)
            for at, own in times.items() or [(self.deadline(name), [])]:
                if at is not None:
                    what = deadline.decides + (f" for {periods_phrase(own)}" if own else "")
                    due = self._first_notice_due(stages, name, own)
                    found.append(CutOff(name=name, at=at, what=what, due=due))
        return sorted(found, key=lambda cut_off: cut_off.at)

    def _first_notice_due(
        self, stages: Sequence[str], trigger: str, periods: Sequence[int]
    ) -> datetime | None:
        rows = (row for each in stages for row in self.machine.rows(each, trigger, self.rules_day))
        names = {notice.by for row in rows for notice in row.publishes if notice.by}
        return min(filter(None, (self.deadline(name, periods) for name in names)), default=None)

    def duties(self) -> list[Duty]:
        return self.ledger.duties()

    def summary(self) -> str:
        return self.machine.states[self.stage]

    def standing(self) -> Standing:
        periods = {stage: own for stage in self.machine.states if (own := self.periods_in(stage))}
        return Standing(
            state=self.stage,
            summary=self.summary(),
            periods=periods,
            cut_offs=self.cut_offs(),
            duties=self.duties(),
            is_finished=all(stage in self.machine.ends for stage in periods or [self.stage]),
        )
