"""Puts the commands together: the engine's own, then those of each installed rulebook."""

import atexit
import gc
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

# Our packages are imported only once it is known that nothing hides them.
if TYPE_CHECKING:
    from workflow.console import Command

_ENGINE_COMMANDS = {
    "demo": ("replay:demo", "Run bundled trading days into a new store."),
    "run": ("daily:run", "The daily run: take a case, and do all that is due."),
    "submit": ("daily:submit", "Record a file's events as received now."),
    "status": ("status:status", "Show what is open, and who owes what by when."),
    "explain": ("explain:explain", "Tell what happened, and what happens next."),
    "why": ("why:why", "Explain a price: what one more MW at a node would cost."),
    "prices": ("prices:prices", "Give the prices that stand, for any nodes and days."),
    "inputs": ("inputs:inputs", "Show stored inputs, and what revisions changed."),
    "replay": ("replay:replay", "Run scenarios on a frozen clock."),
    "backtest": ("backtest:backtest", "Replay stored days under other parameters."),
    "rules": ("rules:rules", "Show rulebooks, parameters and diagrams."),
    "change": ("daily:change", "Record a regulator's change to a parameter."),
    "approve": ("correcting:approve", "Let a held event count."),
    "void": ("correcting:void", "Take back an event, and correct its notices."),
    "late-reason": ("correcting:late_reason", "Record why a notice was late."),
    "withdraw": ("correcting:withdraw", "Set aside an event that cannot be decided."),
    "audit": ("audit:app", "Find, prove and recompute notices."),
    "web": ("web:web", "Serve the read-only web console."),
    "token": ("web:token", "Make and revoke the console's named tokens."),
    "serve": ("service:serve", "Run unattended, and deliver every notice."),
    "deadlines": ("delivery:deadlines", "Export open deadlines as iCalendar."),
    "deliveries": ("delivery:deliveries", "Show each notice's delivery attempts."),
    "backup": ("backup:backup", "Copy the store while it is in use."),
}

_HELP_SECTIONS = {
    "Start here": ["demo", "init"],
    "Every day": ["run", "status", "explain", "prices", "why"],
    "Put a slip right": ["approve", "void", "direction", "late-reason", "withdraw"],
    "Record what parties give": [
        *("revise", "revision-notice", "relax", "scada", "metering", "endeavours"),
        *("reserve-history", "submit"),
    ],
    "Work on a case, without publishing": ["check", "price", "what-if", "import"],
    "The other rulebooks": ["realtime", "gas", "wa"],
    "The rules": ["rules", "change"],
    "Audit and test": ["audit", "inputs", "replay", "backtest"],
    "Run it as a service": ["serve", "web", "token", "deliveries", "deadlines", "backup"],
}


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # Collecting the libraries' objects, as they load and at exit, is a quarter of a short run.
        gc.freeze()  # This also puts off the first long collection.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        # Idle BLAS threads spin on the solver's cores, and pydantic's search for its own plug-ins
        # reads every installed package.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    if problem := _hidden_package():
        print(f"error: {problem}", file=sys.stderr)
        return 2
    from workflow.console.app import run_command

    given = sys.argv[1:] if arguments is None else arguments
    return run_command(all_commands(), given, _HELP_SECTIONS)


def all_commands() -> "dict[str, Command]":
    from workflow.console import Command
    from workflow.plugins import Registry

    commands = {
        name: Command(f"workflow.console.commands.{target}", summary)
        for name, (target, summary) in _ENGINE_COMMANDS.items()
    }
    for supplied in Registry[Mapping[str, Command]]("priceclock.commands", "set of commands"):
        commands |= {name: each for name, each in supplied.items() if name not in commands}
    return commands


def _hidden_package() -> str | None:
    """Says so if Python would import a user's own `workflow` or `rules` in place of ours."""
    for name in ("workflow", "rules"):
        ours = Path(__file__).with_name(name) / "__init__.py"
        found = find_spec(name)
        if found and found.origin and Path(found.origin).resolve() != ours.resolve():
            theirs = found.origin.removesuffix("__init__.py")
            return (
                f"{theirs} hides Priceclock's own package {name!r}. "
                "Rename it, or take its folder off Python's path (PYTHONPATH)"
            )
    return None


if __name__ == "__main__":
    sys.exit(main())
