"""What an item in the inbox says: it is an event file, a folder with one in it, or a case."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from workflow.engine import Submission, take_in
from workflow.errors import BadInput
from workflow.replay import read_submissions
from workflow.rulebook import RULEBOOKS, Rulebook
from workflow.tables import confined
from workflow.wording import listed

_EVENT_FILES = (".yaml", ".yml", ".json")
_EVENTS_OF_A_FOLDER = "events.yaml"


def read_item(item: Path, key: str) -> list[Submission]:
    """The item must be alone in its folder. Nothing outside that folder is read."""
    confined(item.parent, item.name)
    if item.is_dir() and (item / _EVENTS_OF_A_FOLDER).exists():
        confined(item, _EVENTS_OF_A_FOLDER)
        return read_submissions(item / _EVENTS_OF_A_FOLDER, is_confined=True, key=key)
    if item.suffix.lower() in _EVENT_FILES:
        return read_submissions(item, is_confined=True, key=key)
    book, subject = _addressee(item.name if item.is_dir() else item.stem)
    return [
        take_in(
            book.name,
            subject,
            str(book.case_event),
            {"case": item.name},
            folder=item.parent,
            is_confined=True,
            key=f"{key}-1",
            label=item.name,
        )
    ]


def _addressee(name: str) -> tuple[Rulebook[Any], str]:
    """A case is named SUBJECT, or RULEBOOK_SUBJECT."""
    found = []
    for book in RULEBOOKS:
        if book.case_event:
            with suppress(BadInput):
                found.append((book, book.canonical_subject(name.removeprefix(f"{book.name}_"))))
    found = [each for each in found if name.startswith(f"{each[0].name}_")] or found
    if not found:
        raise BadInput(
            f"{name!r} names no trading day. Name a case by its day, as 2006-07-10 or "
            "2006-07-10.zip. An event file ends in .yaml; if it has files of its own, "
            f"call it {_EVENTS_OF_A_FOLDER} and put it in a folder with them"
        )
    if len(found) > 1:
        names = listed((f"{book.name}_{name}" for book, _ in found), "or")
        raise BadInput(f"more than one rulebook takes a case called {name}: name it {names}")
    return found[0]
