"""The checks that every rulebook gets, and whether an event must wait for approval."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, TypeVar

from sqlalchemy import bindparam, select

from workflow.engine.trail import Trail
from workflow.rulebook import RULEBOOKS, SHARED_SUBJECT, Parameter, ParameterChange, Rulebook
from workflow.rulebook.events import Opened
from workflow.rulebook.safeguards import (
    REVIEW,
    SAFEGUARDS,
    SECOND_PERSON,
    USUAL_DAYS_AHEAD,
    USUAL_DAYS_APART,
    USUAL_DAYS_BACK,
)
from workflow.store.bodies import EventBody
from workflow.store.position import Position
from workflow.store.tables import SUBJECTS
from workflow.warnings import InputWarning
from workflow.wording import counted

T = TypeVar("T")

_STRICTNESS: dict[str, list[object]] = {
    REVIEW.name: ["warn", "hold", "hold_all"],
    SECOND_PERSON.name: [False, True],
}
_NAMES = select(SUBJECTS.c.subject).where(SUBJECTS.c.rulebook == bindparam("book"))
_OPEN = _NAMES.where(SUBJECTS.c.closed_at.is_(None))
_LAST_CLOSED = (
    _NAMES.where(SUBJECTS.c.closed_at.is_not(None))
    .order_by(SUBJECTS.c.closed_at.desc(), SUBJECTS.c.subject.desc())
    .limit(5)
)


@dataclass(frozen=True)
class Review:
    """The safeguards as they stand when one event is received."""

    position: Position
    event: EventBody
    at: datetime
    shared_count: int | None = None
    """How many shared events came before the event. With None, all of them did."""

    @property
    def _book(self) -> Rulebook[Any]:
        return RULEBOOKS[self.position.rulebook]

    @cached_property
    def _today(self) -> date:
        return self.at.astimezone(self._book.zone).date()

    @cached_property
    def _changes(self) -> list[ParameterChange]:
        return [
            ParameterChange.model_validate(each.body.fields)
            for each in self.position.shared_log.in_force(self.shared_count)
            if each.body.event == ParameterChange.name
        ]

    def value(self, safeguard: Parameter[T]) -> T:
        decision = self.position.decision
        overrides: Mapping[str, Any] = {
            **(decision.overrides if decision else {}),
            **self.event.overrides,
        }
        is_set = safeguard.name in overrides or self._changes
        # A rulebook that already had a parameter of this name keeps it for its own purpose.
        if not is_set or self._book.parameter(safeguard.name) is not safeguard:
            return safeguard.values[0].value
        in_force = safeguard.in_force(self._today, self._changes, overrides)
        assert in_force is not None
        return safeguard.parse(in_force.value)

    def reason_to_hold(self, *, has_warnings: bool) -> str | None:
        if self.event.event == Opened.name or self._strictness_change() > 0:
            return None
        review = self.value(REVIEW)
        if has_warnings and review != "warn":
            return "it has a warning"
        return "every event is held" if review == "hold_all" else None

    def warnings(self, trail: Trail) -> list[InputWarning]:
        if self.event.event == ParameterChange.name:
            return list(self._check_change(ParameterChange.model_validate(self.event.fields)))
        if self.position.is_shared or self.event.event == Opened.name:
            return []
        return list(self._check_date(trail)) if self.position.is_blank else []

    def _strictness_change(self) -> int:
        """Above zero for a change that makes the review stricter, and below for a looser one."""
        if self.event.event != ParameterChange.name:
            return 0
        parameter = self._book.parameter(self.event.fields["parameter"])
        if parameter is not REVIEW and parameter is not SECOND_PERSON:
            return 0
        order = _STRICTNESS[parameter.name]
        return order.index(self.event.fields["value"]) - order.index(self.value(parameter))

    def _check_change(self, change: ParameterChange) -> Iterator[InputWarning]:
        parameter = self._book.parameter(change.parameter)
        if self._strictness_change() < 0 and self.value(SECOND_PERSON):
            yield InputWarning(
                "looser_review",
                f"{parameter.name} would go from {self.value(parameter)} to {change.value}, "
                "although a second person must approve held events.",
            )
        if any(parameter is each for each in SAFEGUARDS):
            return  # These are read on the day of receipt, so they never reach the past.
        since = (
            min(_dates_in(change.value), default=None) if parameter.is_cumulative else change.since
        )
        if since and (days := (self._today - since).days) > self.value(USUAL_DAYS_BACK):
            yield InputWarning(
                "past_change",
                f"The change to {parameter.name} takes effect on {since}, which is "
                f"{counted(days, 'day')} before today, {self._today}.",
            )

    def _check_date(self, trail: Trail) -> Iterator[InputWarning]:
        trading = self._book.trading_day(self.position.subject)
        if trading is None:
            return
        day, apart = trading.date, self.value(USUAL_DAYS_APART)
        ahead = (day - self._today).days
        if ahead > self.value(USUAL_DAYS_AHEAD):
            text = f"Trading day {day} is {counted(ahead, 'day')} after today, {self._today}."
            yield InputWarning("far_date", text)
            return
        nearest = self._nearest_in_hand(trail, day) if -ahead > apart else None
        if nearest and (gap := abs((day - nearest).days)) > apart:
            yield InputWarning(
                "far_date",
                f"Trading day {day} is {counted(gap, 'day')} from the nearest day in hand, "
                f"{nearest}.",
            )

    def _nearest_in_hand(self, trail: Trail, day: date) -> date | None:
        """The days in hand are the open ones, and the last few that were closed."""
        book = self._book
        names = {name for rulebook, name in trail.touched() if rulebook == book.name}
        with trail.store.database.reading() as connection:
            for query in (_OPEN, _LAST_CLOSED):
                names.update(connection.scalars(query, {"book": book.name}))
        days = {
            trading.date: name
            for name in sorted(names - {SHARED_SUBJECT})
            if (trading := book.trading_day(name))
        }
        nearest_first = sorted(days, key=lambda each: abs(each - day))
        standing = (d for d in nearest_first if not trail.position((book.name, days[d])).is_blank)
        return next(standing, None)


def _dates_in(value: object) -> Iterator[date]:
    """The days that a change adds to a list, such as that of the non-business days."""
    for item in value if isinstance(value, list) else ():
        with suppress(ValueError):
            yield date.fromisoformat(str(item))
