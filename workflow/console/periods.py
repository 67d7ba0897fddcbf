"""A day's trading periods, drawn as a strip with their times."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

from rich.text import Text

from workflow.calendars import TradingDay
from workflow.console.output import show, styled
from workflow.wording import spans, words

# Each state has a mark as well as a colour, so that the strip reads without colour.
_MARKS = (("█", "green"), ("▒", "red"), ("░", "yellow"), ("▓", "magenta"), ("·", "cyan"))
_MOST_IN_A_ROW = 72


def print_strip(periods: Mapping[str, Sequence[int]], day: TradingDay | None) -> None:
    """`periods` lists those in each state. Each row starts with the time of its first period."""
    by_size = sorted(periods, key=lambda state: -len(periods[state]))
    marks = {state: _MARKS[place % len(_MARKS)] for place, state in enumerate(by_size)}
    in_order = sorted((period, state) for state, own in periods.items() for period in own)
    if day and any(period not in day.periods for period, _ in in_order):
        day = None
    in_a_row = _row_length(day)
    for first in range(0, len(in_order), in_a_row):
        row = in_order[first : first + in_a_row]
        label = f"{day.period_start(row[0][0]).astimezone(day.zone):%H:%M} " if day else ""
        show(Text.assemble((label, "dim"), *(marks[state] for _, state in row)))
    for state in by_size:
        own = periods[state]
        show(
            Text.assemble(marks[state], styled(f" {words(state)}: {spans(own)}{_hours(own, day)}"))
        )


def _row_length(day: TradingDay | None) -> int:
    """A whole number of hours, if an hour's periods fit in a row."""
    in_an_hour = timedelta(hours=1) // day.period_length if day else 0
    if 0 < in_an_hour <= _MOST_IN_A_ROW:
        return _MOST_IN_A_ROW // in_an_hour * in_an_hour
    return _MOST_IN_A_ROW


def _hours(periods: Sequence[int], day: TradingDay | None) -> str:
    """The times of one unbroken run of periods, unless it is the whole day."""
    if not day or len(periods) in (0, len(day.periods)):
        return ""
    first, last = min(periods), max(periods)
    if last - first + 1 != len(periods):
        return ""
    start, end = day.period_start(first), day.period_end(last)
    return f" ({start.astimezone(day.zone):%H:%M} to {end.astimezone(day.zone):%H:%M})"
