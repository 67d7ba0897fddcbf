"""A trail outlives its rulebooks, so a view must manage without one."""

from typing import Any

from workflow.rulebook import RULEBOOKS, Rulebook


def installed(rulebook: str) -> Rulebook[Any] | None:
    return RULEBOOKS[rulebook] if rulebook in RULEBOOKS.names() else None


def publisher_of(rulebook: str) -> str:
    book = installed(rulebook)
    return book.publisher if book else "publisher"
