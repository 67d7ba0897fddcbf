"""Everything that is wrong with a case's files, found in one pass."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rules.nz_electricity.case.checks import problems
from rules.nz_electricity.case.demand import demand_by_period
from rules.nz_electricity.case.draft import periods_of
from rules.nz_electricity.case.reading import draft_case, read_case
from rules.nz_electricity.case.tables import KEYS, Case
from rules.phrases import some_of
from workflow.calendars import TradingDay
from workflow.tables import Problem
from workflow.wording import periods_phrase


@dataclass(frozen=True)
class Review:
    day: TradingDay | None
    problems: list[Problem]
    """They are in order of file and row."""
    warnings: list[str]
    """These things are allowed, but will keep a period's prices from being final."""
    rows: dict[str, int]
    files: dict[str, list[str]]
    """Each table's rows came from these files."""


def review(path: Path, day: TradingDay | None, revises: Path | None = None) -> Review:
    draft = draft_case(path, day)
    own = draft.case()
    case = read_case(revises, day).overlaid(own) if revises else own
    # A cell that could not be read is also absent, and once is enough to say so.
    reported = {(each.file, each.row, each.column) for each in draft.problems if each.column}
    reported |= draft.refused
    found = draft.problems + [
        each
        for each in problems(case, day, draft.unread)
        if (each.file, each.row, each.column) not in reported
    ]
    return Review(
        day,
        sorted(dict.fromkeys(found), key=lambda each: (each.file, each.row or 0)),
        [] if found else list(_warnings(case, periods_of(day))),
        {table: sum(map(len, own.tables[table].values())) for table in KEYS if table in own.tables},
        _files(own),
    )


def _files(case: Case) -> dict[str, list[str]]:
    files: dict[str, set[str]] = defaultdict(set)
    for (table, _, _), (file, _) in case.origins.items():
        files[table].add(file)
    return {table: sorted(names) for table, names in files.items()}


def _warnings(case: Case, periods: range) -> Iterator[str]:
    metering: dict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    for period, demand in demand_by_period(case, periods).items():
        for cause, nodes in (
            ("no figure", demand.missing),
            ("an initial estimate", demand.estimated),
        ):
            if nodes:
                metering[cause, tuple(nodes)].append(period)
    for (cause, names), when in metering.items():
        where = some_of(names)
        yield f"A metering situation in {periods_phrase(when)}: demand has {cause} at {where}."
    if without := [period for period in periods if not case.rows("offers", period)]:
        yield f"There are no offers in {periods_phrase(without)}."
