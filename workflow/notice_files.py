"""A notice's files, as its rulebook draws them up."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from workflow.rulebook import RULEBOOKS, PublishedNotice
from workflow.whole_files import write_whole
from workflow.wording import markdown_text

PRACTICE = "PRACTICE-"
_PRACTICE_MARK = "PRACTICE: this was not really published."


def files_of(notice: PublishedNotice, *, is_practice: bool = False) -> dict[str, str]:
    """A notice's documents by file name. A name says if it is practice, or no longer stands."""
    files = documents_of(notice)
    names = {name: marked_name(notice, name, is_practice) for name in files}
    marks = [_PRACTICE_MARK] if is_practice else []
    if notice.superseded_by is not None:
        marks.append(f"SUPERSEDED by notice {notice.superseded_by}.")
    return {names[name]: _marked(name, text, marks, names) for name, text in files.items()}


def _marked(name: str, text: str, marks: Sequence[str], new_names: Mapping[str, str]) -> str:
    """A document can be printed without its name, so it says inside what its name says."""
    if marks and name.endswith(".md"):
        for old, new in new_names.items():
            text = text.replace(f"]({old})", f"]({new})")
        return f"**{' '.join(marks)}**\n\n{text}"
    if marks and name.endswith(".html"):
        return text.replace("<body>", f"<body>\n<p><strong>{' '.join(marks)}</strong></p>", 1)
    return text


def marked_name(notice: PublishedNotice, name: str, is_practice: bool) -> str:
    name = PRACTICE * is_practice + name
    return name if notice.superseded_by is None else _superseded(name)


def write_files(notice: PublishedNotice, folder: Path, *, is_practice: bool = False) -> list[Path]:
    files = files_of(notice, is_practice=is_practice)
    return [write_whole(folder / name, text.encode()) for name, text in files.items()]


def mark_superseded(
    notice: PublishedNotice, folder: Path, *, is_practice: bool = False
) -> list[Path]:
    """Put marked files in place of those of a superseded notice that are still in the folder."""
    marked, written = files_of(notice, is_practice=is_practice), []
    for name in (PRACTICE * is_practice + each for each in documents_of(notice)):
        if (folder / name).exists():
            new_name = _superseded(name)
            written.append(write_whole(folder / new_name, marked[new_name].encode()))
            (folder / name).unlink(missing_ok=True)
    return written


def documents_of(notice: PublishedNotice) -> dict[str, str]:
    """A notice's documents, under the names that they had when it was published live."""
    files = RULEBOOKS[notice.rulebook].files(notice)
    if notice.kind == "correction" and not files:
        title = markdown_text(f"{notice.title}: {notice.subject}")
        text = f"# {title}\n\n{markdown_text(notice.text)}\n"
        files = {f"{notice.subject}-{notice.id}-correction.md": text}
    # A name may come from a party's, so it is made safe.
    return {re.sub(r"[^\w.-]+", "-", name).lstrip(".-"): text for name, text in files.items()}


def _superseded(name: str) -> str:
    """
    >>> _superseded("2006-07-10-7-final-prices.csv")
    '2006-07-10-7-final-prices.SUPERSEDED.csv'
    """
    return f"{Path(name).stem}.SUPERSEDED{Path(name).suffix}"
