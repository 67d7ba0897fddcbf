"""What a calculation can reach: parameters, plug-ins, kept files and published prices."""

from collections.abc import Callable
from datetime import date
from typing import Any, Protocol, TypeVar

from pydantic import TypeAdapter

from workflow.rulebook import Event, Parameter, ParameterChange, ParameterInForce, PublishedNotice

T = TypeVar("T")
E = TypeVar("E", bound=Event)


class Sources(Protocol):
    """The part of a `Step` that a command with no store can supply too."""

    def optional_parameter(self, parameter: Parameter[T], on: date) -> T | None: ...
    def call(self, plugin: str, request: object) -> Any: ...
    def read(self, digest: str, parse: Callable[[Any], T]) -> T: ...
    def shared(self, kind: type[E]) -> list[E]: ...
    def published(self, rulebook: str, subject: str, kind: str) -> list[PublishedNotice]: ...


class Calculator:
    """It notes the parameters that one calculation uses, since later reports must list them."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self._changes = sources.shared(ParameterChange)
        self._used: dict[tuple[str, date], ParameterInForce] = {}

    @property
    def parameters(self) -> list[ParameterInForce]:
        return list(self._used.values())

    def optional(self, parameter: Parameter[T], day: date) -> T | None:
        # The value is asked for on the day that it took effect. Otherwise a year of trades
        # would put it on record 365 times.
        starts = (each.since for each in parameter.history(self._changes))
        since = max((start for start in starts if start <= day), default=day)
        value = self.sources.optional_parameter(parameter, since)
        if value is not None:
            used, as_json = parameter.in_force(since, self._changes), parameter.to_json(value)
            if used is None or used.value != as_json:
                used = ParameterInForce(
                    name=parameter.name, on=day, value=as_json, source="As given", assumed=False
                )
            self._used.setdefault((parameter.name, since), used)
        return value

    def required(self, parameter: Parameter[T], day: date) -> T:
        if (value := self.optional(parameter, day)) is None:
            raise parameter.missing(day)
        return value

    def call(self, plugin: Parameter[str], day: date, request: object) -> Any:
        return self.sources.call(self.required(plugin, day), request)

    def read(self, digest: str, kind: type[T]) -> T:
        return self.sources.read(digest, TypeAdapter(kind).validate_python)
