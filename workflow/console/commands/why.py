"""`priceclock why`."""

from typing import Annotated

import typer

from workflow.console.explanations import print_explanation
from workflow.console.options import DEFAULT_DB, Db, Json, RulebookName
from workflow.console.output import print_json, progress, say
from workflow.console.stores import find_subject, open_to_read
from workflow.rulebook import RULEBOOKS
from workflow.views.why import why_price
from workflow.wording import local_time


def why(
    subject: Annotated[str, typer.Argument(help="A trading day, as 2006-07-10.")],
    period: Annotated[int, typer.Option(help="The trading period.")],
    node: Annotated[str, typer.Option(help="The node whose price is to be explained.")],
    rulebook: RulebookName = None,
    db: Db = DEFAULT_DB,
    as_json: Json = False,
) -> None:
    """Explain the price that stands at a node: what one more MW there would cost, and why."""
    with open_to_read(db, must_exist=True) as store, progress("Solving the period again"):
        explained = why_price(store, *find_subject(store, subject, rulebook), period, node)
    if as_json:
        print_json(explained.to_json())
        return
    notice, book = explained.notice, RULEBOOKS[explained.notice.rulebook]
    say(f"{explained.why.node} in period {period} of {notice.subject}", "bold")
    when = local_time(notice.at, book.zone)
    say(f"{notice.title} ({notice.id}), under rule {notice.rule}, {when}\n")
    print_explanation(explained.why, book.currency)
