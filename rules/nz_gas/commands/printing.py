"""A calculation's figures and working, in the terminal."""

from collections.abc import Iterable

from pydantic_core import to_jsonable_python

from rules.nz_gas.documents.layout import Block, Heading, Table
from workflow.console.kit import print_json, print_table, say, with_warnings


def present(figures: object, working: object, blocks: Iterable[Block], as_json: bool) -> None:
    if as_json:
        print_json(with_warnings(to_jsonable_python({"figures": figures, "working": working})))
        return
    for block in blocks:
        if isinstance(block, Heading):
            say(block.text, "bold")
        elif isinstance(block, Table):
            pairs = zip(block.headers, block.numeric(), strict=True)
            right = [name for name, is_number in pairs if is_number]
            print_table(block.headers, block.cells(), right=right, unbroken=["Starting"])
        elif isinstance(block, str):
            say(f"{block}\n")
