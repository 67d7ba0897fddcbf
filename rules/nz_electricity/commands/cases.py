"""`priceclock check` and `init`, and what `import` does with a final-pricing case."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, cast

import typer

from rules.market_files.folders import as_argument
from rules.new_zealand import trading_day
from rules.nz_electricity.case.gdx.importing import import_case
from rules.nz_electricity.case.review import Review, review
from rules.nz_electricity.case.starter import starter_case
from rules.nz_electricity.case.writing import write_case
from rules.nz_electricity.commands.options import CaseArgument
from workflow.calendars import TradingDay
from workflow.console.kit import Dates, Json, print_json, print_table, progress, say, with_warnings
from workflow.errors import BadInput
from workflow.tables import Problem
from workflow.wording import counted


def check(
    case: CaseArgument,
    day: Annotated[
        str | None,
        typer.Option(help="The trading day.  [default: the case's name, or any 48-period day]"),
    ] = None,
    revises: Annotated[
        Path | None, typer.Option(help="Check CASE as revised data, laid over this case.")
    ] = None,
    dates: Dates = None,
    as_json: Json = False,
) -> None:
    """List every problem in a case, with its file, row and column."""
    found = review(case, trading_day(day) if day else _day_named(revises or case), revises)
    if as_json:
        # The released "warnings" is a list of texts, so each check's name stands beside it.
        details = [{"check": "case", "text": text} for text in found.warnings]
        details += cast(list[dict[str, str]], with_warnings({})["warnings"])
        print_json(
            {
                "problems": [asdict(problem) for problem in found.problems],
                "rows": found.rows,
                "warnings": [each["text"] for each in details],
                "warning_details": details,
            }
        )
    elif not found.problems:
        _print_sound(found)
    is_part = found.rows and "buses" not in found.rows and not revises
    advice = ". If it is revised data, name the case that it revises with --revises"
    _refuse(case, found.problems, advice if is_part else "", listing=not as_json)


def init(
    folder: Annotated[Path, typer.Argument(help="A new or empty folder.")] = Path("case"),
    as_json: Json = False,
) -> None:
    """Write a small case to start from, with every table and column."""
    write_case(starter_case(), folder, as_template=True)
    if as_json:
        print_json({"folder": folder})
        return
    case = as_argument(folder)
    say(f"Wrote a case of four buses to {folder}. Empty tables and columns are optional.")
    say("Check it, price it, or practise a morning's run on it:")
    say(f"  priceclock check {case}")
    say(f"  priceclock price {case} --day 2006-07-10")
    say(f"  priceclock run {case} --day 2006-07-10 --at '2006-07-11 09:00' --db practice.db")


def import_final_pricing_case(file: Path, folder: Path | None, as_json: bool) -> None:
    with progress(f"Reading {file.name}"):
        imported = import_case(file)
    day, account = imported.day.date, imported.account()
    folder = folder or Path(str(day))
    write_case(imported.case, folder, notes="\n".join(account))
    problems = review(folder, imported.day).problems
    if as_json:
        print_json(
            with_warnings(
                {
                    "folder": folder,
                    "day": day,
                    "periods": imported.periods,
                    "unused": imported.unused | imported.unused_labels,
                    "partly_used": imported.partly_used,
                    "problems": [asdict(problem) for problem in problems],
                }
            )
        )
    else:
        say("\n".join(account))
        say(f"\nWrote the case to {folder}, with this account in notes.txt. To price it:")
        only = f" --period {imported.periods[0]}" if len(imported.periods) == 1 else ""
        say(f"  priceclock price {as_argument(folder)} --day {day}{only}")
    _refuse(folder, problems, ". Mend its files before pricing it", listing=not as_json)


def _day_named(case: Path) -> TradingDay | None:
    with suppress(BadInput):
        return trading_day(case.stem)
    return None


def _print_sound(found: Review) -> None:
    rows = [
        (table, f"{count:,}", ", ".join(found.files[table])) for table, count in found.rows.items()
    ]
    print_table(["Table", "Rows", "From"], rows, right=["Rows"])
    for warning in found.warnings:
        say(warning, "yellow")
    day = f"trading day {found.day.date}" if found.day else "a trading day of 48 periods"
    say(f"No problems found, for {day}.", "green")


def _refuse(case: Path, problems: Sequence[Problem], advice: str, *, listing: bool) -> None:
    if not problems:
        return
    if listing:
        say("\n".join(map(str, problems)))
    raise BadInput(f"{case} has {counted(len(problems), 'problem')}{advice}")
