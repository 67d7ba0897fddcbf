"""What the pricing manager is told."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from rules.market_files import read_reserve_prices
from rules.new_zealand import trading_day
from rules.nz_electricity.case.tables import EVERY_PERIOD, Case
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.rulebook import Event, Intake, Periods
from workflow.wording import listed, periods_phrase, words

Reviser = Literal["grid_owner", "generator", "system_operator"]
Party = Literal["grid_owner", "generator", "system_operator", "board"]


class GeneratorMetering(Event):
    """Generators meet rule 3.2. The figures themselves come with the input information."""

    name = "generator_metering"

    notice: bool = True

    def party(self) -> str:
        return "generator"

    def describe(self) -> str:
        return f"Generators gave their metering, {'with' if self.notice else 'without'} notice."


class GeneratorMeteringNotice(Event):
    """Generators give notice of their metering (rule 3.2.5)."""

    name = "generator_metering_notice"

    def party(self) -> str:
        return "generator"

    def describe(self) -> str:
        return "Generators gave notice of their metering."


class InputInformation(Event):
    """The grid owner gives the input (rule 3.3), with its notices under 3.5.1 and 3.7."""

    name = "input_information"

    case: str
    scada: Periods = []

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        from rules.nz_electricity.case.checks import require_sound

        day = trading_day(intake.subject)
        if (case := _take_case(fields, day, intake)) is None:
            return fields
        require_sound(case, day)
        return {**fields, "case": intake.keep(case.to_json(), case)}

    def party(self) -> str:
        return "grid_owner"

    def describe(self) -> str:
        scada = f", with a SCADA situation in {periods_phrase(self.scada)}" if self.scada else ""
        return f"The grid owner gave the input information{scada}."


class ScadaNotice(Event):
    """The grid owner gives further notice of a SCADA situation (rule 3.5.3)."""

    name = "scada_notice"

    periods: Periods = Field(min_length=1)
    nodes: list[str] = []

    def party(self) -> str:
        return "grid_owner"

    def describe(self) -> str:
        where = f" at {listed(self.nodes)}" if self.nodes else ""
        return (
            f"The grid owner gave notice of a SCADA situation in {periods_phrase(self.periods)}"
            f"{where}."
        )


class RevisedData(Event):
    """A party answers a notified situation (rules 3.8, 3.16, 3.19 and 3.21B)."""

    name = "revised_data"

    by: Reviser
    case: str | None = None
    revisions: list[str] = []
    """What the case revises, in words, for the notice (3.9.2). Filled in from the data."""
    scada_resolved: Periods = []
    relax: Periods = []
    notice: bool = True

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if "revisions" in fields:
            raise BadInput("unknown field 'revisions'")
        if (case := _take_case(fields, trading_day(intake.subject), intake)) is None:
            return fields
        return {**fields, "case": intake.keep(case.to_json(), case), "revisions": _revised(case)}

    def party(self) -> str:
        return self.by

    def changes(self) -> str:
        changes = [*self.revisions]
        if self.scada_resolved:
            changes.append(f"SCADA resolved in {periods_phrase(self.scada_resolved)}")
        if self.relax:
            changes.append(f"relaxation in {periods_phrase(self.relax)}")
        return "; ".join(changes) or "no change"

    def describe(self) -> str:
        notice = "with" if self.notice else "without"
        return f"The {words(self.by)} gave revised data, {notice} notice: {self.changes()}."


class RevisedDataNotice(Event):
    """It covers all revised data given so far (rules 3.9, 3.17, 3.20 and 3.21B.2)."""

    name = "revised_data_notice"

    by: Reviser

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        return f"The {words(self.by)} gave notice of revised data."


class Statement(Event):
    """A party's words against a duty: endeavours, assistance, or a report to or by the Board."""

    name = "statement"

    by: Party
    rule: str
    text: str = Field(pattern=r"\S")

    def party(self) -> str:
        return self.by

    def describe(self) -> str:
        return f"The {words(self.by)} stated, under rule {self.rule}: {self.text}"


class Direction(Event):
    """The regulator's direction in an undesirable trading situation (Part 5 of the Code)."""

    name = "direction"

    action: Literal["hold", "release", "reprice"]
    periods: Periods = Field(min_length=1)
    authority: str = Field(pattern=r"\S")
    """This names the regulator's decision that gives the direction."""
    case: str | None = None
    without: list[str] = []
    """Constraints to leave out of the repricing."""

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        case = _take_case(fields, trading_day(intake.subject), intake)
        has_data = case is not None or bool(fields.get("without"))
        if fields.get("action") == "reprice" and not has_data:
            raise BadInput("a repricing needs its data: give case, rows or without")
        if fields.get("action") in ("hold", "release") and has_data:
            raise BadInput(f"a {fields['action']} takes no data. To use it, the action is reprice")
        return {**fields, "case": intake.keep(case.to_json(), case)} if case else fields

    def party(self) -> str:
        return "board"

    def describe(self) -> str:
        without = f" without {listed(self.without)}" if self.without else ""
        return (
            f"The regulator directed the pricing manager to {self.action} "
            f"{periods_phrase(self.periods)}{without} ({self.authority})."
        )


class ReservePriceHistory(Event):
    """Final reserve prices from before the store began, for rule 3.23.3."""

    name = "reserve_price_history"
    is_shared = True

    file: str
    days: list[str]

    @classmethod
    def prepare(cls, fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
        if "file" not in fields:
            return fields
        history: dict[str, dict[int, dict[str, dict[str, str]]]] = {}
        for row in read_reserve_prices(intake.path(fields["file"])):
            islands = history.setdefault(str(row.day), {}).setdefault(row.period, {})
            islands[row.island] = {"FIR": str(row.fir), "SIR": str(row.sir)}
        if not history:
            raise BadInput(f"{fields['file']} holds no reserve prices")
        return {**fields, "file": intake.keep(history), "days": sorted(history)}

    def describe(self) -> str:
        return f"Final reserve prices were imported for {self.days[0]} to {self.days[-1]}."


EVENTS: list[type[Event]] = [
    GeneratorMetering,
    GeneratorMeteringNotice,
    InputInformation,
    ScadaNotice,
    RevisedData,
    RevisedDataNotice,
    Statement,
    Direction,
    ReservePriceHistory,
]


def _take_case(fields: dict[str, Any], day: TradingDay, intake: Intake) -> Case | None:
    """The event's `case` with its `rows` laid over it. Removes both from `fields`."""
    from rules.nz_electricity.case.reading import case_from_rows, read_case

    path, rows = fields.pop("case", None), fields.pop("rows", None)
    within: Path | None = intake.folder if intake.is_confined else None
    case = None if path is None else read_case(intake.path(path), day, within)
    if rows is None:
        return case
    is_tables = isinstance(rows, dict) and all(isinstance(each, list) for each in rows.values())
    if not is_tables:
        raise BadInput("rows: expected a list of rows for each table, as {demand: [{node: ...}]}")
    laid_over = case_from_rows(rows, day)
    return case.overlaid(laid_over) if case else laid_over


def _revised(case: Case) -> list[str]:
    alike: dict[str, list[str]] = {}
    for table, by_period in sorted(case.tables.items()):
        when = "every period" if EVERY_PERIOD in by_period else periods_phrase(by_period)
        rows = [row for each in by_period.values() for row in each.values()]
        qualities = sorted({words(row["quality"]) for row in rows if "quality" in row})
        quality = f" ({listed(qualities)})" if qualities else ""
        if rows:
            alike.setdefault(f"{when}{quality}", []).append(words(table))
    return [f"{listed(tables)} in {when}" for when, tables in alike.items()]
