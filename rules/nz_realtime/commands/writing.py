"""Writing a file that a user has named."""

from pathlib import Path

from workflow.errors import BadInput


def write_file(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise BadInput(f"{path} cannot be written: {error.strerror}") from None
