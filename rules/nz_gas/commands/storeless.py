"""What stands in for the engine's step when a calculation is run with no store."""

import json
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from rules.nz_gas.inputs import keep_files
from rules.nz_gas.rulebook import RULEBOOK
from workflow.plugins import run_here
from workflow.rulebook import Event, Intake, Parameter, PublishedNotice
from workflow.tables import about

T = TypeVar("T")
E = TypeVar("E", bound=Event)
M = TypeVar("M", bound=BaseModel)


class Storeless:
    """It gives the built-in parameters, except for `overrides`, and holds files in memory."""

    def __init__(self, command: str) -> None:
        self.overrides: dict[str, object] = {}
        self._command = f"gas {command}"
        self._intake = Intake(RULEBOOK, "", Path())

    def take(self, model: type[M], **options: object) -> M:
        """Check the options that were given, as an event's fields are checked."""
        given = {name: value for name, value in options.items() if value is not None}
        kept = keep_files(given, self._intake)
        with about(self._command):
            return model.model_validate(kept)

    def keep(self, file: Path) -> str:
        digest: str = keep_files({"file": file}, self._intake)["file"]
        return digest

    def optional_parameter(self, parameter: Parameter[T], on: date) -> T | None:
        if (value := self.overrides.get(parameter.name)) is not None:
            return parameter.parse(value)
        return parameter.built_in(on) if parameter.in_force(on) else None

    def call(self, plugin: str, request: object) -> Any:
        return run_here(plugin, request)

    def read(self, digest: str, parse: Callable[[Any], T]) -> T:
        return parse(json.loads(self._intake.contents[digest]))

    def shared(self, kind: type[E]) -> list[E]:
        return []

    def published(self, rulebook: str, subject: str, kind: str) -> list[PublishedNotice]:
        return []
