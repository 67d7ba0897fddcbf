"""The times that the table refers to. Each period has its own."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from rules.new_zealand import local_day
from rules.nz_realtime.final_time import final_time
from rules.nz_realtime.parameters import MINUTES_AFTER_DECISION
from rules.nz_realtime.timeline.subject import RealTimeDay
from workflow.rulebook import Deadline

_PeriodTime = Callable[[RealTimeDay, int], datetime | None]


def period_end(day: RealTimeDay, number: int) -> datetime:
    return day.trading_day.period_end(number)


def period_final_time(day: RealTimeDay, number: int) -> datetime | None:
    """Give the time at which a period becomes final, or None while something holds it."""
    time_of = _FINAL_TIMES.get(day.state.periods[number].stage)
    return time_of(day, number) if time_of else None


def _next_business_day(day: RealTimeDay, number: int) -> datetime | None:
    return _unless_held(day, number, day.usual_final_time)


def _after_decision(day: RealTimeDay, number: int) -> datetime | None:
    if (since := day.state.periods[number].since) is None:
        return None
    minutes = day.step.parameter(MINUTES_AFTER_DECISION, day.rules_day)
    return _unless_held(day, number, since + timedelta(minutes=minutes))


def _after_revision(day: RealTimeDay, number: int) -> datetime | None:
    if (since := day.state.periods[number].since) is None:
        return None
    return _unless_held(day, number, final_time(local_day(since), day.step.parameter))


def _unless_held(day: RealTimeDay, number: int, at: datetime) -> datetime | None:
    period = day.state.periods[number]
    return None if period.held_by else max(at, period.released_at or at)


_FINAL_TIMES: dict[str, _PeriodTime] = {
    "interim": _next_business_day,
    "cleared": _after_decision,
    "revised": _after_revision,
}


def _notice_time(at: _PeriodTime, day: RealTimeDay, number: int) -> datetime | None:
    """No notice can be out at the very instant that causes it, so it has the rest of the minute."""
    instant = at(day, number)
    return instant and instant + timedelta(seconds=59)


def _for_notice(name: str, words: str, at: _PeriodTime) -> Deadline:
    return Deadline(name, words, partial(_notice_time, at), per_period=True)


DEADLINES = [
    Deadline(
        "period_end", "the period's end", period_end, decides="interim prices", per_period=True
    ),
    Deadline(
        "final_time",
        "the period's final time, unless a direction holds it",
        period_final_time,
        decides="final prices",
        per_period=True,
    ),
    _for_notice("interim_due", "the period's end", period_end),
    _for_notice(
        "final_due", "1400 on the first business day after the trading day", _next_business_day
    ),
    _for_notice("final_due_after_decision", "one hour after the decision", _after_decision),
    _for_notice(
        "final_due_after_revision",
        "1400 on the first business day after the revised prices",
        _after_revision,
    ),
]
