"""Reading a YAML file."""

import re
from pathlib import Path
from typing import Any

from workflow.tables import limits
from workflow.tables.files import decode, open_line, read_bytes, warn_if_cut_short

_ENDS_IN_A_COMMENT = re.compile(r"(?:^|\s)#")


def read_yaml(path: Path) -> Any:
    """Lists, dicts and text. Plain `null`, `~` and an empty value are None."""
    # PyYAML is slow to import, and most commands that read tables never need it.
    from workflow.tables.yaml_text import parse_yaml

    source = decode(read_bytes(path, path.name, limits.YAML_BYTES), path.name)
    document = parse_yaml(source, path.name)
    line = open_line("\n" + source)
    if not _ENDS_IN_A_COMMENT.search(line):
        warn_if_cut_short(path.name, line)
    return document
