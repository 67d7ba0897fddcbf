"""`priceclock realtime price`."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from rules.new_zealand import ZONE
from rules.nz_realtime.reserves import RESERVES
from rules.nz_realtime.spd.batch import Priced, price_intervals
from rules.nz_realtime.spd.interval import SCHEDULES, Interval, IntervalHeading
from rules.nz_realtime.spd.period_prices import period_prices
from rules.nz_realtime.spd.reading import read_intervals
from workflow.console.kit import (
    Cluster,
    Dates,
    Json,
    period_list,
    print_explanation,
    print_json,
    print_table,
    progress,
    say,
    with_warnings,
)
from workflow.errors import BadInput
from workflow.money import round_half_up
from workflow.tables import code, did_you_mean
from workflow.wording import iso_time, periods_phrase

Line = tuple[list[object], Mapping[str, Decimal], Mapping[str, Mapping[str, Decimal]]]
"""The cells that begin a row of the table, with the row's energy and reserve prices."""


def price(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A GDX file, or tables such as `import` writes."),
    ],
    period: Annotated[list[str] | None, typer.Option(help="Only these, as 36 or 36-38.")] = None,
    node: Annotated[list[str] | None, typer.Option(help="Only this node.")] = None,
    by_period: Annotated[
        bool,
        typer.Option("--by-period", help="Weight each period's cases by their published seconds."),
    ] = False,
    dispatch: Annotated[
        bool, typer.Option("--dispatch", help="With --json, add outputs, loads and flows.")
    ] = False,
    jobs: Annotated[int, typer.Option(min=1, help="Processes to share the intervals among.")] = 1,
    cluster: Cluster = None,
    dates: Dates = None,
    as_json: Json = False,
    why: Annotated[
        str | None,
        typer.Option(metavar="NODE", help="Explain this node's price in its dearest interval."),
    ] = None,
) -> None:
    """Price the cases of today's market, without publishing."""
    periods, nodes = period_list(period), list(dict.fromkeys(code(n.strip()) for n in node or ()))
    why = why and code(why.strip())
    if dispatch and not as_json:
        raise BadInput("--dispatch gives too many figures for a table: add --json")
    for file in files:
        if not file.exists():
            raise BadInput(f"{file}: no such file or folder")
    priced, explained = [], {}
    with progress("Pricing") as advance:
        for each in price_intervals(
            _having([*nodes, why] if why else nodes, files),
            jobs,
            with_dispatch=dispatch,
            wanted=lambda heading: not periods or heading.period in periods,
        ):
            if why:
                explained[each.heading] = each.solution.prices[why]
            if nodes:
                each.solution.prices = {name: each.solution.prices[name] for name in nodes}
            priced.append(each)
            advance()
    require_cases_for(periods, [each.heading for each in priced])
    if why:
        dearest = max(explained, key=explained.__getitem__)
        _explain(files, dearest, why, _whole_document(priced, by_period) if as_json else None)
    elif as_json:
        print_json(with_warnings(_whole_document(priced, by_period)))
    elif by_period:
        lines: list[Line] = [
            ([each.day, each.period, len(each.seconds)], each.prices, each.reserve_prices)
            for each in period_prices(priced)
        ]
        _print_prices(["Day", "Period", "Cases"], lines, nodes)
    else:
        _print_prices(["Start", "Period", "Schedule"], list(map(_line, priced)), nodes)


def _whole_document(priced: list[Priced], by_period: bool) -> dict[str, Any]:
    document = {"intervals": list(map(_document, priced))}
    if by_period:
        document["periods"] = [each._asdict() for each in period_prices(priced)]
    return document


def _explain(
    files: Sequence[Path], heading: IntervalHeading, node: str, document: dict[str, Any] | None
) -> None:
    # Imported late, since it loads the solver.
    from rules.nz_realtime.explaining_cases import explain_among

    why = explain_among(_having([], files), heading, node)
    if document is None:
        say(f"{node} in {heading.name}, period {heading.period}", "bold")
        say("Not published\n")
        print_explanation(why)
    else:
        start = iso_time(heading.start, ZONE)
        where = {"case": heading.case, "start": start, "period": heading.period}
        print_json(with_warnings(where | why.model_dump(mode="json") | document))


def _having(nodes: Sequence[str], files: Sequence[Path]) -> Iterator[Interval]:
    for file in files:
        for interval in read_intervals(file):
            for name in nodes:
                if name not in (known := interval.node_names):
                    raise BadInput(f"{interval.name} has no node {name}{did_you_mean(name, known)}")
            yield interval


def require_cases_for(periods: Sequence[int], headings: Sequence[IntervalHeading]) -> None:
    if missing := set(periods) - {heading.period for heading in headings}:
        raise BadInput(f"no case is for {periods_phrase(missing)}")


def _document(priced: Priced) -> dict[str, Any]:
    heading, solution = priced
    return {
        "case": heading.case,
        "start": iso_time(heading.start, ZONE),
        "period": heading.period,
        "schedule": SCHEDULES[heading.mode],
        "published_seconds": heading.published_seconds,
        "prices": solution.prices,
        **solution.model_dump(exclude={"prices", "price_ranges", "warnings"}, exclude_none=True),
    }


def _line(priced: Priced) -> Line:
    heading, solution = priced
    start = f"{heading.start.astimezone(ZONE):%Y-%m-%d %H:%M}"
    cells: list[object] = [start, heading.period, SCHEDULES[heading.mode]]
    return cells, solution.prices, solution.reserve_prices


def _print_prices(headers: list[str], lines: list[Line], nodes: Sequence[str]) -> None:
    if len(lines) == 1 and not nodes:
        print_table(["Node", "$/MWh"], lines[0][1].items(), right=["$/MWh"])
    energy = list(nodes) or ["Lowest", "Mean", "Highest"]
    rows = [
        [*cells, *([prices[name] for name in nodes] or _summary(list(prices.values())))]
        for cells, prices, _ in lines
    ]
    title = "Energy prices, $/MWh. Not published."
    print_table([*headers, *energy], rows, title, right=[headers[1], *energy], unbroken=headers)
    if not nodes:
        markets = list(RESERVES)
        rows = [[*cells, *(of[i][each] for i, each in RESERVES.values())] for cells, _, of in lines]
        title = "Reserve prices, $/MWh."
        print_table(
            [*headers, *markets], rows, title, right=[headers[1], *markets], unbroken=headers
        )


def _summary(prices: list[Decimal]) -> list[Decimal]:
    return [min(prices), round_half_up(sum(prices, Decimal(0)) / len(prices)), max(prices)]
