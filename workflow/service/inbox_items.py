"""What an item in the inbox says: it is an event file, a folder with one in it, or a case."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from workflow.accounts import account_name
from workflow.engine import Origin, Submission, take_in
from workflow.errors import BadInput
from workflow.replay import read_submissions
from workflow.rulebook import RULEBOOKS, Rulebook
from workflow.service.senders import Sender
from workflow.tables import confined
from workflow.wording import listed

_EVENT_FILES = (".yaml", ".yml", ".json")
_EVENTS_OF_A_FOLDER = "events.yaml"
_HOW_TO_SEND_FILES = (
    f"An event file that names other files must be called {_EVENTS_OF_A_FOLDER}, "
    "and come in a folder with them"
)


def read_item(item: Path, key: str, sender: Sender) -> list[Submission]:
    """The item must be alone in its folder. Nothing outside that folder is read."""
    origin = Origin(via=sender.inbox_name, account=account_name(item.lstat().st_uid))
    submissions = _read(item, key, origin)
    for submission in submissions:
        sender.check(submission)
    return [_named_as_sent(each, item.parent) for each in submissions]


def _named_as_sent(submission: Submission, claim: Path) -> Submission:
    """The trail names files as the sender did, without the folder that they passed through."""
    files = [
        file.model_copy(update={"name": file.name.rpartition(f"{claim.name}/")[2]})
        for file in submission.origin.files
    ]
    return replace(submission, origin=submission.origin.model_copy(update={"files": files}))


def _read(item: Path, key: str, origin: Origin) -> list[Submission]:
    confined(item.parent, item.name)
    if item.is_dir() and (item / _EVENTS_OF_A_FOLDER).exists():
        confined(item, _EVENTS_OF_A_FOLDER)
        return read_submissions(
            item / _EVENTS_OF_A_FOLDER, is_confined=True, key=key, origin=origin
        )
    if item.suffix.lower() in _EVENT_FILES:
        try:
            return read_submissions(item, is_confined=True, key=key, origin=origin)
        except BadInput as error:
            if "no such file" not in str(error):
                raise
            raise BadInput(f"{error}. {_HOW_TO_SEND_FILES}") from None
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
            origin=origin,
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
            f"2006-07-10.zip, and end an event file's name with .yaml. {_HOW_TO_SEND_FILES}"
        )
    if len(found) > 1:
        names = listed((f"{book.name}_{name}" for book, _ in found), "or")
        raise BadInput(f"more than one rulebook takes a case called {name}: name it {names}")
    return found[0]
