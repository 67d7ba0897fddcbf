"""A case being put together row by row, with the problems met so far."""

from rules.nz_electricity.case.tables import Case, Key, Origin, Row, Spellings, key_of
from workflow.calendars import TradingDay
from workflow.tables import BadTable, Problem, TableRow

_ORDINARY_PERIODS = range(1, 49)


class BadCase(BadTable):
    def __str__(self) -> str:
        advice = ". priceclock check lists them all" * (len(self.problems) > 1)
        return super().__str__() + advice


def periods_of(day: TradingDay | None) -> range:
    """A case can be checked without a day. It is then taken to be for an ordinary one."""
    return day.periods if day else _ORDINARY_PERIODS


def no_such_period(period: int, day: TradingDay | None) -> str:
    periods = f"has no period {period}: its periods are 1 to {len(periods_of(day))}"
    return f"{day.date} {periods}" if day else f"an ordinary day {periods}; give --day for another"


class Draft:
    def __init__(self, day: TradingDay | None) -> None:
        self.day = day
        self._periods = periods_of(day)
        self.problems: list[Problem] = []
        self.files: dict[str, str] = {}
        """The file that gave each table."""
        self.unread: set[str] = set()
        """Tables whose files could not be read to the end."""
        self.refused: set[tuple[str, int, str]] = set()
        """The file, row and column of each cell that could not be read."""
        self.tables: dict[str, dict[int, dict[Key, Row]]] = {}
        self._origins: dict[tuple[str, int, Key], Origin] = {}
        self._spellings = Spellings()

    def add(self, table: str, period: int, row: TableRow) -> None:
        """Rows with one key and period may repeat or complete each other, but not differ."""
        if period and period not in self._periods:
            self.problems += row.error(no_such_period(period, self.day), "period").problems
            return
        cells = self._spellings.applied(table, row.cells)
        key = key_of(table, cells)
        rows = self.tables.setdefault(table, {}).setdefault(period, {})
        if (earlier := rows.get(key)) is None:
            rows[key] = cells
            self._origins[table, period, key] = (row.file, row.number)
            return
        file, number = self._origins[table, period, key]
        where = f"row {number}" if file == row.file else f"{file}, row {number}"
        for column, value in cells.items():
            if earlier.get(column, value) != value:
                cause = (
                    f"{value} conflicts with {earlier[column]}, given for "
                    f"{' '.join(filter(None, key))} in {where}"
                )
                self.problems += row.error(cause, column).problems
        rows[key] = {**cells, **earlier}

    def case(self) -> Case:
        return Case(
            {table: dict(sorted(self.tables[table].items())) for table in sorted(self.tables)},
            self._origins,
        )

    def finished(self) -> Case:
        if self.problems:
            raise BadCase(self.problems)
        return self.case()
