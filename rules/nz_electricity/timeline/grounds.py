"""Who may revise what. Revised data has one purpose: to resolve a notified situation."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from rules.nz_electricity.case.tables import EVERY_PERIOD, KEYS, Case, Key, Row, Rows
from rules.nz_electricity.market import GENERATOR, GRID_OWNER, SYSTEM_OPERATOR
from rules.nz_electricity.notices import Situation
from workflow.rulebook import Step
from workflow.wording import listed, periods_phrase, words

_ANY_TABLE = frozenset(KEYS)
_ALL_BUT_OFFERS = _ANY_TABLE - {"offers", "reserve_offers"}
_DEMAND = frozenset({"demand", "metering"})

MAY_REVISE: Mapping[tuple[str, Situation], frozenset[str]] = {
    # Rules 3.8.1 and 3.16.1. Offers reach the pricing manager from the system operator (3.3.3).
    (GRID_OWNER, "scada"): _ALL_BUT_OFFERS,
    (GRID_OWNER, "metering"): _ALL_BUT_OFFERS,
    (GRID_OWNER, "infeasibility"): _ALL_BUT_OFFERS,
    # Rules 3.8.1 and 3.16.1.1.
    (SYSTEM_OPERATOR, "infeasibility"): _ANY_TABLE,
    # Rules 3.8.4, 3.16.1.2 and 3.26.
    (GENERATOR, "metering"): _DEMAND,
}
FOR_A_FALLBACK = frozenset({"offers", "units"})
"""What the system operator may give for a fallback period that has no offer."""


def tables_open_to(parties: Collection[str], situations: Collection[Situation]) -> frozenset[str]:
    grounds = [MAY_REVISE.get((party, each), ()) for party in parties for each in situations]
    return frozenset().union(*grounds)


@dataclass
class Judged:
    """It parts a revision into the rows that count and those that are barred."""

    case: Case
    """The rows that count, each for one period."""
    periods: set[int] = field(default_factory=set)
    """The periods for which some row counts, even one that changes nothing."""
    barred: dict[tuple[str, str], set[int]] = field(default_factory=dict)
    """The periods in which a row would have changed the data, by reason and table."""

    def keep(self, step: Step) -> str | None:
        """Store the rows that count. The digest must not depend on the order of their columns."""
        stored = json.loads(json.dumps(self.case.to_json(), sort_keys=True))
        return step.keep(stored) if stored else None

    def outside_grounds(self) -> list[str]:
        """One clause for each reason, naming its tables and periods."""
        tables: dict[str, dict[str, list[str]]] = {}
        for (reason, table), periods in self.barred.items():
            named = tables.setdefault(reason, {}).setdefault(periods_phrase(periods), [])
            named.append(words(table))
        return [
            f"{listed(f'{listed(names)} in {when}' for when, names in own.items())}, "
            f"because {reason}"
            for reason, own in tables.items()
        ]


def judge(
    revision: Case, current: Case, periods: range, bar: Callable[[str, int], str | None]
) -> Judged:
    """`bar` gives the reason why a table may not be revised in a period, or None if it may."""
    tables: dict[str, dict[int, Rows]] = {}
    origins = {}
    judged = Judged(Case({}))
    for table, period, rows in _rows_by_period(revision, periods):
        before = current.rows(table, period)
        changed = {key: row for key, row in rows.items() if _changes(row, before.get(key))}
        if reason := bar(table, period):
            if changed:
                judged.barred.setdefault((reason, table), set()).add(period)
            continue
        judged.periods.add(period)
        # Demand and metering stand in for each other, so even a repeated row can matter.
        if kept := rows if table in _DEMAND else changed:
            tables.setdefault(table, {})[period] = kept
        for key in kept:
            own, every = ((table, each, key) for each in (period, EVERY_PERIOD))
            if origin := revision.origins.get(own) or revision.origins.get(every):
                origins[own] = origin
    judged.case = Case(tables, origins)
    return judged


def _rows_by_period(revision: Case, periods: range) -> Iterator[tuple[str, int, dict[Key, Row]]]:
    for table, by_period in sorted(revision.tables.items()):
        for period in periods:
            rows = dict(revision.rows(table, period))
            if table == "metering":
                # A period's own demand outranks metering that is given for every period.
                for key, row in revision.tables.get("demand", {}).get(period, {}).items():
                    if "mw" in row and key not in by_period.get(period, {}):
                        rows.pop(key, None)
            if rows:
                yield table, period, rows


def _changes(row: Row, before: Row | None) -> bool:
    return before is None or not row.items() <= before.items()
