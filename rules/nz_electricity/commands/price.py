"""`priceclock price`."""

import multiprocessing
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import Annotated, Any

import typer

from rules.nz_electricity.market import trading_day
from rules.nz_electricity.situations import Finding
from rules.nz_electricity.unpublished import CasePricer
from workflow.calendars import TradingDay
from workflow.console.options import Json
from workflow.console.output import print_json, print_table, progress, say
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.wording import words

Findings = dict[int, Finding]


def price(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="Folder, zip or workbook.")],
    day: Annotated[
        str | None,
        typer.Option(help="The trading day. Without it, each case is named for its day."),
    ] = None,
    period: Annotated[int | None, typer.Option(help="One period, with every node's price.")] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Processes to share several days among.")] = 1,
    as_json: Json = False,
) -> None:
    """Price a case, or the cases of many days, without publishing."""
    if day and len(cases) > 1:
        raise BadInput("--day goes with one case. Name each of several for its day, as 2006-07-10")
    days = [trading_day(day) if day else _day_named(case) for case in cases]
    if len({each.date for each in days}) < len(days):
        raise BadInput("two of the cases are named for the same day")
    priced = {}
    with progress("Pricing", len(cases) if len(cases) > 1 else None) as advance:
        for each, findings in zip(days, _price_all(cases, days, period, jobs), strict=True):
            priced[str(each.date)] = findings
            advance()
    if as_json:
        documents = {name: _document(findings) for name, findings in priced.items()}
        print_json({"days": documents} if len(cases) > 1 else documents.popitem()[1])
        return
    for name, findings in priced.items():
        if period is not None:
            _print_nodes(findings[period], f"Period {period} of {name}")
        _print_periods(findings, f"Trading day {name}, $/MWh. Not published.")


def _day_named(case: Path) -> TradingDay:
    try:
        return trading_day(case.stem)
    except BadInput:
        raise BadInput(f"give the trading day of {case} with --day, as 2006-07-10") from None


def _price_all(
    cases: list[Path], days: list[TradingDay], period: int | None, jobs: int
) -> Iterator[Findings]:
    if jobs == 1 or len(cases) == 1:
        yield from map(_price_day, cases, days, repeat(period))
        return
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as executor:
        yield from executor.map(_price_day, cases, days, repeat(period))


def _price_day(case: Path, day: TradingDay, period: int | None) -> Findings:
    if period is not None:
        day.require(period)
    return CasePricer.read(case, day).findings(day.periods if period is None else [period])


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


def _print_nodes(finding: Finding, title: str) -> None:
    print_table(["Node", "$/MWh"], finding.solution.prices.items(), title, right=["$/MWh"])
    if binding := finding.solution.constraints:
        rows = [(name, each.limit_mw, each.price) for name, each in binding.items()]
        headers = ["Binding constraint", "Limit, MW", "Constraint price, $/MW"]
        print_table(headers, rows, right=headers[1:])


def _print_periods(findings: Findings, title: str) -> None:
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
                round_half_up(statistics.mean(prices)),
                max(prices),
                "  ".join(reserves),
                ", ".join(solution.constraints),
                ", ".join(map(words, finding.situations)),
            )
        )
    headers = ["Period", "Lowest", "Mean", "Highest", "Reserve FIR/SIR", "Binding", "Situations"]
    print_table(headers, rows, title, right=headers[:4])
    for period, finding in findings.items():
        for situation, cause in finding.causes.items():
            say(f"Period {period}, {words(situation)}: {cause}.", "yellow")
