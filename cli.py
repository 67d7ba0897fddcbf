"""Puts the commands together: the engine's own, then those of each installed rulebook."""

import atexit
import gc
import sys
from collections.abc import Mapping, Sequence

from workflow.console import Command
from workflow.console.app import run_command
from workflow.plugins import Registry

_IN = "workflow.console.commands"

ENGINE_COMMANDS = {
    "demo": Command(f"{_IN}.replay:demo", "Run bundled trading days into a new store."),
    "run": Command(f"{_IN}.daily:run", "The daily run: take a case, and do all that is due."),
    "submit": Command(f"{_IN}.daily:submit", "Record a file's events as received now."),
    "status": Command(f"{_IN}.status:status", "Show what is open, and who owes what by when."),
    "explain": Command(f"{_IN}.explain:explain", "Tell what happened, and what happens next."),
    "replay": Command(f"{_IN}.replay:replay", "Run scenarios on a frozen clock."),
    "rules": Command(f"{_IN}.rules:rules", "Show rulebooks, parameters and diagrams."),
    "change": Command(f"{_IN}.daily:change", "Record a regulator's change to a parameter."),
    "withdraw": Command(f"{_IN}.daily:withdraw", "Set aside an event that cannot be decided."),
    "audit": Command(f"{_IN}.audit:app", "Find, prove and recompute notices."),
    "web": Command(f"{_IN}.web:web", "Serve the read-only web console."),
    "serve": Command(f"{_IN}.service:serve", "Run unattended, and deliver every notice."),
    "deadlines": Command(f"{_IN}.delivery:deadlines", "Export open deadlines as iCalendar."),
    "deliveries": Command(f"{_IN}.delivery:deliveries", "Show each notice's delivery attempts."),
    "backup": Command(f"{_IN}.backup:backup", "Copy the store while it is in use."),
}


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # Collecting the libraries' objects, as they load and at exit, is a quarter of a short run.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    commands = dict(ENGINE_COMMANDS)
    for supplied in Registry[Mapping[str, Command]]("priceclock.commands", "set of commands"):
        commands |= {name: each for name, each in supplied.items() if name not in commands}
    return run_command(commands, sys.argv[1:] if arguments is None else arguments)


if __name__ == "__main__":
    sys.exit(main())
