"""A rulebook's transitions as one table, run by the `transitions` library."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import transitions

from workflow.errors import NotAllowed
from workflow.wording import listed, words


@dataclass(frozen=True)
class Transition:
    """One row. Of the rows for a state and a trigger, the first whose guard holds is taken."""

    source: str | tuple[str, ...]
    trigger: str
    dest: str | None
    """None leaves the state as it is."""
    rule: str
    when: Callable[[Any], bool] | None = None
    """Given the facts passed to `Machine.fire`. Its name labels the diagram."""

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.source,) if isinstance(self.source, str) else self.source

    @property
    def condition(self) -> str:
        return words(self.when.__name__) if self.when else ""


class Machine:
    """`states` gives each state's meaning, the initial one first.

    `cut_offs` names the triggers that no party fires; every other trigger is an event.
    """

    def __init__(
        self,
        states: Mapping[str, str],
        table: Sequence[Transition],
        cut_offs: Sequence[str] = (),
    ) -> None:
        self.states = states
        self.table = table
        self.cut_offs = cut_offs
        self.initial = next(iter(states))
        # One model is reused for every period: attaching thousands of them takes seconds.
        self._lock = threading.Lock()
        self._taken: Transition | None = None
        self._model = transitions.Machine(
            states=list(states), initial=self.initial, auto_transitions=False
        )
        for row in table:
            if strangers := {*row.sources, row.dest or self.initial} - states.keys():
                raise ValueError(f"rule {row.rule} names unknown states: {sorted(strangers)}")
            self._model.add_transition(
                row.trigger,
                list(row.sources),
                row.dest,
                conditions=row.when,
                after=partial(self._note_taken, row),
            )

    def _note_taken(self, row: Transition, _facts: object) -> None:
        self._taken = row

    def allowed_events(self, state: str) -> list[str]:
        triggers = (row.trigger for row in self.table if state in row.sources)
        return [trigger for trigger in dict.fromkeys(triggers) if trigger not in self.cut_offs]

    def refusal(self, state: str, trigger: str, reason: str | None = None) -> NotAllowed:
        others = [event for event in self.allowed_events(state) if event != trigger]
        return NotAllowed(
            f"not allowed now: {reason or self.states[state]}. "
            f"Allowed now: {listed(others) or 'nothing'}"
        )

    def fire(self, state: str, trigger: str, facts: object = None) -> tuple[str, str]:
        """The new state, and the rule that leads to it. Raises `NotAllowed` if no row fits."""
        with self._lock:
            self._taken = None
            self._model.set_state(state)
            event = self._model.events.get(trigger)
            if event is not None and state in event.transitions:
                event.trigger(self._model, facts)
            taken: Transition | None = self._taken
            if taken is None:
                raise self.refusal(state, trigger)
            return self._model.state, taken.rule

    def diagram(self) -> str:
        """Mermaid text of the rows that change the state."""
        from transitions.extensions import GraphMachine

        graph = GraphMachine(
            states=list(self.states),
            initial=self.initial,
            auto_transitions=False,
            graph_engine="mermaid",
        )
        for row in self.table:
            if moves := [source for source in row.sources if row.dest not in (None, source)]:
                graph.add_transition(f"{words(row.trigger)} ({row.rule})", [*moves], row.dest)
        drawn: str = graph.get_graph().draw(None)
        edges = [line.strip() for line in drawn.splitlines() if "-->" in line]
        return "\n  ".join(["stateDiagram-v2", *edges])
