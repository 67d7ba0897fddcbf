"""Printing. Everything goes through here, so that text from users is never markup or a control."""

import json
import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from workflow.escaping import visible
from workflow.warnings import take_warnings

if TYPE_CHECKING:
    from rich.console import Console, JustifyMethod, RenderableType
    from rich.progress import Progress
    from rich.text import Text

_WIDTH_WHEN_PIPED = 132
_BARS: "list[Progress]" = []
"""Those on the screen, which must make way for a question."""


def styled(text: object, style: str = "") -> "Text":
    from rich.text import Text

    return Text(visible(str(text)), style)


def _console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not _has_width(console):
        console.width = _WIDTH_WHEN_PIPED
    return console


def _has_width(console: "Console") -> bool:
    return console.is_terminal or "COLUMNS" in os.environ


def _wrapped(text: str, width: int) -> str:
    """Lines broken between words. An indented one, such as a command to copy, stays whole.

    >>> print(_wrapped("- one two three\\n  run it as it is", 10))
    - one two
      three
      run it as it is
    """
    return "\n".join(
        line
        if len(line) <= width or line.startswith(" ")
        else textwrap.fill(
            line,
            width,
            subsequent_indent="  " if line.startswith("- ") else "",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for line in visible(text).split("\n")
    )


def say(text: str = "", style: str = "") -> None:
    """A line or a paragraph. Through a pipe it is not wrapped, so that it can be searched."""
    console = _console()
    shown = _wrapped(text, console.width) if _has_width(console) else text
    console.print(styled(shown, style), soft_wrap=True)


def show(renderable: "RenderableType") -> None:
    """Something made of `styled` text."""
    _console().print(renderable)


def warn(text: str) -> None:
    """A line on standard error. It is wrapped only on a terminal, so that a log keeps it whole."""
    shown = _wrapped(text, _console(stderr=True).width) if sys.stderr.isatty() else visible(text)
    print(shown, file=sys.stderr)


def with_warnings(document: Mapping[str, object]) -> dict[str, object]:
    """The document with the warnings given so far, which then stay off standard error."""
    taken = [each._asdict() for each in take_warnings()]
    own = document.get("warnings")
    return {**document, "warnings": [*own, *taken] if isinstance(own, list) else taken}


def print_warnings() -> None:
    for each in take_warnings():
        warn(f"warning: {each.text}")


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2 if sys.stdout.isatty() else None, default=str))


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    title: str | None = None,
    right: Sequence[str] = (),
    unbroken: Sequence[str] = (),
) -> None:
    """`right` names the columns of numbers, and `unbroken` others that must not wrap.

    Columns that do not fit go on in another table, which repeats the first column.
    """
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from workflow.console.layout import fit, need_of

    cells = [[cell if isinstance(cell, Text) else styled(cell) for cell in row] for row in rows]
    for row in cells:
        row += [Text()] * (len(headers) - len(row))
    needs = [
        need_of(visible(header), [row[at].plain for row in cells], is_unbroken=header in unbroken)
        for at, header in enumerate(headers)
    ]
    if title:
        say(title, "bold")
    for widths in fit(needs, _console().width):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for at, width in widths.items():
            justify: JustifyMethod = "right" if headers[at] in right else "left"
            table.add_column(styled(headers[at]), justify=justify, overflow="fold", width=width)
        for row in cells:
            table.add_row(*(row[at] for at in widths))
        _show_unpadded(table)
        say()


def _show_unpadded(renderable: "RenderableType") -> None:
    """Padded lines would wrap in a narrower window, and in a mail that they are pasted into."""
    from rich.text import Text

    console = _console()
    lines = [
        Text.assemble(*((part.text, part.style or "") for part in line))
        for line in console.render_lines(renderable, pad=False)
    ]
    for line in lines:
        line.rstrip()
    console.print(Text("\n").join(lines), soft_wrap=True)


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """A bar on a terminal's standard error, and nothing elsewhere. Yields what advances it."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=_console(stderr=True), transient=True) as bar:
        task = bar.add_task(visible(description), total=total)
        _BARS.append(bar)
        try:
            yield lambda: bar.advance(task)
        finally:
            _BARS.remove(bar)


def has_person() -> bool:
    """False for a program, which would pipe at least one of the three streams."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def ask(lines: Sequence[str], question: str) -> bool:
    """Show the lines, and ask for a yes. Any other answer, or none, is a no."""
    for bar in _BARS:
        bar.stop()
    for line in lines:
        warn(line)
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
