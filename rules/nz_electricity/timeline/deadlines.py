"""The times that the table refers to, as the rules state them.

A stored duty holds its deadline by name, so a name must not change.
"""

from datetime import datetime

from rules.nz_electricity.events import Direction
from rules.nz_electricity.timeline.subject import PricingDay
from workflow.rulebook import Deadline


def _named(name: str, words: str, decides: str = "") -> Deadline:
    return Deadline(name, words, lambda day: day.timetable.at(name), decides=decides)


def _fallback(day: PricingDay) -> datetime | None:
    return None if isinstance(day.event, Direction) else day.timetable.at("day_2_1800")


DEADLINES = [
    _named("next_day_0500", "0500 after the trading day"),
    _named("next_day_0730", "0730 after the trading day"),
    _named("next_day_1200", "1200 after the trading day"),
    _named("day_0_0730", "0730 on day 0"),
    _named(
        "day_0_0900", "0900 on day 0", "final prices if there is no situation, else provisional"
    ),
    _named("day_0_1000", "1000 on day 0", "final prices if no situation is left, else provisional"),
    _named("day_0_1200", "1200 on day 0"),
    _named("day_after_0_0900", "0900 the next day"),
    _named(
        "revision", "1000 on day 0 if it is a business day, or else 1200 two business days later"
    ),
    _named("day_2_from_day_0_1200", "1200 on the second business day after day 0"),
    # This is the later of the times in 3.26 and 3.16.2, which differ only after an outage.
    _named("day_2_of_input_1200", "1200 on day 2"),
    _named("day_2_1200", "1200 on day 2", "final prices, or a further notice"),
    _named("day_2_1400", "1400 on day 2"),
    _named("day_2_1600", "1600 on day 2", "final prices, or a notice of a new spring washer"),
    _named("day_2_1800", "1800 on day 2"),
    Deadline("fallback", "1800 on day 2, unless a direction held the period", _fallback),
    _named("day_3_1000", "1000 on day 3", "final prices"),
    _named("day_3_1200", "1200 on day 3"),
]
