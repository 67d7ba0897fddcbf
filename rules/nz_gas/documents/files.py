"""The files that go with each notice, made from the notice alone."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from rules.new_zealand import ZONE, local_day
from rules.nz_gas.documents import working
from rules.nz_gas.documents.layout import Block, Picture, Table, as_html, as_markdown
from rules.nz_gas.documents.report import determination
from rules.nz_gas.evidence import Evidence
from rules.nz_gas.pricing.settlement import Bill, Settlement
from rules.nz_gas.workings.floor import FloorWorking
from workflow.rulebook import PublishedNotice
from workflow.wording import local_time, words

_REPORTS = {
    "recommended_price": ("draft-determination", "Draft determination"),
    "proposed_price": ("proposed-determination", "Proposed determination"),
    "final_price": ("determination", "Determination"),
}
# This many letters of any alphabet fit in a file's name.
_PARTY_LETTERS = 40


def files_of(notice: PublishedNotice) -> dict[str, str]:
    tables = notice.tables
    if "evidence" in tables:
        evidence = Evidence.model_validate(tables["evidence"])
        day, (name, title) = local_day(evidence.declared_at), _REPORTS[notice.kind]
        blocks = determination(evidence, f"{day}-{notice.id}-netbacks.svg")
        return _written(notice, day, name, f"{title} of the critical contingency price", blocks)
    if tables.get("working"):
        floor = FloorWorking.model_validate(tables["working"])
        parts = [*working.floor_working(floor), *working.parameters_used(floor.parameters)]
        return _written(notice, floor.day, "floor-price", "Floor price", parts)
    if "bills" in tables:
        settlement = Settlement(totals=notice.details["figures"], bills=tables["bills"])
        blocks = working.settlement_working(settlement)
        return _written(notice, notice.details["day"], "settlement", notice.title, blocks)
    if "bill" in tables:
        bill = Bill.model_validate(tables["bill"])
        name = "-".join(f"{words(bill.side)} {bill.party[:_PARTY_LETTERS]}".lower().split())
        return _written(notice, notice.details["day"], name, notice.title, _bill(notice, bill))
    return {}


def _bill(notice: PublishedNotice, bill: Bill) -> Iterator[Block]:
    price = Decimal(notice.details["figures"]["price"])
    yield notice.text
    yield Table(
        ["Item", "Pipeline", "Imbalance, GJ", "Price, $/GJ", "Amount, $"],
        [
            *(("Imbalance", line.pipeline, line.gj, price, line.amount) for line in bill.lines),
            ("Total", None, bill.gj, None, bill.amount),
        ],
    ).without_empty_columns()
    yield "Amounts are in New Zealand dollars. No GST has been added."


def _written(
    notice: PublishedNotice, day: date | str, name: str, title: str, body: Iterable[Block]
) -> dict[str, str]:
    origin = (
        f"Critical contingency {notice.subject}. Notice {notice.id} of the {words(notice.sender)}, "
        f"published {local_time(notice.at, ZONE)}, New Zealand time."
    )
    blocks, stem = [origin, *body], f"{day}-{notice.id}-{name}"
    return {
        f"{stem}.md": as_markdown(title, blocks),
        f"{stem}.html": as_html(title, blocks),
        **{block.file: block.svg for block in blocks if isinstance(block, Picture)},
    }
