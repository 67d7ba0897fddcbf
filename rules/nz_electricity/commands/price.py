"""`priceclock price`."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from rules.nz_electricity.market import NODAL_PLUGIN, trading_day
from rules.nz_electricity.situations import Finding
from rules.nz_electricity.unpublished import CasePricer
from workflow.calendars import TradingDay
from workflow.console.kit import Json, print_json, print_table, progress, say
from workflow.errors import BadInput, PluginFailed
from workflow.money import round_half_up
from workflow.wording import words

Findings = dict[int, Finding]


class _Job(NamedTuple):
    case: Path
    day: TradingDay
    period: int | None
    as_json: bool
    is_one_of_many: bool


class _Table(NamedTuple):
    title: str | None
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    numbers: Sequence[str]


class _Report(NamedTuple):
    """Only what will be printed, since a year of every node's price would fill the memory."""

    document: dict[str, Any]
    tables: list[_Table]
    warnings: list[str]


def price(
    cases: Annotated[
        list[Path], typer.Argument(metavar="CASE...", help="A folder, a zip or a workbook.")
    ],
    day: Annotated[
        list[str] | None,
        typer.Option(
            help="The trading day, as 2006-07-10: once for each case, in their order. "
            "Without it, each case is named for its day."
        ),
    ] = None,
    period: Annotated[int | None, typer.Option(help="One period, with every node's price.")] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Processes to share several days among.")] = 1,
    as_json: Json = False,
) -> None:
    """Price a case, or the cases of many days, without publishing."""
    days = _days_of(cases, day or [])
    if period is not None:
        for each in days:
            each.require(period)
    is_many = len(cases) > 1
    work = [_Job(*each, period, as_json, is_many) for each in zip(cases, days, strict=True)]
    reports = {}
    with progress("Pricing", len(work) if is_many else None) as advance:
        for each, report in zip(days, _reports(work, jobs), strict=True):
            reports[str(each.date)] = report
            advance()
    if as_json:
        documents = {name: report.document for name, report in reports.items()}
        print_json({"days": documents} if is_many else documents.popitem()[1])
        return
    for report in reports.values():
        for table in report.tables:
            print_table(table.headers, table.rows, table.title, right=table.numbers)
        for warning in report.warnings:
            say(warning, "yellow")


def _days_of(cases: list[Path], written: list[str]) -> list[TradingDay]:
    if written and len(written) != len(cases):
        raise BadInput(f"give --day once for each case: there are {len(written)} for {len(cases)}")
    days = list(map(trading_day, written)) or list(map(_day_named, cases))
    for number, day in enumerate(days):
        if day in days[:number]:
            raise BadInput(f"two cases are given for {day.date}")
    return days


def _day_named(case: Path) -> TradingDay:
    try:
        return trading_day(case.stem)
    except BadInput:
        raise BadInput(f"give the trading day of {case} with --day, as 2006-07-10") from None


def _reports(work: list[_Job], jobs: int) -> Iterator[_Report]:
    if jobs == 1 or len(work) == 1:
        yield from map(_report, work)
        return
    # Imported late: most runs price one day.
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    try:
        with ProcessPoolExecutor(min(jobs, len(work)), get_context("spawn")) as executor:
            yield from executor.map(_report, work)
    except BrokenProcessPool:
        raise PluginFailed(NODAL_PLUGIN, "a worker process died; try fewer --jobs") from None


def _report(job: _Job) -> _Report:
    try:
        pricer = CasePricer.read(job.case, job.day)
    except BadInput as error:
        if not job.is_one_of_many:
            raise
        raise BadInput(f"in the case for {job.day.date}: {error}") from None
    findings = pricer.findings(job.day.periods if job.period is None else [job.period])
    if job.as_json:
        return _Report(_document(findings), [], [])
    tables = [_periods_table(findings, f"Trading day {job.day.date}, $/MWh. Not published.")]
    if job.period is not None:
        title = f"Period {job.period} of {job.day.date}"
        tables[:0] = _node_tables(findings[job.period], title)
    warnings = [
        f"Period {period}, {words(situation)}: {cause}."
        for period, finding in findings.items()
        for situation, cause in finding.causes.items()
    ]
    return _Report({}, tables, warnings)


def _document(findings: Findings) -> dict[str, Any]:
    return {
        "periods": {
            period: {
                **finding.solution.model_dump(
                    mode="json", include={"prices", "reserve_prices", "cost"}
                ),
                "situations": finding.situations,
                "causes": finding.causes,
                "constraints": {
                    name: str(binding.price)
                    for name, binding in finding.solution.constraints.items()
                },
            }
            for period, finding in findings.items()
        }
    }


def _node_tables(finding: Finding, title: str) -> Iterator[_Table]:
    yield _Table(title, ["Node", "$/MWh"], list(finding.solution.prices.items()), ["$/MWh"])
    if binding := finding.solution.constraints:
        rows = [(name, each.limit_mw, each.price) for name, each in binding.items()]
        headers = ["Binding constraint", "Limit, MW", "Constraint price, $/MW"]
        yield _Table(None, headers, rows, headers[1:])


def _periods_table(findings: Findings, title: str) -> _Table:
    rows = []
    for period, finding in findings.items():
        solution = finding.solution
        prices = list(solution.prices.values())
        reserves = (
            f"{island} {'/'.join(map(str, classes.values()))}"
            for island, classes in solution.reserve_prices.items()
        )
        rows.append(
            (
                period,
                min(prices),
                round_half_up(sum(prices, Decimal(0)) / len(prices)),
                max(prices),
                "  ".join(reserves),
                ", ".join(solution.constraints),
                ", ".join(map(words, finding.situations)),
            )
        )
    headers = ["Period", "Lowest", "Mean", "Highest", "Reserve FIR/SIR", "Binding", "Situations"]
    return _Table(title, headers, rows, headers[:4])
