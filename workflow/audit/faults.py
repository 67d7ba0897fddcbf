"""What verification can find wrong."""

from typing import Any, Literal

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


def shown(value: object) -> str:
    """A value from a damaged store, cut short enough for a message."""
    written = repr(value)
    return written if len(written) <= 80 else f"{written[:77]}..."
