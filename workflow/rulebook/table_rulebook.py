"""A rulebook whose table decides everything."""

from typing import Any, TypeVar

from pydantic import BaseModel

from workflow.rulebook.base import Rulebook
from workflow.rulebook.events import Event
from workflow.rulebook.handlers import Handlers
from workflow.rulebook.rows import Move
from workflow.rulebook.standing import CutOff, Standing
from workflow.rulebook.step import Step
from workflow.rulebook.timeline import Timeline
from workflow.wording import unknown

State = TypeVar("State", bound=BaseModel)


class TableRulebook(Rulebook[State]):
    """Takes the subject's notices, cut-offs and duties from the rows of `machine`."""

    timeline_type: type[Timeline[Any]] = Timeline
    handlers: Handlers = Handlers()

    def __init__(self) -> None:
        machine = self.machine
        known = [*(kind.name for kind in self.events), *machine.cut_offs, *machine.follow_ups]
        named = [each for row in machine.table for each in (row.trigger, row.then) if each]
        for trigger in [*named, *self.handlers.by_trigger]:
            if trigger not in known:
                raise ValueError(f"{self.name}: {unknown('event or deadline', trigger, known)}")
        if not machine.ends:
            raise ValueError(f"{self.name}: its machine must name its final states")

    def new_state(self, step: Step) -> State:
        """The state of a new subject, before its first duties are opened."""
        return self.state_type()

    def timeline(self, state: State, step: Step) -> Any:
        return self.timeline_type(self.machine, self.zone, state, step)

    def start(self, step: Step) -> State:
        state = self.new_state(step)
        timeline = self.timeline(state, step)
        for duty in self.machine.opens:
            timeline.open_duty(duty, Move(timeline, duty.rule, tuple(timeline.period_stages())))
        return state

    def on_event(self, state: State, event: Event, step: Step) -> None:
        timeline = self.timeline(state, step)
        timeline.event = event
        if not timeline.period_stages():
            timeline.require(event.name)
        if handler := self.handlers.by_trigger.get(event.name):
            handler(timeline, event)
        elif periods := timeline.period_stages():
            timeline.move_periods(event.name, list(periods))
        else:
            timeline.move(event.name)

    def on_cut_off(self, state: State, cut_off: CutOff, step: Step) -> None:
        timeline = self.timeline(state, step)
        if handler := self.handlers.by_trigger.get(cut_off.name):
            handler(timeline, cut_off)
        elif timeline.period_stages():
            timeline.move_periods(cut_off.name, timeline.periods_at(cut_off))
        else:
            timeline.move(cut_off.name)

    def on_shared_event(self, state: State, step: Step) -> None:
        if self.handlers.after_shared_event:
            self.handlers.after_shared_event(self.timeline(state, step))

    def standing(self, state: State, step: Step) -> Standing:
        standing: Standing = self.timeline(state, step).standing()
        return standing
