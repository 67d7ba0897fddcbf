"""The versions of the libraries on which a time or a price can depend."""

from collections.abc import Iterable
from functools import cache
from importlib import metadata

from workflow.plugins import PLUGINS

_CALENDARS = ("holidays", "tzdata")


def library_versions(plugins: Iterable[str]) -> dict[str, str]:
    """The versions of the calendars' libraries, and of those that these plug-ins name."""
    names = [*_CALENDARS, *(name for each in plugins for name in PLUGINS[each].libraries)]
    return {name: _version(name) for name in names}


@cache
def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"
