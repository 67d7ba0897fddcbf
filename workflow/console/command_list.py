"""The list of commands in `--help`."""

from collections.abc import Mapping, Sequence
from typing import Any

from typer.core import TyperGroup

Sections = Mapping[str, Sequence[str]]
"""The names of commands under each heading. A name that is not installed is passed over."""

_WHOLE_SENTENCE = 400


def command_list(sections: Sections) -> type[TyperGroup]:
    """A group that lists its commands under these headings, and wraps what Typer would shorten."""

    class CommandList(TyperGroup):
        def format_commands(self, ctx: Any, formatter: Any) -> None:
            summaries = {
                name: command.get_short_help_str(_WHOLE_SENTENCE)
                for name, command in self.commands.items()
                if not command.hidden
            }
            width = max(map(len, summaries), default=0)
            rest = {"Other commands" if sections else "Commands": [*summaries]}
            for heading, names in {**sections, **rest}.items():
                rows = [(n.ljust(width), summaries.pop(n)) for n in names if n in summaries]
                if rows:
                    with formatter.section(heading):
                        formatter.write_dl(rows)

    return CommandList
