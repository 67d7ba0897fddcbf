"""A contingency's stored inputs, written out again and compared."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from rules.market_files.prices import PRICES_HEADER
from rules.nz_gas.events import PriceDetermined
from rules.nz_gas.evidence import floor_working
from rules.nz_gas.pricing.settlement import Settlement
from rules.nz_gas.timeline.state import Contingency
from workflow.rulebook import Event, InputCell, InputFile, Step, StoredInputs

# For each field that holds a list of rows: the file's name, and each heading's stored name.
_LISTS = {
    "plants": (
        "plants",
        {
            "plant": "name",
            "node": "node",
            "role": "role",
            "heat_rate_gj_per_mwh": "heat_rate",
            "variable_cost_per_mwh": "variable_cost",
            "transmission_per_gj": "transmission",
            "status": "status",
        },
    ),
    "trades": (
        "trades",
        {"date": "day", "price": "price", "gj": "gj", "balancing": "balancing", "spot": "spot"},
    ),
    "file": ("imbalances", {"party": "party", "pipeline": "pipeline", "gj": "gj"}),
}
_FILES = (*_LISTS, "electricity_prices", "carbon_prices")


class ContingencyInputs(StoredInputs):
    revising = ("revised_data", "floor_data")
    replacing = ("market_data",)
    price_figures = ("price",)

    def as_written(self, event: Event, subject: str, read: Callable[[str], Any]) -> dict[str, Any]:
        fields = _with_files(super().as_written(event, subject, read), read)
        if "floor_inputs" in fields:
            fields["floor_inputs"] = _with_files(fields["floor_inputs"], read)
        return fields

    def values(self, state: Contingency, step: Step) -> dict[InputCell, str]:
        values: dict[InputCell, str] = {}
        for table, inputs in (("floor", state.floor_inputs), ("market", state.market)):
            fields = inputs.model_dump(mode="json", exclude_none=True) if inputs else {}
            files = [(name, fields.pop(name)) for name in _FILES if name in fields]
            files += [("electricity_prices", each) for each in fields.pop("revised_prices", [])]
            values |= self.cells(f"{table} data", fields)
            for name, digest in files:
                values |= self._file_values(f"{table} {name}", name, step.read(digest, _as_stored))
        return values

    def quantities(self, state: Contingency, step: Step) -> dict[int | None, dict[str, Decimal]]:
        """The GJ that were settled. Linepack makes the smaller side up to the larger."""
        if state.settlement is None:
            return {}
        bills = step.read(state.settlement, Settlement.model_validate).bills
        short, long = (
            abs(sum((each.gj for each in bills if each.side == side), Decimal()))
            for side in ("invoice", "credit_note")
        )
        return {None: {"price": max(short, long)}}

    def nearest_lawful(
        self, event: Event, state: Contingency, step: Step
    ) -> tuple[Event, str] | None:
        working = floor_working(state, step)
        floor = working.floor.price if working else None
        if not isinstance(event, PriceDetermined) or floor is None or event.price >= floor:
            return None
        return event.model_copy(update={"price": floor}), (
            f"The determination of ${event.price} a GJ is below the floor of ${floor}, so it would "
            "be refused. It is assumed that the expert would have determined the floor itself."
        )

    def _file_values(self, table: str, field: str, stored: Any) -> dict[InputCell, str]:
        if field == "electricity_prices":
            return {
                InputCell(table, f"{node} on {day}", "price", int(period)): price
                for day, period, node, price in _file(field, stored).rows
            }
        if field == "carbon_prices":
            return {InputCell(table, day, "price"): price for day, price in stored.items()}
        if field == "plants":
            return self.cells(table, {row["name"]: {**row, "name": None} for row in stored})
        return self.cells(table, stored)


def _as_stored(content: Any) -> Any:
    return content


def _with_files(fields: Mapping[str, Any], read: Callable[[str], Any]) -> dict[str, Any]:
    written = {
        name: _file(name, read(value)) if name in _FILES else value
        for name, value in fields.items()
    }
    if product := fields.get("product"):
        # Only that product's trades were kept, and each must name it to be read again.
        name, header, rows = written["trades"]
        written["trades"] = InputFile(name, [*header, "product"], [[*row, product] for row in rows])
    return written


def _file(field: str, stored: Any) -> InputFile:
    if field == "electricity_prices":
        prices = [
            (day, period, node, by_period[period])
            for day, by_node in stored.items()
            for node, by_period in by_node.items()
            for period in sorted(by_period, key=int)
        ]
        return InputFile("electricity-prices", PRICES_HEADER, prices)
    if field == "carbon_prices":
        return InputFile("carbon-prices", ("date", "price"), list(stored.items()))
    name, columns = _LISTS[field]
    rows = [[_text(row.get(column)) for column in columns.values()] for row in stored]
    return InputFile(name, list(columns), rows)


def _text(value: str | bool | None) -> str:
    return str(value).lower() if isinstance(value, bool) else value or ""
