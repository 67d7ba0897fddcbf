"""Business-day arithmetic over a country's public holidays."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from workflow.errors import BadInput

_SATURDAY = 5


@dataclass(frozen=True)
class BusinessCalendar:
    """Weekdays that are neither a public holiday, as observed, nor a declared non-business day.

    `years` are those whose holidays are fully known. Any other date is an error, because the
    holidays package leaves out what it does not know without saying so.
    """

    country: str
    years: range
    subdivision: str | None = None
    declared: frozenset[date] = frozenset()

    def require_known(self, day: date) -> None:
        if day.year not in self.years:
            raise BadInput(
                f"{day} is outside the years whose public holidays are known "
                f"({self.years[0]} to {self.years[-1]})"
            )

    def is_business_day(self, day: date) -> bool:
        self.require_known(day)
        return (
            day.weekday() < _SATURDAY
            and day not in self.declared
            and day not in _public_holidays(self.country, self.subdivision, day.year)
        )

    def after(self, day: date, count: int) -> date:
        """The `count`th business day after `day`, which need not be one itself."""
        while count > 0:
            day += timedelta(days=1)
            count -= self.is_business_day(day)
        return day


@cache
def _public_holidays(country: str, subdivision: str | None, year: int) -> frozenset[date]:
    import holidays  # Slow to import, and most commands never count days.

    return frozenset(holidays.country_holidays(country, subdiv=subdivision, years=year))
