"""What must hold of a whole case, in every period, before it is priced.

A set of periods is an int with one bit for each, so a row that holds all day is checked once.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from rules.nz_electricity.case.draft import BadCase, no_such_period, periods_of
from rules.nz_electricity.case.tables import EVERY_PERIOD, KEYS, Case, Key, Row
from workflow.calendars import TradingDay
from workflow.tables import Problem, did_you_mean
from workflow.wording import periods_phrase

_REQUIRED_TABLES = (("buses",), ("units",), ("offers",), ("demand", "metering"))
_REQUIRED_CELLS: Mapping[str, tuple[str, ...]] = {
    "branches": ("from_bus", "to_bus", "capacity_mw"),
    "units": ("node",),
    "offers": ("mw", "price"),
    "metering": ("point",),
    "reserve_offers": ("mw", "price"),
    "constraints": ("sense", "limit_mw"),
}
_REFERENCES = (
    ("nodes", "bus", "buses"),
    ("branches", "from_bus", "buses"),
    ("branches", "to_bus", "buses"),
    ("units", "node", "nodes"),
    ("units", "primary", "units"),
    ("offers", "unit", "units"),
    ("reserve_offers", "unit", "units"),
)
# Each suggestion compares a name with every known one.
_MOST_SUGGESTIONS = 100


def require_sound(case: Case, day: TradingDay) -> None:
    """Raise BadInput, naming the first problem and how many more there are."""
    if found := problems(case, day):
        raise BadCase(found)


def problems(case: Case, day: TradingDay | None, unread: Collection[str] = ()) -> list[Problem]:
    """Every problem. Nothing is said to be missing from the `unread` tables."""
    check = _Check(case, day, unread)
    found = [
        *check.tables(),
        *check.cells(),
        *check.references(),
        *check.demand(),
        *check.node_factors(),
        *check.primaries(),
        *check.constraints(),
    ]
    return list(dict.fromkeys(found))


class _Held(NamedTuple):
    """This is a row and the periods in which it holds. The all-day row fills its empty cells."""

    table: str
    period: int
    key: Key
    row: Row
    periods: int


class _Check:
    def __init__(self, case: Case, day: TradingDay | None, unread: Collection[str]) -> None:
        self._case = case
        self._day = day
        self._unread = {*unread, *(["nodes"] if "buses" in unread else [])}
        self._all_day = sum(1 << period for period in periods_of(day))
        self._held: dict[str, list[_Held]] = {}
        self._known: dict[str, dict[str, int]] = {}
        self._suggestions: dict[tuple[str, str], str] = {}

    def tables(self) -> Iterator[Problem]:
        for either in _REQUIRED_TABLES:
            if not any(self._case.tables.get(t) or t in self._unread for t in either):
                cause = f"the case has no rows of {' or '.join(either)}"
                if "buses" in either and len(self._case.tables) == 1:
                    cause += ". Only one table was given, and a whole case is a folder of them"
                self._unread.update(either, ["nodes"] if "buses" in either else [])
                yield Problem(f"{either[0]}.csv", None, None, cause)
        allowed = {EVERY_PERIOD, *periods_of(self._day)}
        for table, by_period in self._case.tables.items():
            for period in by_period.keys() - allowed:
                yield Problem(table, None, "period", no_such_period(period, self._day))

    def cells(self) -> Iterator[Problem]:
        for table, required in _REQUIRED_CELLS.items():
            for held in self._rows(table):
                for column in (*required, *_also_required(table, held.row)):
                    if column not in held.row:
                        cause = f"{_label(held)} has no {column}{self._when(held, held.periods)}"
                        yield self._problem(held, column, cause)

    def references(self) -> Iterator[Problem]:
        for table, column, target in _REFERENCES:
            for held in self._rows(table):
                if column in held.row:
                    yield from self._reference(held, column, target, held.periods)

    def demand(self) -> Iterator[Problem]:
        """A gap in a node's demand is a metering situation, but no figure at all is an error."""
        first: dict[Key, tuple[str, int]] = {}
        measured: set[Key] = set()
        for table, column in (("demand", "mw"), ("metering", "metered_mwh")):
            for period, rows in self._case.tables.get(table, {}).items():
                first |= dict.fromkeys(rows.keys() - first.keys(), (table, period))
                measured.update(key for key, row in rows.items() if column in row)
        for key, (table, period) in sorted(first.items()):
            held = _Held(table, period, key, {"node": key[0]}, self._all_day)
            # A gap is filled from another period, so the node must exist all day.
            yield from self._reference(held, "node", "nodes", self._all_day)
            if key not in measured:
                column = "mw" if table == "demand" else "metered_mwh"
                yield self._problem(held, column, f"{key[0]} has no {column} in any period")

    def node_factors(self) -> Iterator[Problem]:
        shared: dict[str, int] = defaultdict(int)
        for held in self._rows("nodes"):
            if held.row.get("factor") != "0":
                shared[held.key[0]] |= held.periods
        for held in self._rows("nodes"):
            if periods := held.periods & ~shared[held.key[0]]:
                cause = f"the factors of node {held.key[0]} sum to 0{self._when(held, periods)}"
                yield self._problem(held, "factor", cause)

    def primaries(self) -> Iterator[Problem]:
        secondaries = [held for held in self._rows("units") if "primary" in held.row]
        secondary: dict[str, int] = defaultdict(int)
        for held in secondaries:
            secondary[held.key[0]] |= held.periods
        for held in secondaries:
            primary = held.row["primary"]
            if periods := held.periods & secondary[primary]:
                cause = f"the primary {primary} is itself a secondary{self._when(held, periods)}"
                yield self._problem(held, "primary", cause)

    def constraints(self) -> Iterator[Problem]:
        with_terms = self._names("constraint_terms")
        for held in self._rows("constraints"):
            name = held.key[0]
            if name.casefold() in self._branch_names:
                yield self._problem(held, "constraint", f"{name} is also the name of a branch")
            if name not in with_terms and "constraint_terms" not in self._unread:
                yield self._problem(held, "constraint", f"{name} has no rows in constraint_terms")
        for held in self._rows("constraint_terms"):
            # Terms may be given for the whole day, and their constraint for a few periods.
            in_force = held.periods & self._names("constraints").get(held.key[0], 0)
            if not in_force:
                yield from self._reference(held, "constraint", "constraints", held.periods)
            target = "branches" if held.row["term"] == "flow" else "units"
            yield from self._reference(held, "target", target, in_force or held.periods)
            for column in ("class", "type"):
                if column in held.row and held.row["term"] != "reserve":
                    yield self._problem(held, column, f"only a reserve term has a {column}")

    @cached_property
    def _branch_names(self) -> set[str]:
        return {name.casefold() for name in self._names("branches")}

    def _rows(self, table: str) -> list[_Held]:
        if table not in self._held:
            self._held[table] = self._find_rows(table) if table in self._case.tables else []
        return self._held[table]

    def _names(self, table: str) -> dict[str, int]:
        if table not in self._known:
            self._known[table] = self._find_names(table)
        return self._known[table]

    def _find_rows(self, table: str) -> list[_Held]:
        by_period = self._case.tables[table]
        beneath = by_period.get(EVERY_PERIOD, {})
        left = dict.fromkeys(beneath, self._all_day)
        particular = []
        for period in filter(periods_of(self._day).__contains__, by_period):
            for key, row in by_period[period].items():
                if key in beneath:
                    left[key] &= ~(1 << period)
                    row = {**beneath[key], **row}
                particular.append(_Held(table, period, key, row, 1 << period))
        general = [_Held(table, EVERY_PERIOD, key, beneath[key], at) for key, at in left.items()]
        return [held for held in general if held.periods] + particular

    def _find_names(self, table: str) -> dict[str, int]:
        """The periods in which each name exists."""
        names: dict[str, int] = {}
        listed = 0
        for held in self._rows(table):
            names[held.key[0]] = names.get(held.key[0], 0) | held.periods
            listed |= held.periods
        if table == "nodes" and listed != self._all_day:
            for bus, periods in self._names("buses").items():
                names[bus] = names.get(bus, 0) | periods & ~listed
        return names

    def _reference(self, held: _Held, column: str, target: str, periods: int) -> list[Problem]:
        name, known = held.row[column], self._names(target)
        missing = periods & ~known.get(name, 0)
        if not missing or target in self._unread:
            return []
        kind = KEYS[target][0]
        if name in known:
            cause = f"{kind} {name} does not exist in {_listed(missing)}"
        else:
            cause = f"unknown {kind} {name}{self._suggestion(name, target)}"
        return [self._problem(held, column, cause)]

    def _suggestion(self, name: str, table: str) -> str:
        if (name, table) not in self._suggestions and len(self._suggestions) < _MOST_SUGGESTIONS:
            self._suggestions[name, table] = did_you_mean(name, self._names(table))
        return self._suggestions.get((name, table), "")

    def _when(self, held: _Held, periods: int) -> str:
        whole_day = periods == self._all_day or held.period != EVERY_PERIOD
        return "" if whole_day else f" in {_listed(periods)}"

    def _problem(self, held: _Held, column: str, cause: str) -> Problem:
        """A problem at the row that gave the cell, which may be the all-day row beneath."""
        by_period, period = self._case.tables[held.table], held.period
        inherited = column in held.row and column not in by_period[period][held.key]
        origin = self._case.origins.get(
            (held.table, EVERY_PERIOD if inherited else period, held.key)
        )
        if origin is None:
            when = f" in period {period}" if period else ""
            return Problem(f"{held.table} ({_label(held)}{when})", None, column, cause)
        return Problem(*origin, column, cause)


def _also_required(table: str, row: Row) -> tuple[str, ...]:
    if table == "branches" and row.get("kind") != "hvdc":
        return ("susceptance_pu",)
    if table == "reserve_offers" and row["type"] == "PLSR":
        return ("percent",)
    return ()


def _label(held: _Held) -> str:
    cells = zip(KEYS[held.table], held.key, strict=True)
    return ", ".join(f"{column} {value}" for column, value in cells if value)


def _listed(periods: int) -> str:
    return periods_phrase(bit for bit in range(periods.bit_length()) if periods >> bit & 1)
