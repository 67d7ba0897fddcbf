"""A folder that another program watches."""

import errno
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from workflow.delivery.messages import Message, Result
from workflow.delivery.settings import Folder
from workflow.notice_files import files_of, mark_superseded
from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.whole_files import write_whole

_FAULTS_OF_ONE_FILE = (errno.ENAMETOOLONG, errno.EISDIR)


def write_to_folder(folder: Folder, message: Message) -> Result:
    try:
        _write(folder.path, message.key, message.document, message.files)
        for key, notice in message.superseded.items():
            _mark(folder.path, key, notice)
    except OSError as error:
        return Result(
            f"cannot write to {folder.path}: {error.strerror}",
            is_outage=error.errno not in _FAULTS_OF_ONE_FILE,
        )
    return Result(f"written to {folder.path}", is_delivered=True)


def _write(folder: Path, key: str, document: Mapping[str, Any], files: Mapping[str, str]) -> None:
    """The JSON is written last, so a reader that finds it will find the files that it names."""
    contents = {**files, f"{key}.json": json.dumps({**document, "files": list(files)}) + "\n"}
    for name, text in contents.items():
        write_whole(folder / name, text.encode())


def _mark(folder: Path, key: str, notice: PublishedNotice) -> None:
    """Mark what is left of a superseded notice. One that was collected is not written again."""
    if (folder / f"{key}.json").exists():
        _write(folder, key, notice.to_json(RULEBOOKS[notice.rulebook].zone), files_of(notice))
    mark_superseded(notice, folder)
