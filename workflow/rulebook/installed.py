"""A trail outlives its rulebooks, so whatever reads one must manage without them."""

from typing import Any
from zoneinfo import ZoneInfo

from workflow.rulebook.base import RULEBOOKS, Rulebook


def installed(rulebook: str) -> Rulebook[Any] | None:
    return RULEBOOKS[rulebook] if rulebook in RULEBOOKS.names() else None


def publisher_of(rulebook: str) -> str:
    book = installed(rulebook)
    return book.publisher if book else "publisher"


def zone_of(rulebook: str) -> ZoneInfo:
    book = installed(rulebook)
    return book.zone if book else ZoneInfo("UTC")
