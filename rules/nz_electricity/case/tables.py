"""A case as data: rows by table, period and key, and how one case is laid over another.

Cells are canonical text ("50", "0.01", "true", "initial_estimate"), so that a case has one digest
however its files were saved, and no price passes through a float before it reaches the solver.
An empty cell is absent from its row.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from workflow.tables import code

Key = tuple[str, ...]
Row = Mapping[str, str]
Rows = Mapping[Key, Row]
Origin = tuple[str, int]

EVERY_PERIOD = 0

KEYS: Mapping[str, Key] = {
    "buses": ("bus",),
    "nodes": ("node", "bus"),
    "branches": ("branch",),
    "units": ("unit",),
    "offers": ("unit", "tranche"),
    "demand": ("node",),
    "metering": ("node",),
    "reserve_offers": ("unit", "class", "type", "tranche"),
    "risks": ("island", "class", "risk", "event"),
    "constraints": ("constraint",),
    "constraint_terms": ("constraint", "term", "target", "class", "type"),
}

DEFAULTS: Mapping[str, Row] = {
    "buses": {"island": "NI"},
    "nodes": {"factor": "1"},
    "branches": {
        "kind": "ac",
        "resistance_pu": "0",
        "fixed_loss_mw": "0",
        "loss_segments": "0",
        "in_service": "true",
    },
    "units": {"intermittent": "false", "risk_setter": "false"},
    "demand": {"quality": "actual"},
    "metering": {"generation_mwh": "0", "quality": "actual"},
    "risks": {"free_reserve_mw": "0", "adjustment_factor": "1", "minimum_mw": "0"},
    "constraint_terms": {"factor": "1"},
}


def key_of(table: str, row: Row) -> Key:
    columns = KEYS[table]
    if len(columns) == 1:
        return (row[columns[0]],)
    return tuple([row.get(column, "") for column in columns])


class Spellings:
    """Branches and constraints match in any letter case, and keep the spelling first seen."""

    TABLES = ("branches", "constraints", "constraint_terms")

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def applied(self, table: str, row: Row) -> Row:
        if table not in self.TABLES:
            return row
        named = KEYS[table][0]
        spelled = {**row, named: self._of(named, row[named])}
        if table == "constraint_terms":
            target = row["target"]
            spelled["target"] = (
                self._of("branch", target) if row["term"] == "flow" else code(target)
            )
        return spelled

    def _of(self, kind: str, name: str) -> str:
        return self._first.setdefault((kind, name.casefold()), name)


@dataclass(frozen=True)
class Case:
    """`tables[table][period][key]` is a row, key columns included. Never changed once made."""

    tables: Mapping[str, Mapping[int, Rows]]
    origins: Mapping[tuple[str, int, Key], Origin] = field(default_factory=dict, compare=False)
    """The file and row number from which each row was read, for messages. Not stored."""

    def rows(self, table: str, period: int) -> Rows:
        """The rows that hold in one period, before defaults."""
        by_period = self.tables.get(table, {})
        return _laid_over(by_period.get(EVERY_PERIOD, {}), by_period.get(period, {}))

    def overlaid(self, revision: "Case") -> "Case":
        """This case with the revision laid over it. Rows meet by table, period and key."""
        revision = revision._spelled_as(self)
        tables = {table: dict(by_period) for table, by_period in self.tables.items()}
        for period, rows in revision.tables.get("demand", {}).items():
            # Metering stands in place of demand, so it would hide the revised figure.
            if metered := tables.get("metering", {}).get(period):
                tables["metering"][period] = {
                    key: {**row, **rows.get(key, {})}
                    for key, row in metered.items()
                    if "mw" not in rows.get(key, {})
                }
        for table, by_period in revision.tables.items():
            merged = tables.setdefault(table, {})
            for period, rows in by_period.items():
                merged[period] = _laid_over(merged.get(period, {}), rows)
        return Case(tables, {**self.origins, **revision.origins})

    def _spelled_as(self, other: "Case") -> "Case":
        if self.tables.keys().isdisjoint(Spellings.TABLES):
            return self
        spellings, tables, origins = Spellings(), dict(self.tables), dict(self.origins)
        for table in Spellings.TABLES:
            for rows in other.tables.get(table, {}).values():
                for row in rows.values():
                    spellings.applied(table, row)
        for table in self.tables.keys() & Spellings.TABLES:
            by_period: dict[int, dict[Key, Row]] = {period: {} for period in self.tables[table]}
            for period, rows in self.tables[table].items():
                for key, row in rows.items():
                    spelled = spellings.applied(table, row)
                    by_period[period][key_of(table, spelled)] = spelled
                    if origin := origins.pop((table, period, key), None):
                        origins[table, period, key_of(table, spelled)] = origin
            tables[table] = by_period
        return Case(tables, origins)

    def to_json(self) -> dict[str, Any]:
        """The stored form. Rows are sorted, so their order in a file changes nothing."""
        return {
            table: {
                str(period): [rows[key] for key in sorted(rows)]
                for period, rows in by_period.items()
            }
            for table, by_period in self.tables.items()
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Mapping[str, list[Row]]]) -> "Case":
        return cls(
            {
                table: {
                    int(period): {key_of(table, row): row for row in rows}
                    for period, rows in by_period.items()
                }
                for table, by_period in stored.items()
            }
        )


def _laid_over(under: Rows, over: Rows) -> Rows:
    if not over or not under:
        return over or under
    merged = dict(under)
    for key, row in over.items():
        merged[key] = {**under[key], **row} if key in under else row
    return merged
