"""When each cut-off falls and each duty is due."""

from datetime import date, datetime, time, timedelta
from functools import cached_property

from rules.new_zealand import ZONE, business_days
from rules.nz_electricity.parameters import NON_BUSINESS_DAYS, STACK_DEADLINES
from rules.nz_electricity.timeline.state import DayState
from workflow.calendars import BusinessCalendar, local_instant
from workflow.rulebook import Step

_A_DAY = timedelta(days=1)
_STACKING_STEP = timedelta(hours=2)
# Assumed: a trading day older than this shares no deadline with a later one.
_STACKING_REACH = timedelta(days=31)


class Timetable:
    """Times are named by their day and their hour, as in `day_2_1200`."""

    def __init__(self, day: date, state: DayState, step: Step) -> None:
        self._day = day
        self._state = state
        self._step = step

    @cached_property
    def _calendar(self) -> BusinessCalendar:
        return business_days(self._step.parameter(NON_BUSINESS_DAYS, self._day))

    @property
    def starts_on_business_day(self) -> bool:
        return self._calendar.is_business_day(self._day_0)

    @property
    def _day_0(self) -> date:
        return self._state.day_0 or self._day + _A_DAY

    def at(self, name: str) -> datetime:
        if name == "revision":  # Rule 3.8.3 sets this time.
            return self.at("day_0_1000" if self.starts_on_business_day else "day_2_from_day_0_1200")
        if name == "day_2_of_input_1200":  # An outage can put 3.16.2's time after that of 3.26.
            return max(self.at("day_2_from_day_0_1200"), self.at("day_2_1200"))
        which, hhmm = name.rsplit("_", 1)
        day = self._date(which)
        instant = local_instant(day, time(int(hhmm[:2]), int(hhmm[2:])), ZONE)
        return instant + _STACKING_STEP * self._older_days_sharing(name, day)

    def _date(self, which: str) -> date:
        published = self._state.provisional_on or self._day_0
        match which:
            case "next_day":
                return self._day + _A_DAY
            case "day_0":
                return self._day_0
            case "day_after_0":
                return self._day_0 + _A_DAY
            case "day_2_from_day_0":
                return self._calendar.after(self._day_0, 2)
            case "day_2":
                return self._calendar.after(published, 2)
            case "day_3":
                return self._calendar.after(published, 3)
        raise KeyError(which)

    def _older_days_sharing(self, name: str, day: date) -> int:
        """The notes to schedule G3 extend the times for revised data and final prices."""
        if not self._step.parameter(STACK_DEADLINES, self._day):
            return 0
        if name in ("day_0_1000", "day_0_1200") and self.starts_on_business_day:
            return sum(older.day_0 == day and older.was_notified for older in self._older_days)
        if not name.startswith(("day_2", "day_3")):
            return 0
        # The later times of a day move with its noon, so that they stay in order.
        day_2 = self._date("day_2") if name.startswith("day_3") else day
        return sum(self._day_2_of(older) == day_2 for older in self._older_days)

    def _day_2_of(self, other: DayState) -> date | None:
        """A day has a day 2 after provisional prices, or a situation on a non-business day."""
        if other.provisional_on:
            return self._calendar.after(other.provisional_on, 2)
        if other.day_0 and other.was_notified and not self._calendar.is_business_day(other.day_0):
            return self._calendar.after(other.day_0, 2)
        return None

    @cached_property
    def _older_days(self) -> list[DayState]:
        first, last = str(self._day - _STACKING_REACH), str(self._day - _A_DAY)
        return list(self._step.other_states(DayState, first, last).values())
