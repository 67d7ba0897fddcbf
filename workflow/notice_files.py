"""A notice's files, as its rulebook draws them up."""

import re
from pathlib import Path

from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.whole_files import write_whole

PRACTICE = "PRACTICE-"
SUPERSEDED = "SUPERSEDED-"


def files_of(notice: PublishedNotice, *, is_practice: bool = False) -> dict[str, str]:
    """A notice's documents by file name. A name may come from a party's, so it is made safe."""
    mark = PRACTICE if is_practice else ""
    return {
        mark + re.sub(r"[^\w.-]+", "-", name).lstrip(".-"): text
        for name, text in RULEBOOKS[notice.rulebook].files(notice).items()
    }


def write_files(notice: PublishedNotice, folder: Path, *, is_practice: bool = False) -> list[Path]:
    files = files_of(notice, is_practice=is_practice)
    return [write_whole(folder / name, text.encode()) for name, text in files.items()]
