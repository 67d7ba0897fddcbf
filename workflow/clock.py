"""The only code that asks for the time."""

from datetime import UTC, datetime
from typing import Protocol


class Clock(Protocol):
    @property
    def is_frozen(self) -> bool:
        """A frozen clock writes only to a replay store, and a real one only to a live store."""

    def now(self) -> datetime:
        """The present instant, in UTC."""


class SystemClock:
    is_frozen = False

    def now(self) -> datetime:
        return datetime.now(UTC)


class FrozenClock:
    """Stands still until it is moved, and never goes back."""

    is_frozen = True

    def __init__(self, instant: datetime) -> None:
        self._instant = instant.astimezone(UTC)

    def now(self) -> datetime:
        return self._instant

    def advance_to(self, instant: datetime) -> None:
        self._instant = max(self._instant, instant.astimezone(UTC))
