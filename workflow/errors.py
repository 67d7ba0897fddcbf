"""Errors that a user can act on. The command line prints them as one message."""


class BadInput(Exception):
    """The input or the request is wrong. Nothing was stored, and the exit status is 2."""


class NotAllowed(BadInput):
    """The event is well formed, but its subject's state does not allow it."""


class PluginFailed(Exception):
    """A pricing plug-in raised or ran out of time. The step is tried again on the next run."""

    def __init__(self, plugin: str, cause: str) -> None:
        super().__init__(plugin, cause)
        self.plugin = plugin
        self.cause = cause

    def __str__(self) -> str:
        return f"plug-in {self.plugin} failed: {self.cause}"


class StoreUnavailable(Exception):
    """The database cannot be reached or written, as on a full disk. No step is half stored."""


class StoreDamaged(StoreUnavailable):
    """Something that was stored is lost or altered. It is no outage, so waiting will not help."""


class Unstorable(BadInput):
    """The database cannot hold a value. It is no outage, so trying again will not help."""
