"""`priceclock price`."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from rules.new_zealand import trading_day
from rules.nz_electricity.market import NODAL_PLUGIN
from rules.nz_electricity.pricing.contract import Dispatch
from rules.nz_electricity.situations import Finding
from rules.nz_electricity.unpublished import CasePricer
from workflow.calendars import TradingDay
from workflow.console.kit import (
    Cluster,
    Dates,
    Json,
    print_explanation,
    print_json,
    print_table,
    progress,
    say,
    with_warnings,
)
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.rulebook import PriceExplanation
from workflow.tables import code, date_order, did_you_mean
from workflow.warnings import collecting, warn
from workflow.wording import words
from workflow.workers import share_work

Findings = dict[int, Finding]


class _Job(NamedTuple):
    case: Path
    day: TradingDay
    period: int | None
    why: str | None
    with_dispatch: bool
    dates: str | None
    as_json: bool
    is_one_of_many: bool


class _Table(NamedTuple):
    title: str | None
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    numbers: Sequence[str]


class _Report(NamedTuple):
    """It holds only what is printed, since a year of every node's price would fill the memory."""

    document: dict[str, Any]
    tables: list[_Table]
    warnings: list[str]
    why: PriceExplanation | None = None
    slips: Sequence[tuple[str, str]] = ()
    """The readers' warnings, which another process may have gathered."""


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
    why: Annotated[
        str | None,
        typer.Option(
            metavar="NODE",
            help="Explain this node's price in --period, or else in its dearest period.",
        ),
    ] = None,
    dispatch: Annotated[
        bool, typer.Option("--dispatch", help="Give each node's generation and each line's flow.")
    ] = False,
    dates: Dates = None,
    cluster: Cluster = None,
) -> None:
    """Price a case, or the cases of many days, without publishing."""
    days = _days_of(cases, day or [])
    if period is not None:
        for each in days:
            each.require(period)
    is_many = len(cases) > 1
    if why and is_many:
        raise BadInput("--why explains one price: give it one case")
    if dispatch and period is None and not as_json:
        raise BadInput("give --dispatch a --period to show, or add --json for every period")
    node = why and code(why.strip())
    work = [
        _Job(case, its_day, period, node, dispatch, dates, as_json, is_many)
        for case, its_day in zip(cases, days, strict=True)
    ]
    reports = {}
    done = share_work(_report, work, min(jobs, len(work)), NODAL_PLUGIN)
    with progress("Pricing", len(work) if is_many else None) as advance:
        for each, report in zip(days, done, strict=True):
            reports[str(each.date)] = report
            for check, text in report.slips:
                warn(check, text)
            advance()
    if as_json:
        documents = {name: report.document for name, report in reports.items()}
        print_json(with_warnings({"days": documents} if is_many else documents.popitem()[1]))
        return
    for name, report in reports.items():
        _print(name, report)


def _print(day: str, report: _Report) -> None:
    if report.why:
        say(f"{report.why.node} in period {report.document['period']} of {day}", "bold")
        say("Not published\n")
        print_explanation(report.why)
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


def _report(job: _Job) -> _Report:
    try:
        with collecting() as slips, date_order(job.dates):
            pricer = CasePricer.read(job.case, job.day)
    except BadInput as error:
        if not job.is_one_of_many:
            raise
        raise BadInput(f"in the case for {job.day.date}: {error}") from None
    return _priced(job, pricer)._replace(slips=slips)


def _priced(job: _Job, pricer: CasePricer) -> _Report:
    periods = job.day.periods if job.period is None else [job.period]
    findings = pricer.findings(periods, with_dispatch=job.with_dispatch)
    if job.why:
        return _explained(pricer, findings, job.why)
    if job.as_json:
        return _Report(_document(findings), [], [])
    tables = [_periods_table(findings, f"Trading day {job.day.date}, $/MWh. Not published.")]
    if job.period is not None:
        title = f"Period {job.period} of {job.day.date}"
        tables[:0] = _node_tables(findings[job.period], title)
        tables += _dispatch_tables(findings[job.period].solution.dispatch)
    warnings = [
        f"Period {period}, {words(situation)}: {cause}."
        for period, finding in findings.items()
        for situation, cause in finding.causes.items()
    ]
    return _Report({}, tables, warnings)


def _explained(pricer: CasePricer, findings: Findings, node: str) -> _Report:
    prices = {
        period: finding.solution.prices[node]
        for period, finding in findings.items()
        if node in finding.solution.prices
    }
    if not prices:
        known = next(iter(findings.values())).solution.prices
        raise BadInput(f"the case has no node {node}{did_you_mean(node, known)}")
    period = max(prices, key=prices.__getitem__)
    why = pricer.explain(period, node, findings[period])
    document = {"period": period, **why.model_dump(mode="json"), **_document(findings)}
    return _Report(document, list(_dispatch_tables(findings[period].solution.dispatch)), [], why)


def _document(findings: Findings) -> dict[str, Any]:
    return {
        "periods": {
            period: {
                **finding.solution.model_dump(
                    mode="json",
                    include={"prices", "reserve_prices", "cost", "dispatch"},
                    exclude_none=True,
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


def _dispatch_tables(dispatch: Dispatch | None) -> Iterator[_Table]:
    if dispatch is None:
        return
    output = [(node, f"{mw:,.3f}") for node, mw in dispatch.generation_mw.items()]
    title = f"Generation, of which {dispatch.losses_mw:,.3f} MW is lost"
    yield _Table(title, ["Node", "MW"], output, ["MW"])
    flows = [(branch, f"{mw:,.3f}") for branch, mw in dispatch.flow_mw.items()]
    yield _Table("Flows, each from its branch's from_bus", ["Branch", "MW"], flows, ["MW"])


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
