"""A subject's periods as a strip, coloured by state."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from workflow.calendars import TradingDay
from workflow.rulebook.installed import installed
from workflow.web.charts.prices import period_ticks
from workflow.web.charts.scales import Tick

_COLOURS = 7
_MOST_DIVIDED = 100


class Run(NamedTuple):
    start: int
    periods: list[int]
    state: str
    colour: str


def colour_of(rulebook: str, state: str) -> str:
    """A class of the stylesheet. It follows the state's place in its machine, so never shifts."""
    if (book := installed(rulebook)) is None:
        return f"state-{sum(state.encode()) % _COLOURS}"
    machine = book.machine
    if state == machine.initial or state not in machine.states:
        return "state-start"
    if not any(state in row.sources and row.dest not in (None, state) for row in machine.table):
        return "state-end"
    return f"state-{(list(machine.states).index(state) - 1) % _COLOURS}"


class Strip:
    """Drawn as runs of one state, with lines between the periods."""

    def __init__(
        self, rulebook: str, periods: Mapping[str, Sequence[int]], day: TradingDay | None = None
    ) -> None:
        self._day = day
        in_order = sorted((period, state) for state, own in periods.items() for period in own)
        self.periods = [period for period, _ in in_order]
        self.runs: list[Run] = []
        start = 0
        for state, same in groupby(in_order, lambda each: each[1]):
            own = [period for period, _ in same]
            self.runs.append(Run(start, own, state, colour_of(rulebook, state)))
            start += len(own)

    @property
    def dividers(self) -> str:
        """An SVG path, in which a period is one unit wide."""
        count = len(self.periods)
        return "".join(f"M{x} 0v1" for x in range(1, count)) if count <= _MOST_DIVIDED else ""

    @property
    def ticks(self) -> list[Tick]:
        count = len(self.periods)
        every = max(count // 8, 1)
        labels, first = period_ticks(self._day, self.periods)
        places = sorted({0, *range(first % every, count, every)})
        return [Tick(round(100 * (x + 0.5) / count, 2), labels[x]) for x in places]
