"""A subject's periods as a strip, coloured by state."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from workflow.rulebook import RULEBOOKS

_COLOURS = 7


class Cell(NamedTuple):
    period: int
    state: str
    colour: str


def colour_of(rulebook: str, state: str) -> str:
    """A class of the stylesheet. It follows the state's place in its machine, so never shifts."""
    machine = RULEBOOKS[rulebook].machine
    if state == machine.initial or state not in machine.states:
        return "state-start"
    if not any(state in row.sources and row.dest not in (None, state) for row in machine.table):
        return "state-end"
    return f"state-{(list(machine.states).index(state) - 1) % _COLOURS}"


def cells(rulebook: str, periods: Mapping[str, Sequence[int]]) -> list[Cell]:
    colours = {state: colour_of(rulebook, state) for state in periods}
    return sorted(
        Cell(period, state, colours[state]) for state, own in periods.items() for period in own
    )
