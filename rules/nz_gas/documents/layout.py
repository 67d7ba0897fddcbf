"""A document as plain blocks, written out as Markdown or as one HTML file.

Blocks hold raw text, which is escaped here and nowhere else.
"""

import html
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from workflow.wording import markdown_text, visible

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f23; background: #fff;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; }
h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid #d0d7de; break-after: avoid; }
div { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 14px; overflow-wrap: break-word; }
th, td { padding: .25rem .7rem; text-align: left; vertical-align: top;
  border-bottom: 1px solid #e4e8ec; }
th { background: #f3f5f7; vertical-align: bottom; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
svg { max-width: 100%; height: auto; }
"""


class Heading(NamedTuple):
    text: str


class Table(NamedTuple):
    """A cell of None is left empty. A column of numbers is set to the right."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]

    def cells(self) -> list[list[str]]:
        return [[_cell(value) for value in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        return [
            any(isinstance(row[at], Decimal | int) for row in self.rows)
            for at in range(len(self.headers))
        ]

    def without_empty_columns(self) -> "Table":
        kept = [at for at in range(len(self.headers)) if any(row[at] for row in self.cells())]
        return Table([self.headers[at] for at in kept], [[r[at] for at in kept] for r in self.rows])


class Picture(NamedTuple):
    """Markdown links to it by file name, and HTML holds it."""

    file: str
    description: str
    svg: str


Block = str | Heading | Table | Picture


def escape(text: str) -> str:
    """Text for HTML or SVG, with control codes and direction overrides written out."""
    return html.escape(visible(text))


def _cell(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return "" if value is None else str(value)


def as_markdown(title: str, blocks: Sequence[Block]) -> str:
    return "\n\n".join([f"# {markdown_text(title)}", *map(_markdown, blocks)]) + "\n"


def _markdown(block: Block) -> str:
    if isinstance(block, Heading):
        return f"## {markdown_text(block.text)}"
    if isinstance(block, Picture):
        return f"![{markdown_text(block.description)}]({block.file})"
    if isinstance(block, Table):
        header, *rows = (map(markdown_text, row) for row in [block.headers, *block.cells()])
        rule = ("---:" if is_number else "---" for is_number in block.numeric())
        return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
    # A paragraph must not begin a list or a rule either.
    return re.sub(r"^(\d*)([-+.)=])(?=\D|$)", r"\1\\\2", markdown_text(block))


def as_html(title: str, blocks: Sequence[Block]) -> str:
    lines = [
        '<!DOCTYPE html>\n<html lang="en-NZ">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        *map(_html, blocks),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _html(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<h2>{escape(block.text)}</h2>"
    if isinstance(block, Picture):
        return block.svg
    if isinstance(block, Table):
        classes = [' class="number"' if is_number else "" for is_number in block.numeric()]

        def row(tag: str, cells: Sequence[str]) -> str:
            pairs = zip(classes, cells, strict=True)
            return f"<tr>{''.join(f'<{tag}{c}>{escape(text)}</{tag}>' for c, text in pairs)}</tr>\n"

        body = "".join(row("td", cells) for cells in block.cells())
        head = row("th", block.headers)
        return f"<div><table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table></div>"
    return f"<p>{escape(block)}</p>"
