"""Writing a notice's files, so that a reader never sees half of one."""

import os
import re
import uuid
from contextlib import suppress
from pathlib import Path

from workflow.rulebook import RULEBOOKS, PublishedNotice


def files_of(notice: PublishedNotice) -> dict[str, str]:
    """A notice's documents by file name. A name may come from a party's, so it is made safe."""
    files = RULEBOOKS[notice.rulebook].files(notice)
    return {re.sub(r"[^\w.-]+", "-", name).lstrip(".-"): text for name, text in files.items()}


def write_files(notice: PublishedNotice, folder: Path) -> list[Path]:
    return [write_whole(folder / name, text.encode()) for name, text in files_of(notice).items()]


def write_whole(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    sync_folder(path.parent)
    return path


def sync_folder(folder: Path) -> None:
    """Make new names outlast a power cut, on file systems that let a folder be synced."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
