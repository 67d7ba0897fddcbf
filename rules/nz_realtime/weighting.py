"""From a day's dispatch and forecast prices to its interim prices, for timeline and commands."""

from collections.abc import Callable, Collection, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median_high
from typing import Any, NamedTuple

from rules.nz_realtime.inputs.dispatch import Dispatch, PeriodDispatch
from rules.nz_realtime.interim import InterimRequest, Prices, Spell, spells
from workflow.errors import PluginFailed
from workflow.money import round_half_up
from workflow.wording import periods_phrase


class Gaps(NamedTuple):
    """The longest time at a period's start for which a node had no dispatch price, in seconds."""

    uncovered: int
    """Only the nodes that have no forecast price either count towards this."""
    forecast: int
    """Only the nodes whose forecast price stands in count towards this."""


def gaps_in(dispatch: PeriodDispatch, forecast: Mapping[str, Decimal]) -> Gaps:
    late = {node: first for node, own in dispatch.items() if (first := min(own)) > 0}
    return Gaps(
        max((first for node, first in late.items() if node not in forecast), default=0),
        max((first for node, first in late.items() if node in forecast), default=0),
    )


def seconds_apart(dispatch: PeriodDispatch) -> int | None:
    """Give the usual time between a period's dispatches, if it has at least three."""
    fullest = max(dispatch.values(), key=len)
    gaps = [later - earlier for earlier, later in pairwise(sorted(fullest))]
    return median_high(gaps) if len(gaps) > 1 else None


def likely_forecasts(prices: Collection[Decimal], margin: Decimal) -> tuple[Decimal, Decimal]:
    """Give the lowest and the highest forecast that is likely beside these dispatch prices."""
    low, high = min(prices), max(prices)
    margin = max(margin, abs(high))
    return low - margin if low < 0 else max(low - margin, Decimal(0)), high + margin


def interim_request(dispatch: Dispatch, forecasts: Prices) -> InterimRequest:
    """Cut each period into spells. A forecast price covers the time before the first dispatch.

    >>> late = {9: {"HAY2201": {45: Decimal(100)}}}
    >>> interim_request(late, {9: {"HAY2201": Decimal(20)}})[9]["HAY2201"][0]
    Spell(start=0, seconds=45, price=Decimal('20'))
    """
    return {
        period: {
            node: spells(_covered(own, forecasts.get(period, {}).get(node)))
            for node, own in sorted(dispatch[period].items())
        }
        for period in sorted(dispatch)
    }


def interim_prices(request: InterimRequest, plugin: str, call: Callable[[str, Any], Any]) -> Prices:
    """Call the plug-in, and round its result as it is published."""
    result = call(plugin, request)
    try:
        return {
            period: {node: round_half_up(result[period][node]) for node in nodes}
            for period, nodes in request.items()
        }
    except (LookupError, TypeError, AttributeError, ArithmeticError):
        raise PluginFailed(plugin, "it must give a Decimal for each period and node") from None


def working(own: Sequence[Spell]) -> str:
    """Write out the sum behind a mean.

    >>> working(spells({0: 90, 1200: 300}))
    '(90 × 1200 + 300 × 600) ÷ 1800'
    """
    terms = " + ".join(f"{spell.price} × {spell.seconds}" for spell in own)
    return f"({terms}) ÷ {sum(spell.seconds for spell in own)}"


def uncovered_sentence(uncovered: Mapping[int, int]) -> str:
    return (
        f"There was no dispatch or forecast price for {seconds_phrase(uncovered.values())} "
        f"at the start of {periods_phrase(uncovered)}. That time is left out of the mean, so the "
        "market's own price may differ."
    )


def missing_dispatches_sentence(longest: Mapping[int, int], usual: int) -> str:
    """`longest` gives the seconds for which one price stood in each doubtful period."""
    return (
        f"In {periods_phrase(longest)}, one dispatch price stands for as long as "
        f"{max(longest.values()) // 60} minutes, and about {round(usual / 60)} is usual. "
        "Check that no dispatch is missing from the files."
    )


def seconds_phrase(gaps: Collection[int]) -> str:
    """
    >>> seconds_phrase([41]), seconds_phrase([41, 12])
    ('41 seconds', '12 to 41 seconds')
    """
    shortest, longest = min(gaps), max(gaps)
    span = str(longest) if shortest == longest else f"{shortest} to {longest}"
    return f"{span} second{'' if longest == 1 else 's'}"


def _covered(own: dict[int, Decimal], forecast: Decimal | None) -> dict[int, Decimal]:
    return own if forecast is None or min(own) <= 0 else {0: forecast} | own
