"""The times that the table refers to."""

from datetime import datetime, time

from rules.wa_price_limits.market import ZONE
from rules.wa_price_limits.timeline.subject import Review, month_begins
from workflow.calendars import local_instant
from workflow.rulebook import Deadline

_END_OF_DAY = time(23, 59, 59)


def _submissions_close(review: Review) -> datetime | None:
    closes = review.state.closes
    return local_instant(closes, _END_OF_DAY, ZONE) if closes else None


def _last_effective_time(review: Review) -> datetime | None:
    return max(filter(None, map(review.state.effective, review.state.approvals)), default=None)


DEADLINES = [
    Deadline(
        "submissions_close",
        "the end of the last day for submissions",
        _submissions_close,
        decides="the close of submissions",
    ),
    Deadline(
        "take_effect",
        "the time when the last approved limit takes effect",
        _last_effective_time,
        decides="the start of the new limits",
    ),
    Deadline(
        "year_end",
        "the end of the financial year",
        lambda review: month_begins(review.next_year, review.step),
        decides="whether next year's review has been held",
    ),
    # Each month's duty carries its own time.
    Deadline("month_start", "the start of each month", lambda review: None),
]
