"""What verification can find wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from workflow.errors import StoreUnavailable

FaultKind = Literal["chain", "lookup", "content", "checkpoint", "view", "guard", "unreadable"]


class Fault(Exception):
    """A sign that the trail is not as it was written. Its message is one sentence."""

    def __init__(self, kind: FaultKind, message: str, record_id: int | None = None) -> None:
        super().__init__(kind, message, record_id)
        self.kind = kind
        self.message = message
        self.record_id = record_id

    def __str__(self) -> str:
        return self.message

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "record": self.record_id, "message": self.message}


@contextmanager
def unless_damaged(what: str) -> Iterator[None]:
    """Turns what reading a malformed record raises into one message."""
    try:
        yield
    except (ValueError, TypeError, LookupError, OverflowError) as error:
        raise StoreUnavailable(f"{what} cannot be read: run priceclock audit verify") from error


def shown(value: object) -> str:
    """A value from a damaged store, cut short enough for a message."""
    written = repr(value)
    return written if len(written) <= 80 else f"{written[:77]}..."
