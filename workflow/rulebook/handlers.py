"""The one way in which a rulebook takes its events and cut-offs."""

from collections.abc import Callable
from typing import Any, TypeVar

Handler = TypeVar("Handler", bound=Callable[..., None])


class Handlers:
    """The functions that check a trigger, note it in the state, and then call `move`.

    A trigger without one just takes its row.
    """

    def __init__(self) -> None:
        self.by_trigger: dict[str, Callable[[Any, Any], None]] = {}
        self.after_shared_event: Callable[[Any], None] | None = None

    def on(self, *triggers: Any) -> Callable[[Handler], Handler]:
        """Call `handler(timeline, event_or_cut_off)` for these event classes or cut-offs' names."""

        def register(handler: Handler) -> Handler:
            for trigger in triggers:
                name = trigger if isinstance(trigger, str) else trigger.name
                if name in self.by_trigger:
                    raise ValueError(f"{name} has two handlers")
                self.by_trigger[name] = handler
            return handler

        return register

    def on_shared_event(self, handler: Handler) -> Handler:
        """Call `handler(timeline)` for each open subject after a shared event."""
        self.after_shared_event = handler
        return handler
