"""One node's prices across days."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache

from workflow.audit.time_range import TimeRange
from workflow.errors import BadInput
from workflow.views import standing_tables
from workflow.views.price_history import Price, PriceFilter, date_of, find_prices, subjects_in_range
from workflow.web.visit import Visit

USUAL_DAYS = 31
_MOST_PRICES = 1_000_000


@dataclass(frozen=True)
class History:
    wanted: PriceFilter
    """The filter that was used, with a rulebook, a node and days where none was asked for."""
    nodes: list[str]
    """The last day's nodes, which the form suggests."""
    prices: list[Price]


def prices_for(visit: Visit, wanted: PriceFilter) -> list[Price]:
    found = []
    for price in find_prices(visit.store, wanted, cache(visit.sees_id)):
        found.append(price)
        if len(found) > _MOST_PRICES:
            raise BadInput(
                f"that is more than {_MOST_PRICES:,} prices: ask for fewer days or nodes"
            )
    return found


def history_of(visit: Visit, wanted: PriceFilter) -> History | None:
    """Returns None if no price stands in those days. The default node is the last day's dearest."""
    if len(wanted.nodes) > 1:
        raise BadInput("node: the page draws one node at a time")
    subjects = subjects_in_range(visit.store, wanted)
    for rulebook, subject in sorted(subjects, key=lambda key: key[::-1], reverse=True):
        tables = standing_tables(visit.store, rulebook, subject, visit.as_of).values()
        prices = [
            each for own in tables if visit.sees_id(own.notice) for each in own.prices.items()
        ]
        if not prices:
            continue
        dearest, _ = max(prices, key=lambda each: float(each[1]))
        wanted = replace(wanted, rulebook=rulebook, nodes=wanted.nodes or (dearest,))
        if not wanted.days.since and (last := date_of(rulebook, subject)):
            first = last - timedelta(days=USUAL_DAYS - 1)
            wanted = replace(wanted, days=TimeRange(str(first), wanted.days.until or str(last)))
        return History(wanted, sorted(dict(prices)), prices_for(visit, wanted))
    return None
