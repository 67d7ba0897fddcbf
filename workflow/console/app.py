"""Running one command, and turning its errors into a message and an exit status."""

import io
import os
import sys
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from workflow.console import Command
from workflow.console.command_list import Sections, command_list
from workflow.console.output import print_warnings, warn
from workflow.errors import BadInput, PluginFailed, StoreUnavailable
from workflow.warnings import collecting

_CHECK_FAILED = 1
_BAD_INPUT = 2

_ABOUT = "Runs an energy market's pricing timetable, and keeps an audit trail of every notice."
_RUNNING = ContextVar("command", default="priceclock")


def run_command(
    commands: Mapping[str, Command], arguments: Sequence[str], sections: Sections | None = None
) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Tūrangi, in an ASCII locale.
    app = typer.Typer(
        cls=command_list(sections or {}),
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(help=_ABOUT)(_before_any_command)
    for name, command in commands.items():
        if name in arguments[:1]:
            target = _load(command)
            if is_group := isinstance(target, typer.Typer):
                app.add_typer(
                    target,
                    name=name,
                    help=command.summary,
                    no_args_is_help=True,
                    cls=command_list({}),
                )
            else:
                app.command(name)(target)
            _RUNNING.set(" ".join(["priceclock", *arguments[: 2 if is_group else 1]]))
        else:  # It is only listed in the help, so it is not imported.
            app.command(name, short_help=command.summary)(lambda: None)
    try:
        with collecting():
            try:
                app(list(arguments), prog_name="priceclock")
            finally:
                print_warnings()
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except (BadInput, StoreUnavailable) as error:
        return _report(str(error), _BAD_INPUT)
    except PluginFailed as error:
        return _report(str(error), _CHECK_FAILED)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CHECK_FAILED
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _report(f"{where}{error.strerror or error}", _BAD_INPUT)
    return 0


def running_command() -> str:
    """Such as "priceclock realtime claim"."""
    return _RUNNING.get()


def fail_check() -> NoReturn:
    """End the command with exit status 1, once it has printed what failed."""
    raise typer.Exit(_CHECK_FAILED)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"priceclock {version('priceclock')}")
        raise typer.Exit


def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Typer takes the options that come before a command from this signature."""


def _load(command: Command) -> Any:
    module, attribute = command.target.split(":")
    return getattr(import_module(module), attribute)


def _report(message: str, status: int) -> int:
    warn(f"error: {message}")
    return status
