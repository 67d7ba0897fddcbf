"""When an unclaimed price becomes final (clause 13.182A)."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from rules.new_zealand import ZONE, business_days
from rules.nz_realtime.parameters import FINAL_HOUR, NON_BUSINESS_DAYS, WELLINGTON_ANNIVERSARY
from workflow.calendars import local_instant
from workflow.rulebook import Parameter


def final_time(day: date, value: Callable[[Parameter[Any], date], Any]) -> datetime:
    """Give the final hour of the first business day after `day`. `value` looks up a parameter.

    >>> final_time(date(2024, 3, 28), Parameter.built_in).astimezone(ZONE).isoformat()  # Easter
    '2024-04-02T14:00:00+13:00'
    """
    calendar = replace(
        business_days(value(NON_BUSINESS_DAYS, day)),
        subdivision="WGN" if value(WELLINGTON_ANNIVERSARY, day) else None,
    )
    return local_instant(calendar.after(day, 1), time(value(FINAL_HOUR, day)), ZONE)
