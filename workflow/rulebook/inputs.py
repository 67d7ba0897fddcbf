"""How a rulebook shows its stored inputs, and writes them out again."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from workflow.rulebook.events import Event
from workflow.rulebook.step import Step
from workflow.tables import safe_cell


class InputFile(NamedTuple):
    """A table that an event was given as a file."""

    name: str
    """The file's name, without `.csv`."""
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        written = io.StringIO()
        writer = csv.writer(written, lineterminator="\n")
        writer.writerow(self.header)
        writer.writerows(map(safe_cell, row) for row in self.rows)
        return written.getvalue()


class InputFolder(NamedTuple):
    """Tables that an event was given together, such as a case."""

    name: str
    files: Sequence[InputFile]


class InputCell(NamedTuple):
    """The place of one value among a subject's inputs."""

    table: str
    row: str
    column: str
    period: int | None = None
    """None for a value that holds in every period that has none of its own."""


class StoredInputs:
    """A rulebook's `inputs`. These defaults suit one that reads no files and takes no revisions."""

    revising: Sequence[str] = ("revised_data",)
    """The events that revise earlier inputs."""
    replacing: Sequence[str] = ()
    """The events that are revisions only when they follow another of the same name."""
    price_figures: Sequence[str] | None = None
    """Which of a final notice's `figures` are prices, for a backtest. With None, all are."""

    def as_written(self, event: Event, subject: str, read: Callable[[str], Any]) -> dict[str, Any]:
        """The reverse of `Event.prepare`: the fields that would give this event again.

        An `InputFile` or an `InputFolder` stands wherever a path was written. `read` gives the
        JSON that `Intake.keep` stored under a digest.
        """
        return event.model_dump(mode="json", exclude_defaults=True)

    def without_repeats(self, event: Event, previous: Event) -> Event:
        """The event less what the one before it had given, if that changes no decision.

        A scenario would otherwise hold every copy of a growing file in full.
        """
        return event

    def values(self, state: Any, step: Step) -> Mapping[InputCell, str]:
        """Every input value that stands in a state. A revision is how two states differ in them."""
        return {}

    def prices(
        self, state: Any, step: Step, periods: Iterable[int]
    ) -> Mapping[int, Mapping[str, Decimal]] | None:
        """The prices that the state's inputs give, by period and node, published or not.

        With None, a revision is set beside the prices that were published before and after it.
        """
        return None

    def quantities(self, state: Any, step: Step) -> Mapping[int | None, Mapping[str, Decimal]]:
        """How much was bought at each price, by period and node, so that a backtest has dollars.

        A price among a notice's `figures` goes under the period None.
        """
        return {}

    def nearest_lawful(self, event: Event, state: Any, step: Step) -> tuple[Event, str] | None:
        """What a party would have had to give in place of an event that a backtest refuses.

        The sentence says what is assumed. With None, the event is left out.
        """
        return None

    @staticmethod
    def cells(table: str, value: object, path: tuple[str, ...] = ()) -> dict[InputCell, str]:
        """Nested JSON as cells, for `values`. A list's items are numbered from 1.

        >>> StoredInputs.cells("report", {"gas": [{"heat_rate": "19", "unit": None}]})
        {InputCell(table='report', row='gas 1', column='heat_rate', period=None): '19'}
        """
        if isinstance(value, list):
            value = dict(enumerate(value, 1))
        if isinstance(value, Mapping):
            return {
                cell: text
                for name, inner in value.items()
                for cell, text in StoredInputs.cells(table, inner, (*path, str(name))).items()
            }
        text = str(value).lower() if isinstance(value, bool) else str(value)
        return {} if value is None else {InputCell(table, " ".join(path[:-1]), path[-1]): text}
