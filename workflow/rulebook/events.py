"""Events: what the engine is told."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, ClassVar, Protocol
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, JsonValue
from pydantic_core import PydanticCustomError

from workflow import tables
from workflow.calendars import TradingDay
from workflow.digests import digest_of
from workflow.errors import BadInput
from workflow.rulebook.parameters import Parameter
from workflow.wording import words


def _written_as(parse: Callable[[str], object]) -> BeforeValidator:
    """Read a field as a table's cell. Pydantic alone would take digits as seconds since 1970."""

    def read(value: object) -> object:
        try:
            return parse(str(value).strip()) if isinstance(value, str | int) else value
        except BadInput as error:
            raise PydanticCustomError("written", "{cause}", {"cause": str(error)}) from None

    return BeforeValidator(read)


Amount = Annotated[Decimal, _written_as(tables.number)]
Day = Annotated[date, _written_as(tables.day)]
Periods = Annotated[
    list[Annotated[int, _written_as(tables.period)]],
    AfterValidator(lambda periods: sorted(set(periods))),
]


class Recipient(Protocol):
    """The rulebook to which an event is given, as far as `Event.prepare` needs it."""

    name: str
    zone: ZoneInfo
    publisher: str
    regulator: str

    def parameter(self, name: str) -> Parameter[Any]: ...
    def canonical_subject(self, text: str) -> str: ...
    def trading_day(self, subject: str) -> TradingDay | None: ...


@dataclass
class Intake:
    """What an event may use while it is taken in: its files, and somewhere to keep them."""

    rulebook: Recipient
    subject: str
    folder: Path
    """Relative paths start here."""
    is_confined: bool = False
    """Whether files must lie inside `folder`, as an inbox event's must."""
    contents: dict[str, bytes] = field(default_factory=dict)
    parsed: dict[str, object] = field(default_factory=dict)
    paths: list[Path] = field(default_factory=list)
    """The files and folders that the event has named, for the record of where it came from."""

    def path(self, written: object) -> Path:
        if not isinstance(written, str | Path):
            raise BadInput(f"expected the path of a file, not {written!r}")
        if self.is_confined:
            self.paths.append(tables.confined(self.folder, str(written)))
        else:
            self.paths.append(self.folder / written)
        return self.paths[-1]

    def keep(self, content: Any, parsed: object = None) -> str:
        """Store JSON with the event, and return the digest by which `Step.read` finds it.

        `parsed` is the object that it came from, which may still know its files and rows.
        """
        encoded = json.dumps(content, sort_keys=True, separators=(",", ":"), default=str).encode()
        digest = digest_of(encoded)
        self.contents[digest] = encoded
        if parsed is not None:
            self.parsed[digest] = parsed
        return digest


class Event(BaseModel):
    """An event as stored. It holds digests, never paths, so it outlives its files."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: ClassVar[str]
    version: ClassVar[int] = 1
    is_shared: ClassVar[bool] = False
    """A shared event concerns every subject. Rulebooks read it with `Step.shared`."""

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        """Turn the fields as written into the fields as stored, reading any files."""
        return fields

    def party(self) -> str | None:
        """The party in whose name the event is given."""
        return None

    def describe(self) -> str:
        """One sentence for the timeline."""
        return f"{words(self.name).capitalize()}."


class Opened(Event):
    """Starts a subject's timetable before anything is received, so that silence shows."""

    name = "opened"

    def describe(self) -> str:
        return "The timetable opened."


class ParameterChange(Event):
    """A regulator's new value for a parameter, from a date."""

    name = "parameter_change"
    is_shared = True

    parameter: str
    value: JsonValue
    since: Day
    source: str = Field(min_length=1)
    consultation: str | None = None

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if "parameter" not in fields or "value" not in fields:
            return fields
        parameter = intake.rulebook.parameter(str(fields["parameter"]))
        if parameter.consultation_rule and not str(fields.get("consultation") or "").strip():
            raise BadInput(
                f"a new {parameter.name} must name its consultation "
                f"(rule {parameter.consultation_rule})"
            )
        return {**fields, "value": parameter.to_json(fields["value"])}

    def describe(self) -> str:
        value = ", ".join(map(str, self.value)) if isinstance(self.value, list) else self.value
        after = f", after {self.consultation}" if self.consultation else ""
        return f"{self.parameter}: {value}, from {self.since} ({self.source}{after})."
