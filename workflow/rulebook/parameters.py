"""Values that a regulator can change, each with its date and its source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Generic, Protocol, TypeVar

from pydantic import AfterValidator, BaseModel, JsonValue, TypeAdapter

from workflow.errors import BadInput
from workflow.plugins import PLUGINS
from workflow.validation import about
from workflow.wording import unknown

T = TypeVar("T")


def _installed(name: str) -> str:
    if name not in PLUGINS.names():
        raise BadInput(unknown("plug-in", name, PLUGINS.names()))
    return name


PluginName = Annotated[str, AfterValidator(_installed)]
"""The type of a parameter that chooses a plug-in. A misspelling is refused when it is given."""


@dataclass(frozen=True)
class Dated(Generic[T]):
    since: date
    value: T
    source: str
    assumed: bool = False
    """True where no source confirms the value."""


class Change(Protocol):
    """A parameter's new value, as a `parameter_change` event gives it."""

    @property
    def parameter(self) -> str: ...
    @property
    def value(self) -> JsonValue: ...
    @property
    def since(self) -> date: ...
    @property
    def source(self) -> str: ...


class ParameterInForce(BaseModel):
    """A parameter's value on one day, as the trail records it."""

    name: str
    on: date
    value: JsonValue
    source: str
    assumed: bool


@dataclass(frozen=True)
class Parameter(Generic[T]):
    name: str
    description: str
    annotation: Any
    """The type of a value, with any pydantic constraints."""
    values: Sequence[Dated[T]] = ()
    consultation_rule: str | None = None
    """The rule, if any, under which a change must name its consultation."""
    is_cumulative: bool = False
    """A list to which each change adds, whatever its date."""
    publication_rule: str | None = None
    """The rule, if any, under which each change is published as a notice."""
    published_to: tuple[str, ...] = ()

    @cached_property
    def _adapter(self) -> TypeAdapter[T]:
        return TypeAdapter(self.annotation)

    def parse(self, value: object) -> T:
        with about(f"parameter {self.name}"):
            return self._adapter.validate_python(value)

    def to_json(self, value: object) -> Any:
        return self._adapter.dump_python(self.parse(value), mode="json")

    def built_in(self, on: date) -> T:
        """The value on a day, for a command that has no store and so knows of no changes."""
        if (in_force := self.in_force(on)) is None:
            raise self.missing(on)
        return self.parse(in_force.value)

    def missing(self, on: date) -> BadInput:
        return BadInput(f"the parameter {self.name} has no value on {on}")

    def history(self, changes: Sequence[Change] = ()) -> list[Dated[Any]]:
        """Every value as JSON, by date. Of two with one date, the later recorded comes last."""
        built_in = [
            Dated(each.since, self.to_json(each.value), each.source, each.assumed)
            for each in self.values
        ]
        changed = [
            Dated(change.since, change.value, change.source)
            for change in changes
            if change.parameter == self.name
        ]
        return sorted([*built_in, *changed], key=lambda each: each.since)

    def in_force(
        self,
        on: date,
        changes: Sequence[Change] = (),
        overrides: Mapping[str, Any] | None = None,
    ) -> ParameterInForce | None:
        """The value on a day, or None if the day has none."""
        history = self.history(changes)
        if overrides and self.name in overrides:
            overridden = Dated(date.min, overrides[self.name], "the scenario", assumed=True)
            history = [*history, overridden] if self.is_cumulative else [overridden]
        if self.is_cumulative and history:
            items = sorted({item for each in history for item in each.value})
            sources = dict.fromkeys(each.source for each in history if each.value)
            source = "; ".join(sources) or history[0].source
            history = [Dated(date.min, items, source, any(each.assumed for each in history))]
        current = next((each for each in reversed(history) if each.since <= on), None)
        if current is None:
            return None
        return ParameterInForce(
            name=self.name,
            on=on,
            value=current.value,
            source=current.source,
            assumed=current.assumed,
        )
