"""Rewrite the generated parts of the manual. Run it as `make docs`.

A part ends at `<!-- end -->`. It follows a line that names either a command, such as
`<!-- priceclock rules nz-gas --markdown timetable -->`, or one of the tables in `reference.py`,
such as `<!-- table commands -->`.
"""

import io
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path

import cli
from docs.reference import TABLES

_PART = re.compile(r"(<!-- (priceclock|table) (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def _printed(arguments: str) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        if cli.main(arguments.split()):
            raise SystemExit(f"priceclock {arguments} failed")
    text = printed.getvalue()
    return f"```mermaid\n{text}```\n" if "--diagram" in arguments else text


def _table(name: str) -> str:
    headings, *rows = TABLES[name]()
    lines = [f"| {' | '.join(cells)} |\n" for cells in (headings, *rows)]
    return "".join([lines[0], "|---" * len(headings), "|\n", *lines[1:]])


def _rewritten(part: re.Match[str]) -> str:
    opening, kind, name, closing = part.groups()
    return f"{opening}\n{_table(name) if kind == 'table' else _printed(name)}\n{closing}"


def generated(page: str) -> str:
    return _PART.sub(_rewritten, page)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        path.write_text(generated(path.read_text("utf-8")), "utf-8")
