"""What the market operator does or is told."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field, model_validator

from rules.wa_price_limits.market import AUTHORITY, OPERATOR, ZONE, month_start
from rules.wa_price_limits.pricing.limits import Coefficients
from rules.wa_price_limits.pricing.quantities import FuelCost, LossFactor, PerMegawattHour
from rules.wa_price_limits.pricing.report import (
    LIMITS,
    Candidates,
    LimitName,
    Report,
    Stated,
    Words,
)
from workflow import tables
from workflow.rulebook import Day, Event, Intake
from workflow.tables import about
from workflow.wording import listed, local_time, words

T = TypeVar("T")

OneOrMore = Annotated[
    list[T],
    Field(min_length=1),
    BeforeValidator(lambda written: written if isinstance(written, list) else [written]),
    AfterValidator(lambda items: list(dict.fromkeys(items))),
]


class _OperatorEvent(Event):
    def party(self) -> str:
        return OPERATOR


class Decision(Event):
    """The Authority may decide on each value alone (2016 decision, paragraph 11)."""

    limits: OneOrMore[LimitName] | None = None
    """If it is left out, the decision is on every limit that awaits one."""

    def party(self) -> str:
        return AUTHORITY

    def _what(self) -> str:
        return listed(f"the {LIMITS[each]}" for each in self.limits or []) or "the limits"


class _SomeInputs(_OperatorEvent):
    """Such an event may give any of a report's fields."""

    loss_factor: LossFactor | None = None
    gas: Candidates | None = None
    distillate: Candidates | None = None
    coefficients: Coefficients | None = None
    stated: Stated | None = None

    def given(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in Report.model_fields}
        return {name: value for name, value in fields.items() if value is not None}


class DraftReport(_SomeInputs):
    """A draft opens submissions (clause 6.20.9 or 6.20.9A). It has a whole report, or none."""

    name = "draft_report"

    advertisement: Words | None = None
    """Where and when it is advertised."""
    closes: Day | None = None
    """The last day for submissions, if the draft gives one."""

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        cls.model_validate(fields).report()
        return fields

    def report(self) -> Report | None:
        return Report(**self.given()) if self.given() else None

    def describe(self) -> str:
        advertised = f" Advertised: {self.advertisement}." if self.advertisement else ""
        return f"The market operator published its draft report.{advertised}"


class NoChange(_OperatorEvent):
    """Clauses 6.20.6 and 6.20.7: the review is owed, but new values are not."""

    name = "no_change"

    reasons: Words

    def describe(self) -> str:
        return f"The market operator reviewed the limits and proposed no change: {self.reasons}"


class Submission(Event):
    """Anyone may comment on a draft report (clause 6.20.9)."""

    name = "submission"

    by: Words
    text: Words

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        return f"{self.by} made a submission: {self.text}"


class FinalReport(_OperatorEvent, Report):
    """The market operator sends its proposal to the Authority (clause 6.20.10)."""

    name = "final_report"

    def report(self) -> Report:
        return Report(**dict(self))

    def describe(self) -> str:
        return "The market operator gave its final report."


class RevisedData(_SomeInputs):
    """Its fields replace the final report's, while the Authority has that report."""

    name = "revised_data"

    unit: Words | None = None
    """The one unit whose loss factor this is."""

    @model_validator(mode="after")
    def _revises_something(self) -> Self:
        if not self.given():
            raise ValueError(f"nothing is revised: give {listed(Report.model_fields, 'or')}")
        if self.unit and self.loss_factor is None:
            raise ValueError("unit says whose loss_factor is revised, and none is given")
        return self

    def describe(self) -> str:
        changes = [
            f"{words(name)} {value}" if isinstance(value, Decimal) else words(name)
            for name, value in self.given().items()
        ]
        whose = f", for {self.unit}" if self.unit else ""
        return f"The market operator gave revised data: {listed(changes)}{whose}."


def _with_instant(fields: dict[str, Any]) -> dict[str, Any]:
    if fields.get("effective") is None:
        return fields
    with about("effective"):
        return {**fields, "effective": tables.local_time(ZONE)(str(fields["effective"]).strip())}


class Approved(Decision):
    """The Authority approves (clause 2.26.1). Without `effective`, `effective_time` follows."""

    name = "approved"

    effective: AwareDatetime | None = None

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        return _with_instant(fields)

    def describe(self) -> str:
        return f"The Authority approved {self._what()}, on both method and consultation."


class Declined(Decision):
    """Clause 2.26.1(c) allows only these two grounds."""

    name = "declined"

    failed: OneOrMore[Literal["method", "consultation"]]
    reasons: Words | None = None

    def describe(self) -> str:
        return f"The Authority declined {self._what()}, on {listed(self.failed)}."


class EffectiveTime(_OperatorEvent):
    """The market operator says when approved limits apply (clause 6.20.11)."""

    name = "effective_time"

    effective: AwareDatetime

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        return _with_instant(fields)

    def describe(self) -> str:
        return (
            f"The market operator set the limits to apply from {local_time(self.effective, ZONE)}."
        )


class DistillatePrice(_OperatorEvent):
    """A month's distillate price resets the Alternative Maximum (clause 6.20.3(b))."""

    name = "distillate_price"

    month: Annotated[str, AfterValidator(lambda written: f"{month_start(written):%Y-%m}")]
    price: FuelCost
    """It is in $/GJ, net of excise and GST."""
    stated: PerMegawattHour | None = None
    """An Alternative Maximum STEM Price quoted elsewhere, to be checked."""

    def describe(self) -> str:
        return f"The distillate price for {self.month} is ${self.price}/GJ."


EVENTS: list[type[Event]] = [
    DraftReport,
    NoChange,
    Submission,
    FinalReport,
    RevisedData,
    Approved,
    Declined,
    EffectiveTime,
    DistillatePrice,
]
