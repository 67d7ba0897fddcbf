"""Reading an event's files or rows of dispatch prices and cases, and keeping them by digest."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from rules.nz_realtime.inputs.cases import CaseTiming, placements, settling_intervals
from rules.nz_realtime.inputs.dispatch import (
    dispatch_from_rows,
    only_periods,
    read_dispatch_files,
    require_periods,
)
from rules.nz_realtime.inputs.growing_file import keep_file, keep_prices
from rules.nz_realtime.inputs.price_tables import warn_of_name
from rules.nz_realtime.market import trading_day
from rules.nz_realtime.spd.reading import holds_cases, read_intervals
from workflow.calendars import TradingDay
from workflow.errors import BadInput
from workflow.rulebook import Intake, Periods

SOURCES = ("file", "rows", "case")
"""The fields that can bring prices. `case` is another word for `file`."""


class KeptCase(BaseModel, frozen=True):
    """One interval of a dispatch case, and the time from which its prices stand."""

    name: str
    period: int
    second: int
    digest: str
    is_whole_period: bool = False
    """Whether the event holds all of the period's cases."""


class _Named(BaseModel):
    periods: Periods


def keep_dispatch(fields: dict[str, Any], intake: Intake) -> dict[str, Any]:
    """Give an event's fields as they are stored, with digests in place of its file or rows.

    If the event names `periods`, the data for other periods is passed over.
    """
    if strangers := fields.keys() & {"by_period", "cases", "latest"}:
        raise BadInput(f"unknown field {min(strangers)!r}")
    others = {name: value for name, value in fields.items() if name not in SOURCES}
    if len(fields) - len(others) != 1:
        raise BadInput("give the dispatch prices once, either as a file or as rows")
    day = trading_day(intake.subject)
    periods = _Named(periods=fields.get("periods", [])).periods
    if "rows" in fields:
        dispatch = dispatch_from_rows(fields["rows"], day)
    else:
        written = fields.get("file", fields.get("case"))
        paths = [*map(intake.path, written if isinstance(written, list) else [written])]
        for path in paths:
            warn_of_name(path, day.date)
        if are_cases(paths):
            return others | _keep_cases(paths, day, periods, intake)
        if len(paths) == 1 and not periods:
            return others | keep_file(paths[0], day, intake)._asdict()
        dispatch = read_dispatch_files(paths, day)
    return others | keep_prices(only_periods(dispatch, periods, day), day, intake)._asdict()


def are_cases(paths: Sequence[Path]) -> bool:
    """Tell dispatch cases from tables of dispatch prices. A mixture is refused."""
    if not paths:
        raise BadInput("give at least one file")
    kinds = {holds_cases(path): path.name for path in paths}
    if len(kinds) > 1:
        raise BadInput(
            f"{kinds[True]} holds dispatch cases and {kinds[False]} does not: "
            "give cases and tables of prices apart"
        )
    return True in kinds


def _keep_cases(
    paths: Sequence[Path], day: TradingDay, periods: Sequence[int], intake: Intake
) -> dict[str, Any]:
    within = intake.folder if intake.is_confined else None
    digests: dict[CaseTiming, str] = {}
    for path in paths:
        for interval in settling_intervals(read_intervals(path, within), day, path.name, periods):
            digest = intake.keep(interval.to_json())
            if digests.setdefault(CaseTiming.of(interval), digest) != digest:
                raise BadInput(f"{path.name}: case {interval.case} is given twice, with other data")
    require_periods({timing.period for timing in digests}, periods, day)
    cases = [
        KeptCase(name=timing.case, period=timing.period, digest=digests[timing], **at._asdict())
        for timing, at in placements([*digests], day).items()
    ]
    return {"cases": cases, "latest": max(map(_first_possible, digests))}


def _first_possible(timing: CaseTiming) -> datetime:
    """A case is run, and so can be sent, shortly before its interval starts."""
    return min(timing.start, timing.run_at or timing.start)
