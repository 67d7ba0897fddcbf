"""One period's rows, in an order that no file and no other period can change."""

from dataclasses import dataclass

from rules.nz_electricity.case.tables import DEFAULTS, Case, Row, Rows


@dataclass(frozen=True)
class PeriodRows:
    case: Case
    period: int

    def __getitem__(self, table: str) -> list[Row]:
        """Give a table's rows, sorted by key and with defaults filled in."""
        rows, defaults = self.case.rows(table, self.period), DEFAULTS.get(table, {})
        return [{**defaults, **rows[key]} for key in sorted(rows)]

    def own(self, tables: tuple[str, ...]) -> list[Rows | None]:
        """The rows particular to this period. Periods that agree on these agree on the tables."""
        return [self.case.tables.get(table, {}).get(self.period) for table in tables]
