"""A notice's files, as its rulebook draws them up."""

import re
from pathlib import Path

from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.whole_files import write_whole


def files_of(notice: PublishedNotice) -> dict[str, str]:
    """A notice's documents by file name. A name may come from a party's, so it is made safe."""
    files = RULEBOOKS[notice.rulebook].files(notice)
    return {re.sub(r"[^\w.-]+", "-", name).lstrip(".-"): text for name, text in files.items()}


def write_files(notice: PublishedNotice, folder: Path) -> list[Path]:
    return [write_whole(folder / name, text.encode()) for name, text in files_of(notice).items()]
