"""A trading day's stored inputs, written out again and compared."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from rules.market_files.prices import RESERVE_PRICES_HEADER
from rules.new_zealand import trading_day
from rules.nz_electricity.case.columns import canonical
from rules.nz_electricity.case.demand import HALF_HOURS_AN_HOUR
from rules.nz_electricity.case.tables import DEFAULTS, EVERY_PERIOD, KEYS, Case
from rules.nz_electricity.case.writing import table_file
from rules.nz_electricity.events import ReservePriceHistory
from rules.nz_electricity.timeline.assessment import Assessment
from rules.nz_electricity.timeline.state import DayState
from workflow.rulebook import Event, InputCell, InputFile, InputFolder, Step, StoredInputs


class DayInputs(StoredInputs):
    revising = ("revised_data", "direction")
    replacing = ("input_information",)

    def as_written(self, event: Event, subject: str, read: Callable[[str], Any]) -> dict[str, Any]:
        fields = super().as_written(event, subject, read)
        if isinstance(event, ReservePriceHistory):
            return {"file": _reserve_history(read(event.file))}
        fields.pop("revisions", None)  # These words are made from the case.
        if digest := fields.get("case"):
            tables = Case.from_json(read(digest)).tables
            fields["case"] = InputFolder(
                "case", [table_file(name, tables[name]) for name in tables]
            )
        return fields

    def values(self, state: DayState, step: Step) -> dict[InputCell, str]:
        if state.input is None:
            return {}
        # A constraint that a direction leaves out is shown as that, and not as rows that vanish.
        kept = [each.model_copy(update={"without": {}}) for each in state.repricings]
        case = _latest(state.model_copy(update={"repricings": kept}), step).case
        values = _case_values(case)
        for period, rows in case.tables.get("constraints", {}).items():
            values |= {_applies(name, period): "true" for (name,) in rows}
        for repricing in state.repricings:
            for period, names in repricing.without.items():
                values |= {_applies(name, period): "false" for name in names}
        for revision in state.revisions:
            for period, by_name in revision.relaxations.items():
                values.update(_relaxed(case, period, name, mw) for name, mw in by_name.items())
        return values

    def prices(
        self, state: DayState, step: Step, periods: Iterable[int]
    ) -> dict[int, dict[str, Decimal]] | None:
        if state.input is None:
            return None
        findings = _latest(state, step).findings(periods)
        return {period: finding.solution.prices for period, finding in findings.items()}

    def quantities(self, state: DayState, step: Step) -> dict[int | None, dict[str, Decimal]]:
        """Each node's demand in MWh, as last revised."""
        return {
            period: {node: Decimal(mw) / HALF_HOURS_AN_HOUR for node, mw in demand.mw.items()}
            for period, demand in _latest(state, step).demand.items()
        }


def _latest(state: DayState, step: Step) -> Assessment:
    return Assessment(trading_day(step.subject), state, step, len(state.revisions))


def _reserve_history(history: Mapping[str, Mapping[str, Mapping[str, Any]]]) -> InputFile:
    rows = [
        (day, period, island, prices["FIR"], prices["SIR"])
        for day, by_period in history.items()
        for period in sorted(by_period, key=int)
        for island, prices in by_period[period].items()
    ]
    return InputFile("reserve-prices", RESERVE_PRICES_HEADER, rows)


def _case_values(case: Case) -> dict[InputCell, str]:
    values = {}
    for table, by_period in case.tables.items():
        all_day = by_period.get(EVERY_PERIOD, {})
        for period, rows in by_period.items():
            for key, row in rows.items():
                # A period's row takes what it leaves out from the day's row, not from the defaults.
                defaults = {} if period and key in all_day else DEFAULTS.get(table, {})
                name = " ".join(filter(None, key))
                for column, value in {**defaults, **row}.items():
                    if column not in KEYS[table]:
                        values[InputCell(table, name, column, period or None)] = value
    return values


def _applies(constraint: str, period: int) -> InputCell:
    return InputCell("constraints", constraint, "applies", period or None)


def _relaxed(case: Case, period: int, name: str, mw: Decimal) -> tuple[InputCell, str]:
    """The limit that a relaxation (rule 2B.2) leaves a branch or a constraint with."""
    branch = case.rows("branches", period).get((name,), {})
    group = case.rows("constraints", period).get((name,), {})
    if group.get("sense") in ("<=", ">="):
        limit = Decimal(group["limit_mw"]) + (mw if group["sense"] == "<=" else -mw)
        return InputCell("constraints", name, "limit_mw", period), canonical(limit)
    if not group and "capacity_mw" in branch:
        capacity = Decimal(branch["capacity_mw"]) + mw
        return InputCell("branches", name, "capacity_mw", period), canonical(capacity)
    return InputCell("constraints", name, "relaxed_by_mw", period), canonical(mw)
