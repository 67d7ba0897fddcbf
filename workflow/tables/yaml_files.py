"""Reading a YAML file."""

from pathlib import Path
from typing import Any

from workflow.tables import limits
from workflow.tables.files import decode, read_bytes


def read_yaml(path: Path) -> Any:
    """Lists, dicts and text. Plain `null`, `~` and an empty value are None."""
    # PyYAML is slow to import, and most commands that read tables never need it.
    from workflow.tables.yaml_text import parse_yaml

    return parse_yaml(decode(read_bytes(path, path.name, limits.YAML_BYTES), path.name), path.name)
