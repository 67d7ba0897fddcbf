"""`priceclock realtime compare`."""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from rules.new_zealand import ZONE
from rules.nz_realtime import comparison
from rules.nz_realtime.commands.day_from_files import dispatch_of, weighted
from rules.nz_realtime.commands.options import (
    DayArgument,
    DispatchFiles,
    ForecastFiles,
    OnlyPeriods,
)
from rules.nz_realtime.commands.writing import write_file
from rules.nz_realtime.comparison import Comparison, Difference
from rules.nz_realtime.evidence import claim_evidence
from rules.nz_realtime.final_time import final_time
from rules.nz_realtime.inputs.period_prices import read_published
from rules.nz_realtime.interim import DISPATCH_SECONDS
from rules.nz_realtime.market import trading_day
from rules.nz_realtime.parameters import FORECAST_MARGIN
from rules.nz_realtime.weighting import missing_dispatches_sentence
from workflow.console.kit import (
    Dates,
    Json,
    fail_check,
    period_list,
    present,
    print_json,
    print_table,
    say,
    with_warnings,
)
from workflow.errors import BadInput
from workflow.rulebook import Parameter
from workflow.warnings import warn
from workflow.wording import counted, iso_time, local_time, periods_phrase

_MOST_ROWS = 60


def compare(
    day: DayArgument,
    files: DispatchFiles,
    against: Annotated[list[Path], typer.Option(help="Published energy or reserve prices.")],
    period: OnlyPeriods = None,
    forecast: ForecastFiles = None,
    evidence: Annotated[
        Path | None, typer.Option(help="Write the evidence for a claim here, as Markdown.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Price cases in this many processes.")] = 1,
    at: Annotated[str | None, typer.Option(help="Count the time left from this time.")] = None,
    dates: Dates = None,
    as_json: Json = False,
) -> None:
    """Check published prices. Exits 1 if nothing explains a difference."""
    trading, now = trading_day(day), present(at, ZONE)
    sources = [*files, *(forecast or ()), *against]
    if evidence and evidence.resolve() in [path.resolve() for path in sources]:
        raise BadInput(f"{evidence} is being compared: choose another file for the evidence")
    periods, published = period_list(period), read_published(against, trading)
    published = {n: own for n, own in published.items() if not periods or n in periods}
    dispatch, ranges = dispatch_of(files, trading, periods, jobs=jobs, with_ranges=True)
    request, ours = weighted(dispatch, forecast or (), trading)
    margin = FORECAST_MARGIN.built_in(trading.date)
    found = comparison.compare(request, ours, published, ranges, margin)
    _require_overlap(found)
    _warn_of_missing_dispatches(found)
    claim_by = final_time(trading.date, Parameter.built_in)
    if evidence:
        write_file(evidence, claim_evidence(trading, found, claim_by, dict(_digests(sources))))
    left = max(claim_by - now, timedelta(0))
    if as_json:
        print_json(with_warnings({"day": trading.date, **_document(found, claim_by, left)}))
    else:
        _print(trading.date, found, claim_by, left)
        if evidence:
            say(f"Wrote {evidence}")
    if found.unexplained:
        fail_check()


def _require_overlap(found: Comparison) -> None:
    """Prices that were never compared must not pass for equal ones."""
    if not found.compared:
        raise BadInput(
            f"nothing can be compared: the dispatch prices are for {_extent(found.only_ours)}, "
            f"and the published prices are for {_extent(found.only_published)}"
        )
    if found.only_published:
        warn(
            "not_compared",
            f"{counted(len(found.only_published), 'published price')} could not be checked, for "
            f"want of dispatch prices: {_extent(found.only_published)}.",
        )


def _warn_of_missing_dispatches(found: Comparison) -> None:
    """A file that is cut at a line's end reads as whole, and would give a false claim."""
    stood = sorted(
        (spell.seconds, each.period) for each in found.unexplained for spell in each.spells
    )
    if longest := {period: seconds for seconds, period in stood if seconds > 2 * DISPATCH_SECONDS}:
        warn("missing_dispatches", missing_dispatches_sentence(longest, DISPATCH_SECONDS))


def _extent(places: Sequence[tuple[int, str]]) -> str:
    if not (nodes := sorted({node for _, node in places})):
        return "other periods"
    named = nodes[0] if len(nodes) == 1 else f"{nodes[0]} and {counted(len(nodes) - 1, 'other')}"
    return f"{named} in {periods_phrase({period for period, _ in places})}"


def _digests(paths: Sequence[Path]) -> Iterator[tuple[str, str]]:
    for path in paths:
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            if file.is_file():
                with file.open("rb") as opened:
                    yield str(file), hashlib.file_digest(opened, "sha256").hexdigest()


def _document(found: Comparison, claim_by: datetime, left: timedelta) -> dict[str, Any]:
    return {
        "compared": found.compared,
        "equal": found.equal,
        "explained": len(found.differences) - len(found.unexplained),
        "unexplained": len(found.unexplained),
        "differences": [_difference(each) for each in found.differences],
        "only_ours": len(found.only_ours),
        "only_published": len(found.only_published),
        "claim_by": iso_time(claim_by, ZONE),
        "seconds_left": left // timedelta(seconds=1),
    }


def _difference(difference: Difference) -> dict[str, Any]:
    named = ("period", "node", "ours", "published")
    figures = ("uncovered_seconds", "implied_price", "valid_range")
    cause = difference.cause
    return {
        **{name: getattr(difference, name) for name in named},
        "cause": cause and cause.text,
        "kind": cause and cause.kind,
        **{name: getattr(difference, name) for name in figures},
    }


def _print(day: date, found: Comparison, claim_by: datetime, left: timedelta) -> None:
    unexplained = found.unexplained
    ordered = [*unexplained, *(each for each in found.differences if each.cause)]
    rows = [
        (
            each.period,
            each.node,
            each.ours,
            each.published,
            each.cause.text if each.cause else "NONE FOUND",
        )
        for each in ordered[:_MOST_ROWS]
    ]
    if rows:
        headers = ["Period", "Node", "Ours", "Published", "Cause"]
        title = f"Differences on {day}, in $/MWh"
        print_table(headers, rows, title, right=["Period", "Ours", "Published"])
    if len(ordered) > len(rows):
        say(f"{len(ordered) - len(rows):,} more are listed by --json and by --evidence.")
    say(
        f"{found.compared:,} compared: {found.equal:,} equal, "
        f"{len(ordered) - len(unexplained):,} explained and {len(unexplained):,} unexplained.",
        "bold",
    )
    if found.only_ours:
        count = counted(len(found.only_ours), "price")
        say(f"Nothing published was given for {count} of ours: {_extent(found.only_ours)}.")
    if left:
        hours, minutes = divmod(left // timedelta(minutes=1), 60)
        say(f"{hours} h {minutes} min is left to claim, until {local_time(claim_by, ZONE)}.")
    else:
        say(f"The time to claim ended on {local_time(claim_by, ZONE)}.")
