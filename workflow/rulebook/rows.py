"""What a row of a rulebook's table holds: condition, rule, notices, deadline and duties."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from typing import Any, Generic, TypeVar

from workflow.rulebook.notices import Notice
from workflow.wording import words

T = TypeVar("T")

Condition = Callable[[Any], bool]
"""Its docstring, or else its name, states it in the published timetable."""


def in_words(function: Callable[..., object] | None) -> str:
    """The first sentence of a function's docstring as a clause, or else its name."""
    if function is None:
        return ""
    if not function.__doc__:
        return words(function.__name__).strip()
    sentence = " ".join(function.__doc__.split("\n\n")[0].split()).removesuffix(".")
    return sentence[0].lower() + sentence[1:]


@dataclass(frozen=True)
class Deadline:
    """A time that rows and duties refer to by name."""

    name: str
    words: str
    """The time as the rules state it, such as "1200 on the second business day"."""
    at: Callable[..., datetime | None]
    """This works out the time from the timeline, and gives None if the deadline is not running."""
    _: KW_ONLY
    decides: str = ""
    """What is decided then. Giving it makes the deadline a cut-off, which triggers rows."""
    per_period: bool = False
    """Whether each period has its own time. `at` then takes the period too."""


@dataclass(frozen=True)
class Move(Generic[T]):
    """A row that is being taken, as its effects see it."""

    timeline: T
    rule: str
    periods: tuple[int, ...] = ()
    """The periods that take the row. It is empty where the subject moves as a whole."""
    due: datetime | None = None
    """When the notice that is being drafted must be out."""
    event: Any = None
    """The event that is being handled, if any."""
    about: str = ""
    """Tells apart duties of one kind, such as the decisions on two claims."""


@dataclass(frozen=True, eq=False)
class Publishes:
    """A notice that a row publishes. Rows that share one publish it once, for all their periods."""

    kind: str
    draft: Callable[[Move[Any]], Notice | Sequence[Notice]]
    """Writes the notice. The rule and the time that it carries are always the row's."""
    by: str | None = None
    """The name of its deadline."""
    _: KW_ONLY
    rule: str | None = None
    """Given only where the notice comes under another rule than its row."""
    when: Condition | None = None
    """The notice is published only if this condition holds for the `Move`."""


@dataclass(frozen=True, eq=False)
class Owes:
    """A duty that a row opens or meets."""

    name: str
    """Stored with the duty, so it must stay the same when the rule or the wording changes."""
    party: str
    rule: str
    what: str
    by: str | None = None
    """The name of its deadline."""
    _: KW_ONLY
    assumed: bool = False
    """Whether its time is a target and not law."""
    when: Condition | None = None
    """The duty is opened only if this condition holds for the `Move`."""

    @property
    def condition(self) -> str:
        return in_words(self.when)


@dataclass(frozen=True)
class Transition:
    """One row. Of the rows for a state and a trigger, the first whose condition holds is taken.

    Its effects follow in this order: `does`, `meets`, `opens`, `publishes`, `then`.
    """

    source: str | tuple[str, ...]
    trigger: str
    dest: str | None
    """None leaves the state as it is."""
    rule: str
    when: Condition | None = None
    """The row is taken only if this condition holds for the facts that the move is given."""
    _: KW_ONLY
    does: Callable[[Move[Any]], None] | None = None
    """Notes something in the subject's state. Its docstring goes into the timetable."""
    meets: Sequence[Owes] = ()
    opens: Sequence[Owes] = ()
    publishes: Sequence[Publishes] = ()
    then: str | None = None
    """A follow-up trigger that is fired at once, for the same periods."""
    since: date | None = None
    """The first day on which the row is in force."""
    until: date | None = None
    """The last day on which the row is in force."""

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.source,) if isinstance(self.source, str) else self.source

    @property
    def condition(self) -> str:
        return in_words(self.when)

    def is_in_force(self, on: date | None) -> bool:
        """Without a day, this says whether the row has not been repealed."""
        if on is None:
            return self.until is None
        return (self.since or on) <= on <= (self.until or on)
