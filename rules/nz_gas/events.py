"""What the industry body is told about a contingency."""

import re
from datetime import datetime
from typing import Any, ClassVar

from pydantic import AwareDatetime, Field

from rules.new_zealand import ZONE
from rules.nz_gas.inputs import FloorInputs, MarketInputs, keep_files
from rules.nz_gas.market import EXPERT, INDUSTRY_BODY, OPERATOR, PIPELINE_OWNER
from rules.nz_gas.pricing.recommendation import bands_phrase
from rules.nz_gas.quantities import Bands, ContingencyPrice, Model, Name, Prose
from workflow import tables
from workflow.errors import BadInput
from workflow.rulebook import Day, Event, Intake
from workflow.tables import about
from workflow.wording import listed, local_time, words


class _GasEvent(Event, Model):
    given_by: ClassVar[str]

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        own = {name: value for name, value in fields.items() if name in cls.model_fields}
        return fields | keep_files(own, intake)

    def party(self) -> str:
        return self.given_by


class Timed(_GasEvent):
    """An event whose time decides which periods are priced, and may precede its receipt."""

    given_by = OPERATOR

    time: AwareDatetime | None = None

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if fields.get("time") is None:
            return fields
        with about("time"):
            return fields | {"time": parse_time(str(fields["time"]))}

    def _when(self) -> str:
        return f", as of {local_time(self.time, ZONE)}" if self.time else ""


def parse_time(text: str) -> datetime:
    if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text := text.strip()):
        raise BadInput(f"{text} has no date: write it as '2017-05-23 {text}'")
    return tables.local_time(ZONE)(text)


class Declared(Timed):
    name = "declared"

    regional: bool = False
    floor_inputs: FloorInputs | None = None

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if isinstance(floor_inputs := fields.get("floor_inputs"), dict):
            fields = fields | {"floor_inputs": keep_files(floor_inputs, intake)}
        return super().prepare(fields, intake)

    def describe(self) -> str:
        return f"A {'regional ' * self.regional}critical contingency was declared{self._when()}."


class RegionalStatus(_GasEvent):
    """The operator may change its finding while the contingency lasts."""

    name = "regional_status"
    given_by = OPERATOR

    regional: bool

    def describe(self) -> str:
        return f"The contingency was found {'' if self.regional else 'not '}to be regional."


class FloorData(_GasEvent, FloorInputs):
    """The floor's inputs, where they come after the declaration or correct it."""

    name = "floor_data"
    given_by = INDUSTRY_BODY

    def describe(self) -> str:
        return "The floor price's inputs were given."


class Curtailed(_GasEvent):
    name = "curtailed"
    given_by = OPERATOR

    bands: Bands = Field(min_length=1)

    def describe(self) -> str:
        return f"Consumers in {bands_phrase(self.bands)} were directed to curtail."


class Terminated(Timed):
    name = "terminated"

    def describe(self) -> str:
        return f"The contingency was terminated{self._when()}."


class Report(_GasEvent):
    given_by = OPERATOR

    reference: Name | None = None

    def describe(self) -> str:
        where = f" ({self.reference})" if self.reference else ""
        return f"The operator gave its {words(self.name)}{where}."


class IncidentReport(Report):
    """The operator gives the incident report of regulation 64."""

    name = "incident_report"


class PerformanceReport(Report):
    """The operator gives the performance report of regulation 65."""

    name = "performance_report"


class ReportExtended(_GasEvent):
    """Regulation 65 lets the industry body and the operator agree on a later day."""

    name = "performance_report_extended"
    given_by = INDUSTRY_BODY

    until: Day
    reasons: Prose = ""

    def describe(self) -> str:
        return f"The time for the performance report was extended by agreement to {self.until}."


class ExpertAppointed(_GasEvent):
    """The industry body appoints the expert (regulations 68 to 70)."""

    name = "expert_appointed"
    given_by = INDUSTRY_BODY

    expert: Name

    def describe(self) -> str:
        return f"{self.expert} was appointed as the industry expert."


class MarketData(_GasEvent, MarketInputs):
    name = "market_data"
    given_by = EXPERT

    def describe(self) -> str:
        return "Market data for the contingency was given."


class RevisedData(_GasEvent, MarketInputs):
    """Its fields replace those of the market data so far, and the rest stay."""

    name = "revised_data"

    by: Name = EXPERT

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        return f"Revised data was given by {words(self.by)}: {listed(map(words, self.revised))}."

    @property
    def revised(self) -> list[str]:
        return self.given(*MarketInputs.model_fields)


class PriceProposed(_GasEvent):
    name = "price_proposed"
    given_by = EXPERT

    price: ContingencyPrice
    reasons: Prose = ""

    def describe(self) -> str:
        return f"The expert proposed ${self.price} a GJ."


class Submission(_GasEvent):
    name = "submission"

    by: Name
    text: Prose = ""
    price: ContingencyPrice | None = None

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        asking = "" if self.price is None else f", for ${self.price} a GJ"
        return f"{self.by} made a submission{asking}."


class PriceDetermined(_GasEvent):
    """The expert sets the final price (regulation 71)."""

    name = "price_determined"
    given_by = EXPERT

    price: ContingencyPrice
    reasons: Prose = ""

    def describe(self) -> str:
        return f"The expert determined ${self.price} a GJ."


class Imbalances(_GasEvent):
    name = "imbalances"
    given_by = PIPELINE_OWNER

    file: str

    def describe(self) -> str:
        return "The contingency imbalances were given."


EVENTS: list[type[Event]] = [
    Declared,
    RegionalStatus,
    FloorData,
    Curtailed,
    Terminated,
    IncidentReport,
    PerformanceReport,
    ReportExtended,
    ExpertAppointed,
    MarketData,
    RevisedData,
    PriceProposed,
    Submission,
    PriceDetermined,
    Imbalances,
]
