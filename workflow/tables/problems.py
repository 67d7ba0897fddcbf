"""What is wrong with a table, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from workflow.errors import BadInput
from workflow.wording import counted, nearest

_SHOWN_CHARACTERS = 40


@dataclass(frozen=True)
class Problem:
    file: str
    row: int | None
    """As a spreadsheet numbers it: the header and empty rows count."""
    column: str | None
    cause: str

    def __str__(self) -> str:
        row = f", row {self.row}" if self.row else ""
        column = f", column {self.column}" if self.column else ""
        return f"{self.file}{row}{column}: {self.cause}"


class BadTable(BadInput):
    """Holds every problem found. Its message is the first, and how many more there are."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        first, more = self.problems[0], len(self.problems) - 1
        return f"{first} (and {counted(more, 'more problem')})" if more else str(first)


def bad_file(file: str, cause: str, row: int | None = None) -> BadTable:
    return BadTable([Problem(file, row, None, cause)])


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and with no control characters."""
    return repr(cell[:_SHOWN_CHARACTERS] + "..." * (len(cell) > _SHOWN_CHARACTERS))


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name, or nothing if no name is near.

    It is for names too many to list. For a few, `workflow.wording.unknown` lists them.

    >>> "unknown node WKN" + did_you_mean("WKN", ["OTA", "WKM"])
    'unknown node WKN; did you mean WKM?'
    """
    match = nearest(name, known)
    return f"; did you mean {match}?" if match else ""
