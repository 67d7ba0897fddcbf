"""Rewrite the parts of the manual that a command prints. Run it as `make docs`.

Such a part follows a line like `<!-- priceclock rules nz-gas --markdown timetable -->`, and ends
at `<!-- end -->`.
"""

import io
import re
from contextlib import redirect_stdout
from pathlib import Path

import cli

_PART = re.compile(r"(<!-- priceclock (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def _printed(part: re.Match[str]) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        if cli.main(part[2].split()):
            raise SystemExit(f"priceclock {part[2]} failed")
    text = printed.getvalue()
    body = f"```mermaid\n{text}```\n" if "--diagram" in part[2] else text
    return f"{part[1]}\n{body}\n{part[3]}"


def generated(page: str) -> str:
    return _PART.sub(_printed, page)


if __name__ == "__main__":
    import sys

    for path in map(Path, sys.argv[1:]):
        path.write_text(generated(path.read_text()))
