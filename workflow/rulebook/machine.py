"""A rulebook's transitions as one table, run by the `transitions` library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Protocol

import transitions

from workflow.errors import NotAllowed
from workflow.rulebook.rows import Deadline, Owes, Publishes, Transition
from workflow.rulebook.table_checks import table_faults
from workflow.wording import listed, words


class Effects(Protocol):
    """What carries out a row for one subject."""

    def do(self, row: Transition) -> None: ...
    def meet(self, row: Transition, duty: Owes) -> None: ...
    def open(self, row: Transition, duty: Owes) -> None: ...
    def publish(self, row: Transition, notice: Publishes) -> None: ...
    def follow_up(self, row: Transition) -> None: ...


@dataclass
class _Model:
    """What `transitions` moves. It is never attached, since attaching thousands takes seconds."""

    state: str
    facts: object = None
    on: date | None = None
    row: Transition | None = None
    effects: Effects | None = None


def _fits(row: Transition, event: transitions.EventData) -> bool:
    model = _model_of(event)
    if model.row is None and row.is_in_force(model.on) and (not row.when or row.when(model.facts)):
        model.row = row
    return model.row is row


def _take_effect(effect: str, arguments: tuple[object, ...], event: transitions.EventData) -> None:
    if effects := _model_of(event).effects:
        getattr(effects, effect)(*arguments)


def _model_of(event: transitions.EventData) -> _Model:
    assert isinstance(event.model, _Model)
    return event.model


class Machine:
    """A checked table. `states` gives each state's meaning, the initial one first.

    A `final` state ends the subject with a notice, and a `lapsed` one ends it with nothing to
    publish. `follow_ups` are triggers that the rulebook itself fires, each with its words.
    `opens` are the duties that a subject starts with. `cut_offs` names further triggers that
    no party fires, for a rulebook that works out their times itself.
    """

    def __init__(
        self,
        states: Mapping[str, str],
        table: Sequence[Transition],
        cut_offs: Sequence[str] = (),
        *,
        deadlines: Sequence[Deadline] = (),
        final: Sequence[str] = (),
        lapsed: Sequence[str] = (),
        follow_ups: Mapping[str, str] | None = None,
        opens: Sequence[Owes] = (),
    ) -> None:
        self.states = states
        self.table = table
        self.initial = next(iter(states))
        self.deadlines = {deadline.name: deadline for deadline in deadlines}
        self.cut_offs = [*cut_offs, *(each.name for each in deadlines if each.decides)]
        self.final = final
        self.ends = (*final, *lapsed)
        self.follow_ups = follow_ups or {}
        self.opens = opens
        if faults := list(table_faults(states, table, deadlines, final, lapsed, opens)):
            raise ValueError(f"the table is faulty: {'; '.join(faults)}")
        self._machine = transitions.Machine(
            model=None,
            states=list(states),
            initial=self.initial,
            auto_transitions=False,
            send_event=True,
        )
        for row in table:
            effects = [
                ("do", (row,)),
                *(("meet", (row, duty)) for duty in row.meets),
                *(("open", (row, duty)) for duty in row.opens),
                *(("publish", (row, notice)) for notice in row.publishes),
                ("follow_up", (row,)),
            ]
            self._machine.add_transition(
                row.trigger,
                list(row.sources),
                row.dest,
                conditions=partial(_fits, row),
                after=[partial(_take_effect, *effect) for effect in effects],
            )

    def rows(self, state: str, trigger: str, on: date | None = None) -> list[Transition]:
        """The rows in force for a state and a trigger, whatever their conditions."""
        return [
            row
            for row in self.table
            if row.trigger == trigger and state in row.sources and row.is_in_force(on)
        ]

    def allowed_events(self, state: str) -> list[str]:
        triggers = dict.fromkeys(row.trigger for row in self.table if state in row.sources)
        return [each for each in triggers if each not in (*self.cut_offs, *self.follow_ups)]

    def refusal(self, state: str, trigger: str, reason: str | None = None) -> NotAllowed:
        others = [event for event in self.allowed_events(state) if event != trigger]
        return NotAllowed(
            f"not allowed now: {reason or self.states[state]}. "
            f"Allowed now: {listed(others) or 'nothing'}"
        )

    def choose(
        self, state: str, trigger: str, facts: object = None, on: date | None = None
    ) -> Transition | None:
        """The first row that fits. Nothing is carried out."""
        model = _Model(state, facts, on)
        event = self._machine.events.get(trigger)
        if event is not None and state in event.transitions:
            event.trigger(model)
        return model.row

    def carry_out(self, row: Transition, effects: Effects) -> None:
        """Have `transitions` run the effects of a row that `choose` gave."""
        self._machine.events[row.trigger].trigger(_Model(row.sources[0], row=row, effects=effects))

    def fire(
        self, state: str, trigger: str, facts: object = None, on: date | None = None
    ) -> tuple[str, str]:
        """The new state, and the rule that leads to it. Raises `NotAllowed` if no row fits.

        It is for a rulebook that publishes by itself, so it takes no row that has effects.
        """
        row = self.choose(state, trigger, facts, on)
        if row is None:
            raise self.refusal(state, trigger)
        if row.does or row.meets or row.opens or row.publishes or row.then:
            raise TypeError(f"rule {row.rule} has effects, so take it with Timeline.move")
        return row.dest or state, row.rule

    def diagram(self) -> str:
        """Mermaid text of the rows that change the state."""
        from transitions.extensions import GraphMachine

        graph = GraphMachine(
            states=list(self.states),
            initial=self.initial,
            auto_transitions=False,
            graph_engine="mermaid",
        )
        edges = dict.fromkeys(
            (f"{words(row.trigger)} ({row.rule})", source, row.dest)
            for row in self.table
            for source in row.sources
            if row.dest not in (None, source)
        )
        for edge in edges:
            graph.add_transition(*edge)
        drawn: str = graph.get_graph().draw(None)
        lines = [line.strip() for line in drawn.splitlines() if "-->" in line]
        return "\n  ".join(["stateDiagram-v2", *lines])
