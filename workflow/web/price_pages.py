"""The routes of the pages that show prices."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from workflow.views.price_files import prices_sheet
from workflow.views.price_history import day_summaries
from workflow.views.sheets import Sheet
from workflow.web.charts.history import HistoryChart
from workflow.web.charts.prices import PriceChart, period_ticks
from workflow.web.downloads import download, number, pairs_sheet, why_sheets
from workflow.web.history import history_of
from workflow.web.prices import SubjectPrices, largest_first
from workflow.web.queries import HistoryQuery, OnPage, PriceQuery, WhyQuery
from workflow.web.rendering import render
from workflow.web.subjects import rulebooks_in, story_of
from workflow.web.visit import TheVisit

router = APIRouter(include_in_schema=False)


class PricesPage(PriceQuery, OnPage): ...


class HistoryPage(HistoryQuery, OnPage): ...


class WhyPage(WhyQuery, OnPage): ...


@router.get("/prices/{rulebook}/{subject:path}")
def prices(
    visit: TheVisit, rulebook: str, subject: str, query: Annotated[PricesPage, Query()]
) -> Response:
    story = story_of(visit, rulebook, subject)
    found = SubjectPrices(story)
    others = [pair for pair in found.others if pair.table != "figures" and pair.has_changed]
    changes = [*found.changes, *largest_first(others)]
    if query.download:
        lists = {
            "changes": lambda: pairs_sheet("Changes", changes),
            "prices": lambda: pairs_sheet("Prices", [*found.pairs(), *found.others]),
            "figures": lambda: Sheet(
                "Figures",
                ("notice", "kind", "figure", "value"),
                [
                    (notice.id, notice.kind, name, number(value))
                    for notice, name, value in found.figures()
                ],
            ),
        }
        return download(visit, query.download, lists, subject)
    chosen = found.focus(query.period, query.node)
    by_period = by_node = None
    if chosen:
        along_day = [found.pair(period, chosen.point) for period in found.periods]
        by_period = PriceChart(along_day, *period_ticks(story.status.trading_day, found.periods))
        along_grid = found.pairs(period=chosen.period)
        along_grid.sort(key=lambda pair: float(pair.final or pair.provisional or 0))
        by_node = PriceChart(along_grid, [pair.point for pair in along_grid])
    return render(
        visit,
        "prices.html",
        status=story.status,
        prices=found,
        chosen=chosen,
        by_period=by_period,
        by_node=by_node,
        page=query.page_of(changes, visit.url),
    )


@router.get("/history")
def history(visit: TheVisit, query: Annotated[HistoryPage, Query()]) -> Response:
    found = history_of(visit, query.wanted(visit))
    prices = found.prices if found else []
    days = list(day_summaries(prices))
    if query.download:
        headers = ("rulebook", "subject", "node", "lowest", "mean", "highest", "status")
        rows = [
            (
                *(day.rulebook, day.subject, day.lowest.node),
                *(number(day.lowest.price), day.mean, number(day.highest.price), day.status),
            )
            for day in days
        ]
        lists = {
            "days": lambda: Sheet("Days", headers, rows),
            "prices": lambda: prices_sheet(prices),
        }
        return download(visit, query.download, lists, prices[0].node if prices else "")
    return render(
        visit,
        "history.html",
        history=found,
        query=query,
        rulebooks=rulebooks_in(visit.store),
        chart=HistoryChart(prices) if prices else None,
        page=query.page_of(days[::-1], visit.url),
    )


@router.get("/why/{rulebook}/{subject:path}")
def why(
    visit: TheVisit, rulebook: str, subject: str, query: Annotated[WhyPage, Query()]
) -> Response:
    explained = query.explain(visit, rulebook, subject)
    if query.download:
        stem = f"{subject}-{explained.period}-{explained.why.node}"
        return download(visit, query.download, why_sheets(explained.why, rulebook), stem)
    status = story_of(visit, rulebook, subject).status
    return render(visit, "why.html", status=status, explained=explained)
