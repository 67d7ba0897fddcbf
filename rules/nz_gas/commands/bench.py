"""What stands in for the engine's step when a calculation is run with no store."""

import json
from collections.abc import Callable, Iterable
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_jsonable_python

from rules.nz_gas.documents.layout import Block, Heading, Table
from rules.nz_gas.inputs import keep_files
from rules.nz_gas.market import CALENDAR
from rules.nz_gas.parameters import UNIT_5
from rules.nz_gas.pricing.netback import Costs
from rules.nz_gas.rulebook import RULEBOOK
from workflow.console.output import print_json, print_table, say
from workflow.plugins import run_here
from workflow.rulebook import Day, Event, Intake, Parameter, PublishedNotice
from workflow.validation import about

T = TypeVar("T")
E = TypeVar("E", bound=Event)
M = TypeVar("M", bound=BaseModel)


class Bench:
    """Built-in parameters but for `overrides`, and files held in memory."""

    def __init__(self, command: str) -> None:
        self.overrides: dict[str, object] = {}
        self._command = f"gas {command}"
        self._intake = Intake(RULEBOOK, "", Path())

    def take(self, model: type[M], **options: object) -> M:
        """The options that were given, checked as an event's fields are."""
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


def checked(option: str, annotation: Any, written: object) -> Any:
    with about(option):
        return TypeAdapter(annotation).validate_python(written)


def plant_costs(
    bench: Bench, heat_rate: str | None, variable_cost: str | None, transmission: str | None
) -> Costs:
    unit_5 = UNIT_5.built_in(date.max)
    return bench.take(
        Costs,
        heat_rate=heat_rate or unit_5.heat_rate,
        variable_cost=variable_cost or unit_5.variable_cost,
        transmission=transmission or unit_5.transmission,
    )


def day_of(written: str) -> date:
    day: date = checked("--day", Day, written)
    CALENDAR.require_known(day)
    return day


def items(written: str) -> list[str]:
    return written.replace(",", " ").split()


def present(figures: object, working: object, blocks: Iterable[Block], as_json: bool) -> None:
    if as_json:
        print_json(to_jsonable_python({"figures": figures, "working": working}))
        return
    for block in blocks:
        if isinstance(block, Heading):
            say(block.text, "bold")
        elif isinstance(block, Table):
            pairs = zip(block.headers, block.numeric(), strict=True)
            print_table(
                block.headers, block.cells(), right=[name for name, right in pairs if right]
            )
        elif isinstance(block, str):
            say(f"{block}\n")
