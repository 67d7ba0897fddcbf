"""`priceclock prices`."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from workflow.console.options import DEFAULT_DB, Csv, Db, Json, OnlyRulebook
from workflow.console.output import print_json, print_table, say, warn
from workflow.errors import BadInput
from workflow.wording import counted

if TYPE_CHECKING:
    from workflow.views.price_history import Price

_ROWS_ON_SCREEN = 300
_END = "trading date, or the start of a period."


def prices(
    node: Annotated[
        list[str] | None,
        typer.Option(help="Only this node. May be repeated, or a list with commas."),
    ] = None,
    since: Annotated[str | None, typer.Option(help=f"From this {_END}")] = None,
    until: Annotated[str | None, typer.Option(help=f"Up to and including this {_END}")] = None,
    rulebook: OnlyRulebook = None,
    final: Annotated[bool, typer.Option("--final", help="Leave out provisional prices.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write this .csv, .xlsx or .parquet file.")
    ] = None,
    as_csv: Csv = False,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Give the price that stands in each period: the final one, or else the latest provisional.

    CSV has the Electricity Authority's four columns. A workbook and Parquet add each period's
    start, the price's status and its notice.
    """
    from workflow.console.stores import open_to_read
    from workflow.views.price_files import FORMATS, prices_file
    from workflow.views.price_history import PriceFilter, find_prices, prices_as_json
    from workflow.whole_files import write_whole

    form = out.suffix.lower().lstrip(".") if out else "csv" if as_csv else None
    if as_csv and (out or as_json):
        raise BadInput("--csv prints CSV and nothing else, so leave out --out and --json")
    if out and form not in FORMATS:
        raise BadInput(f"--out takes a file whose name ends in .csv, .xlsx or .parquet, not {out}")
    wanted = PriceFilter.from_text(
        node=node, since=since, until=until, rulebook=rulebook, final=final
    )
    with open_to_read(db, must_exist=True) as store:
        found = list(find_prices(store, wanted))
    content = prices_file(found, form) if form else b""
    if form == "csv" and (provisional := sum(each.status != "final" for each in found)):
        warn(
            f"Provisional: {provisional:,} of {counted(len(found), 'price')}. This layout does not "
            "mark them, and --final leaves them out."
        )
    if out:
        write_whole(out, content)
    if as_json:
        print_json({"prices": prices_as_json(found), **({"file": str(out)} if out else {})})
    elif out:
        say(f"Wrote {counted(len(found), 'price')} to {out}")
    elif as_csv:
        print(content.decode(), end="")
    elif not found:
        say("No prices at nodes stand for those days.")
    elif len(found) <= _ROWS_ON_SCREEN:
        _print_each(found)
    else:
        _print_days(found)


def _print_each(found: "Sequence[Price]") -> None:
    from workflow.rulebook.installed import zone_of

    for rulebook, own in groupby(found, lambda each: each.rulebook):
        rows = [
            (
                *(each.subject, each.period),
                f"{each.start.astimezone(zone_of(rulebook)):%H:%M}" if each.start else "",
                *(each.node, each.price, each.status, f"#{each.notice}"),
            )
            for each in own
        ]
        headers = ["Day", "Period", "Start", "Node", "Price", "Status", "Notice"]
        print_table(headers, rows, rulebook, right=["Period", "Price"], unbroken=["Day"])


def _print_days(found: "Sequence[Price]") -> None:
    from workflow.views.price_history import day_summaries

    for rulebook, own in groupby(day_summaries(found), lambda each: each.rulebook):
        rows = [
            (
                day.subject,
                f"{day.size:,}",
                day.lowest.price,
                day.mean,
                day.highest.price,
                day.status,
            )
            for day in own
        ]
        numbers = ["Prices", "Lowest", "Mean", "Highest"]
        print_table(["Day", *numbers, "Status"], rows, rulebook, right=numbers, unbroken=["Day"])
    say(f"These are {len(found):,} prices. --out, --csv and --json give every one.")
