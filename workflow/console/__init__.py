"""The command line. This module stays light, so that `priceclock --help` is quick."""

from typing import NamedTuple

__all__ = ["Command"]


class Command(NamedTuple):
    """A command that is imported only when it is run."""

    target: str
    """The module:name of a Typer function or of a `typer.Typer` group."""
    summary: str
