"""What a call to the engine did."""

from dataclasses import dataclass, field
from typing import NamedTuple

from workflow.rulebook import PublishedNotice
from workflow.store import Store
from workflow.store.records import Record
from workflow.store.store import SubjectKey, notice_of, superseded_among


class Failure(NamedTuple):
    rulebook: str
    subject: str
    error: str


class Warned(NamedTuple):
    """A warning, with the subject that it is about."""

    rulebook: str
    subject: str
    check: str
    text: str

    def to_json(self) -> dict[str, str]:
        return self._asdict()


@dataclass
class Outcome:
    records: list[Record] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    repeats: list[str] = field(default_factory=list)
    """Why events that said nothing new were not stored."""
    warnings: list[Warned] = field(default_factory=list)
    held: list[SubjectKey] = field(default_factory=list)
    """The subjects in which an event has been held, or has been put behind a held one."""
    unstored: dict[str, bytes] = field(default_factory=dict)
    """The contents that the records of a dry run refer to."""

    def add(self, other: "Outcome") -> None:
        self.records += other.records
        self.failures += other.failures
        self.repeats += other.repeats
        self.warnings += other.warnings
        self.held += [key for key in other.held if key not in self.held]
        self.unstored |= other.unstored

    def notices(self, store: Store, with_tables: bool = True) -> list[PublishedNotice]:
        def content(digest: str) -> bytes:
            return self.unstored.get(digest) or store.content(digest)

        superseded = superseded_among(self.records)
        return [
            notice_of(each, content if with_tables else None, superseded.get(each.id))
            for each in self.records
            if each.type == "notice"
        ]
