"""Writing a case's files into a folder: all of them, or none."""

from collections.abc import Mapping
from pathlib import Path

from workflow.errors import BadInput


def require_empty(folder: Path) -> None:
    if folder.is_file():
        raise BadInput(f"{folder} is a file: name a new folder")
    if folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise BadInput(f"{folder} is not empty: name a new folder")


def write_folder(files: Mapping[str, str], folder: Path) -> None:
    """Write into a new or empty folder. If that fails part way, no file is left behind."""
    written = []
    try:
        require_empty(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            written.append(folder / name)
            written[-1].write_bytes(text.encode())
    except OSError as error:
        for path in filter(Path.exists, written):
            path.unlink()
        raise BadInput(f"cannot write the case to {folder}: {error.strerror}") from None


def as_argument(path: Path) -> str:
    """A path as it is typed in a command. Double quotes serve in every shell, Windows's too."""
    return f'"{path}"' if " " in str(path) else str(path)
