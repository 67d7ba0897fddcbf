"""All that a rulebook can see and do while it makes one decision."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from typing import Any, Protocol, TypeVar

from pydantic import BaseModel

from workflow.rulebook.events import Event
from workflow.rulebook.notices import Notice, PublishedNotice
from workflow.rulebook.parameters import Parameter

T = TypeVar("T")
E = TypeVar("E", bound=Event)
M = TypeVar("M", bound=BaseModel)


class NothingNew(Exception):
    """Raised by a rulebook for an event that repeats what it has. The event is not stored."""


class Step(Protocol):
    """Whatever is read through a step goes on record as the basis of its notices."""

    subject: str
    at: datetime
    """When the event was received, or the cut-off fell."""
    now: datetime
    """When notices will go out. After an outage, that is later than `at`."""

    def parameter(self, parameter: Parameter[T], on: date) -> T:
        """The value in force on a day. A day with no value is an error."""

    def optional_parameter(self, parameter: Parameter[T], on: date) -> T | None:
        """The value in force on a day, or None if the day has none."""

    def plugin_version(self, name: str) -> str:
        """A plug-in's version. Asking puts it on record, for a step that reuses earlier results."""

    def call(self, plugin: str, request: object) -> Any:
        """Call a pricing plug-in."""

    def keep(self, content: object) -> str:
        """Store a model or JSON by digest, and return the digest."""

    def read(self, digest: str, parse: Callable[[Any], T]) -> T:
        """What `keep` or `Intake.keep` stored, with `parse` applied to its JSON."""

    def shared(self, kind: type[E]) -> list[E]:
        """The rulebook's shared events of one kind so far, oldest first."""

    def published(self, rulebook: str, subject: str, kind: str) -> list[PublishedNotice]:
        """A subject's notices of one kind that stand at `at`, with their tables, oldest first."""

    def other_states(self, state_type: type[M], first: str, last: str) -> dict[str, M]:
        """This rulebook's other subjects from `first` to `last` by name, as they stood at `at`."""

    def publish(self, notice: Notice) -> None:
        """Publish a notice, in the same transaction as the rest of the step."""

    def supersede(
        self,
        kinds: Iterable[str],
        periods: Iterable[int] | None = None,
        *,
        rule: str,
        reason: str,
        authority: str | None = None,
    ) -> None:
        """Take back the subject's earlier notices of these kinds, for some periods or for all.

        The engine publishes a correction. A notice stands whole or not at all, so the engine also
        publishes again the other periods of each notice that it supersedes.
        """

    def remark(self, sentence: str) -> None:
        """Say what was decided and why, for `priceclock explain` and the auditor."""

    def warn(self, check: str, text: str) -> None:
        """Say that the event looks like a slip, with both figures. It may then be held."""
