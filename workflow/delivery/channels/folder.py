"""A folder that another program watches."""

import errno
import json

from workflow.delivery.messages import Message, Result
from workflow.delivery.settings import Folder
from workflow.whole_files import write_whole

_FAULTS_OF_ONE_FILE = (errno.ENAMETOOLONG, errno.EISDIR)


def write_to_folder(folder: Folder, message: Message) -> Result:
    """The JSON is written last, so a reader that finds it will find the files that it names."""
    document = {**message.document, "files": list(message.files)}
    contents = {**message.files, f"{message.key}.json": json.dumps(document) + "\n"}
    try:
        for name, text in contents.items():
            write_whole(folder.path / name, text.encode())
    except OSError as error:
        return Result(
            f"cannot write to {folder.path}: {error.strerror}",
            is_outage=error.errno not in _FAULTS_OF_ONE_FILE,
        )
    return Result(f"written to {folder.path}", is_delivered=True)
