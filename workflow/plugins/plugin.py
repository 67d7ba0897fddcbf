"""What a pricing plug-in is, and how one is called."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from workflow.errors import BadInput, PluginFailed
from workflow.plugins.lookup import Registry


@dataclass(frozen=True)
class Plugin:
    """A pure function from one request to one result.

    Both must pickle, since the call may run in another process. Raise `BadInput` to refuse the
    event that brought the request. Change `version` whenever a result could change.
    """

    version: str
    function: Callable[[Any], Any]
    libraries: tuple[str, ...] = ()
    """Distributions whose versions could change a result, and so go into the trail."""


PLUGINS: Registry[Plugin] = Registry("priceclock.plugins", "plug-in")

PluginRunner = Callable[[str, Any], Any]
"""Calls the named plug-in with a request. Raises only `BadInput` or `PluginFailed`."""


def run_here(name: str, request: Any) -> Any:
    """Call a plug-in in this thread, with no time limit."""
    try:
        return PLUGINS[name].function(request)
    except BadInput:
        raise
    except Exception as error:
        raise PluginFailed(name, f"{type(error).__name__}: {error}") from error
