"""A subject's duties. They are opened, met and closed, but never removed."""

from collections.abc import Callable
from datetime import datetime
from typing import Generic, TypeVar

from pydantic import AwareDatetime, BaseModel

from workflow.rulebook.rows import Owes
from workflow.rulebook.standing import Duty, Waiver


class Owed(BaseModel):
    """A duty as the subject's state stores it."""

    name: str = ""
    party: str
    rule: str
    what: str
    about: str = ""
    deadline: str | None = None
    """The deadline is kept by name, since a declared holiday can still move its time."""
    due: AwareDatetime | None = None
    """A fixed time, in place of `deadline`."""
    assumed: bool = False
    met_at: AwareDatetime | None = None
    closed_as: Waiver | None = None
    notes: list[str] = []

    @property
    def is_open(self) -> bool:
        return self.met_at is None and self.closed_as is None

    def is_a(self, duty: Owes) -> bool:
        """A duty that was stored without a name goes by its party and its rule."""
        if self.name:
            return self.name == duty.name
        return (self.party, self.rule) == (duty.party, duty.rule)

    def described(self) -> str:
        return f"{self.what} for {self.about}" if self.about else self.what


Entry = TypeVar("Entry", bound=Owed)


class Ledger(Generic[Entry]):
    """A ledger changes `entries` in place. `now` is when the event came or the cut-off fell."""

    def __init__(
        self,
        entries: list[Entry],
        now: datetime,
        deadline: Callable[[str], datetime | None],
        entry_type: type[Entry],
    ) -> None:
        self.entries = entries
        self.now = now
        self._deadline = deadline
        self._entry_type = entry_type

    def find(self, *duties: Owes, about: str | None = None) -> list[Entry]:
        """Every entry of these kinds, open or not, oldest first."""
        return [
            entry
            for entry in self.entries
            if any(map(entry.is_a, duties)) and about in (None, entry.about)
        ]

    def still_open(self, *duties: Owes, about: str | None = None) -> list[Entry]:
        """The open entries of these kinds, or of every kind if none is given."""
        entries = self.find(*duties, about=about) if duties else self.entries
        return [entry for entry in entries if entry.is_open]

    def is_met(self, *duties: Owes, about: str | None = None) -> bool:
        return any(entry.met_at for entry in self.find(*duties, about=about))

    def open(self, duty: Owes, about: str = "", due: datetime | None = None) -> Entry:
        """Open a duty, unless the same one is open already, and return its entry."""
        if already := self.still_open(duty, about=about):
            return already[0]
        return self.add(duty, about, due)

    def add(self, duty: Owes, about: str = "", due: datetime | None = None) -> Entry:
        entry = self._entry_type(
            name=duty.name,
            party=duty.party,
            rule=duty.rule,
            what=duty.what,
            about=about,
            deadline=duty.by,
            due=due,
            assumed=duty.assumed,
        )
        self.entries.append(entry)
        return entry

    def meet(self, *duties: Owes, about: str | None = None) -> None:
        for entry in self.find(*duties, about=about):
            if entry.is_open:
                entry.met_at = self.now

    def close(self, *duties: Owes, how: Waiver, about: str | None = None) -> None:
        for entry in self.find(*duties, about=about):
            if entry.is_open:
                entry.closed_as = how

    def due(self, entry: Entry) -> datetime | None:
        return entry.due or (self._deadline(entry.deadline) if entry.deadline else None)

    def duties(self) -> list[Duty]:
        return [
            Duty(
                key=str(number),
                party=entry.party,
                rule=entry.rule,
                what=entry.described(),
                due=self.due(entry),
                met_at=entry.met_at,
                closed_as=entry.closed_as,
                assumed=entry.assumed,
                notes=entry.notes,
            )
            for number, entry in enumerate(self.entries, 1)
        ]
