"""Why a period's price is what it is: the mean by time of its dispatch prices."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

from rules.grid.explaining.means import mean_explanation
from rules.grid.explaining.published import of_published
from rules.grid.explaining.sentences import dollars
from rules.new_zealand import ZONE
from rules.nz_realtime import weighting
from rules.nz_realtime.explaining_cases import explain_interval
from rules.nz_realtime.interim import PERIOD_SECONDS, Spell, time_weighted_prices
from rules.nz_realtime.parameters import CASE_PLUGIN, INTERIM_PLUGIN
from rules.nz_realtime.spd.contract import SPD_PLUGIN
from rules.nz_realtime.spd.interval import Interval
from rules.nz_realtime.timeline.subject import RealTimeDay
from workflow.money import round_half_up
from workflow.rulebook import PriceExplanation, PriceSpell, PublishedNotice
from workflow.wording import counted

_FORECAST, _PUBLISHED = "forecast price", "published dispatch price"


def explain_published(
    day: RealTimeDay, notice: PublishedNotice, period: int, node: str
) -> PriceExplanation:
    """Explain a price of a notice. The day is as it stood when that was published."""
    dispatch = day.dispatch(period)[node]
    request = weighting.interim_request({period: {node: dispatch}}, {period: day.forecast(period)})
    price = round_half_up(time_weighted_prices(request)[period][node])
    spells = [_spell(day, period, node, each, dispatch) for each in request[period][node]]
    sentences = [*_mean_sentences(node, price, request[period][node]), *_gap_sentences(spells)]
    why = mean_explanation(node, price, spells, sentences)
    published = Decimal(notice.tables["prices"][str(period)][node])
    return of_published(why, published, day.step.parameter(INTERIM_PLUGIN, day.rules_day))


def _spell(
    day: RealTimeDay, period: int, node: str, spell: Spell, dispatch: dict[int, Decimal]
) -> PriceSpell:
    start = day.trading_day.period_start(period) + timedelta(seconds=spell.start)
    found = PriceSpell(
        start=start.astimezone(ZONE), seconds=spell.seconds, price=spell.price, source=_PUBLISHED
    )
    if spell.start < min(dispatch):
        found.source = _FORECAST
    elif digest := day.state.periods[period].cases.get(spell.start):
        interval = day.step.read(digest, Interval.from_json)
        why = explain_interval(interval, node) if node in interval.node_names else None
        plugin = day.step.parameter(CASE_PLUGIN, day.rules_day)
        # A table of prices that came later may have replaced the case's own.
        if why and (why.price == spell.price or plugin != SPD_PLUGIN):
            found.source = f"case {interval.case}"
            found.why = of_published(why, spell.price, plugin)
    return found


def _mean_sentences(node: str, price: Decimal, spells: Sequence[Spell]) -> Iterator[str]:
    if len(spells) == 1:
        yield f"The price at {node} is {dollars(price)}, the only price that stood in the period."
    else:
        yield (
            f"The price at {node} is {dollars(price)}, the mean of {len(spells)} prices by the "
            f"seconds for which each stood (clause 13.134A): {weighting.working(spells)}."
        )
    if uncovered := PERIOD_SECONDS - sum(each.seconds for each in spells):
        yield f"The mean leaves out the first {counted(uncovered, 'second')}, which had no price."


def _gap_sentences(spells: Sequence[PriceSpell]) -> Iterator[str]:
    if spells[0].source == _FORECAST:
        seconds = counted(spells[0].seconds, "second")
        yield f"A forecast price stood in for the first {seconds}, and has no case to explain it."
    if given := sum(each.source == _PUBLISHED for each in spells):
        has_cases = any(each.why for each in spells)
        yield (
            f"{f'For {given} of them, only' if has_cases else 'Only'} published dispatch prices "
            "were given, without the offers and the grid behind them. So Priceclock cannot say "
            "which offer set those prices, nor what losses and congestion added."
        )
