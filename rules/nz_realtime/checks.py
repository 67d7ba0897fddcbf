"""Warnings of dispatch and forecast prices that can be used, but look like a slip."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from statistics import mean, median_high

from pydantic import BaseModel

from rules.nz_realtime.interim import DISPATCH_SECONDS, Prices, spells
from rules.nz_realtime.parameters import FORECAST_MARGIN, GAP_FACTOR
from rules.nz_realtime.reserves import RESERVES
from rules.nz_realtime.timeline.state import Period
from rules.nz_realtime.timeline.subject import RealTimeDay
from rules.nz_realtime.weighting import (
    likely_forecasts,
    missing_dispatches_sentence,
    uncovered_sentence,
)
from rules.phrases import some_of
from rules.recent_days import RECENT_DAYS, DayFigures, warn_if_unusual
from workflow.wording import counted, periods_phrase


class _OtherPeriod(BaseModel):
    dispatch: str | None = None
    figures: DayFigures | None = None


class _OtherDay(BaseModel):
    """The little that is read of another day's state."""

    periods: dict[int, _OtherPeriod]


@contextmanager
def checking(day: RealTimeDay, numbers: Iterable[int]) -> Iterator[None]:
    """Check the dispatch prices that the block gives these periods.

    Only what is newly odd is warned of, since a day's file comes again every five minutes.
    """
    changed, periods = list(numbers), day.state.periods
    before = {number: period.model_copy() for number, period in periods.items()}
    yield
    uncovered = {
        number: seconds
        for number in changed
        if (seconds := periods[number].uncovered_seconds) > before[number].uncovered_seconds
    }
    if uncovered:
        day.step.warn("uncovered_seconds", uncovered_sentence(uncovered))
    _check_missing_nodes(day, before)
    _check_against_recent_days(day, changed, before)


def check_priced(day: RealTimeDay, numbers: Iterable[int]) -> None:
    """Check periods that have ended, and whose dispatch prices are about to be published."""
    if numbers := list(numbers):
        _check_missing_dispatches(day, numbers)
        check_standing_in(day, numbers)


def check_standing_in(day: RealTimeDay, numbers: Iterable[int]) -> None:
    """Warn of a forecast that enters a price, and is far from the dispatch prices after it."""
    for number in (each for each in numbers if day.state.periods[each].forecast_seconds):
        margin = day.step.parameter(FORECAST_MARGIN, day.rules_day)
        forecast = day.forecast(number)
        for node, own in day.dispatch(number).items():
            low, high = likely_forecasts(own.values(), margin)
            if min(own) > 0 and node in forecast and not low <= forecast[node] <= high:
                day.step.warn(
                    "unusual_prices",
                    f"In period {number}, a forecast of ${forecast[node]:,} stands in at {node}, "
                    f"and the first dispatch price there is ${own[min(own)]:,}.",
                )
                return


def check_corrections(day: RealTimeDay, before: Prices) -> None:
    """A later copy may correct interim prices, and so could a wrong file."""
    after = day.prices(before)
    changes = [
        (abs(after[number][node] - old), number, node)
        for number, own in before.items()
        for node, old in own.items()
        if after[number][node] != old
    ]
    if changes:
        _, number, node = max(changes)
        day.step.warn(
            "changed_prices",
            f"This changes {counted(len(changes), 'interim price')} in "
            f"{periods_phrase({each for _, each, _ in changes})}. The largest change is at {node} "
            f"in period {number}, from ${before[number][node]:,} to ${after[number][node]:,}.",
        )


def check_forecast(day: RealTimeDay, numbers: Sequence[int]) -> None:
    """A forecast for a misspelt node would cover no gap."""
    known = {*day.state.nodes}
    for number in numbers:
        given = day.read_prices(day.state.periods[number].forecast).keys() - RESERVES.keys()
        if given and known - RESERVES.keys() and given.isdisjoint(known):
            day.step.warn(
                "unknown_nodes",
                f"The forecast for period {number} is for {some_of(sorted(given))}, but the "
                f"day's dispatch prices are for {some_of(day.state.nodes)}.",
            )
            return


def _check_missing_dispatches(day: RealTimeDay, numbers: Sequence[int]) -> None:
    """A file that stops at a line's end reads as whole, and leaves its last price to stand."""
    periods = day.state.periods
    if not (spacings := [each.seconds_apart for each in periods.values() if each.seconds_apart]):
        return
    usual = max(median_high(spacings), DISPATCH_SECONDS)
    last = max(number for number, period in periods.items() if period.dispatch)
    factor = day.step.parameter(GAP_FACTOR, day.rules_day)
    longest = {}
    for number in numbers:
        # The market skips single dispatches, and at a period's end its last may be on its way.
        # So one that is missing counts only where a file that came later stops before it.
        stops_here = number == last and day.step.at > day.trading_day.period_end(number)
        if doubtful := [
            spell.seconds
            for own in map(spells, day.dispatch(number).values())
            for spell in own
            if spell.seconds > usual * (factor - 1 if stops_here and spell is own[-1] else factor)
        ]:
            longest[number] = max(doubtful)
    if longest:
        day.step.warn("missing_dispatches", missing_dispatches_sentence(longest, usual))


def _check_missing_nodes(day: RealTimeDay, before: Mapping[int, Period]) -> None:
    # Energy and reserve prices come in separate files, so for a while a period has only one kind.
    lacking = {
        number: nodes
        for number, period in day.state.periods.items()
        if period.figures
        and (nodes := {*period.missing_nodes} - {*before[number].missing_nodes} - RESERVES.keys())
    }
    if lacking:
        nodes_named = some_of(sorted(set().union(*lacking.values())))
        day.step.warn(
            "missing_node",
            f"Other periods of {day.rules_day} have prices for {nodes_named}, and "
            f"{periods_phrase(lacking)} {'has' if len(lacking) == 1 else 'have'} none.",
        )


def _check_against_recent_days(
    day: RealTimeDay, changed: Sequence[int], before: Mapping[int, Period]
) -> None:
    periods, step = day.state.periods, day.step
    own = [it for n in changed if (it := periods[n].figures) and it != before[n].figures]
    reach = timedelta(days=step.parameter(RECENT_DAYS, day.rules_day))
    if not (own and reach):
        return
    first, last = day.rules_day - reach, day.rules_day + reach
    others = step.other_states(_OtherDay, str(first), str(last))
    # A day comes in pieces, so the pieces are set beside single periods and not whole days.
    recent = {
        f"{name}, period {number}": period.figures
        for name, other in others.items()
        for number, period in other.periods.items()
        if period.figures
    }
    if not recent:
        return
    # What the day itself has already shown was warned of then.
    recent |= {f"period {n}": period.figures for n, period in before.items() if period.figures}
    recent |= {name: _digests(other.periods, changed) for name, other in others.items()}
    figures = DayFigures(
        digest=_digests(periods, changed).digest,
        nodes=max(each.nodes or 0 for each in own),
        mean_price=mean(each.mean_price for each in own if each.mean_price is not None),
        highest_price=max(each.highest_price for each in own if each.highest_price is not None),
    )
    warn_if_unusual(figures, recent, step)


def _digests(periods: Mapping[int, Period | _OtherPeriod], numbers: Sequence[int]) -> DayFigures:
    """Stored prices are timed from their period's start, so new dates do not hide a copy."""
    own = (periods[number].dispatch if number in periods else None for number in numbers)
    return DayFigures(digest=" ".join(map(str, own)))
