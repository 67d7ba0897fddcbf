"""The expert's determination report. Until the price is final, it is a draft."""

import re
from collections.abc import Iterator
from decimal import Decimal

from rules.new_zealand import ZONE
from rules.nz_gas.documents import working
from rules.nz_gas.documents.chart import DESCRIPTION, netback_chart
from rules.nz_gas.documents.layout import Block, Heading, Picture, Table
from rules.nz_gas.evidence import Evidence
from rules.nz_gas.pricing.recommendation import bands_phrase
from rules.nz_gas.workings.market import MarketWorking
from workflow.wording import counted, local_time


def determination(evidence: Evidence, chart_file: str) -> Iterator[Block]:
    floor, market = evidence.floor, evidence.market
    yield _summary(evidence)
    latest = evidence.determination or next(reversed(evidence.proposals), None)
    if latest and latest.reasons:
        yield Heading("The expert's reasons")
        yield from re.split(r"\n\s*\n", latest.reasons)
    if market:
        yield from working.recommendation_working(market)
        yield Picture(chart_file, DESCRIPTION, netback_chart(market.netbacks, _levels(evidence)))
        yield from working.netback_working(market)
        for user in market.lost_supply:
            yield from working.lost_supply_working(user)
    else:
        yield "No market data is on record, so there are no netbacks and no recommended price."
    if floor:
        yield Heading("Floor price")
        yield from working.floor_working(floor)
    yield from _earlier_prices(evidence)
    yield from _consultation(evidence)
    yield from working.parameters_used(
        [each for part in (market, floor) if part for each in part.parameters]
    )
    yield from _sources(evidence)


def _summary(evidence: Evidence) -> Table:
    def price(amount: Decimal | None) -> str:
        return "none" if amount is None else f"${amount} a GJ"

    final, proposals = evidence.determination, evidence.proposals
    rows = {
        "Final price": price(final.price) if final else "not yet determined",
        "Proposed price": price(proposals[-1].price) if proposals else "not yet proposed",
        "Recommended price": price(evidence.recommended_price),
        "Floor price": price(evidence.floor_price),
        "Industry expert": evidence.expert or "not yet appointed",
        "Declared": local_time(evidence.declared_at, ZONE),
        "Terminated": local_time(evidence.terminated_at, ZONE),
        "Curtailment": bands_phrase(evidence.bands) if evidence.bands else "none",
    }
    return Table(["Summary", ""], list(rows.items()))


def _latest_price(evidence: Evidence) -> tuple[str, Decimal | None]:
    if evidence.determination:
        return "Final price", evidence.determination.price
    if evidence.proposals:
        return "Proposed price", evidence.proposals[-1].price
    return "Recommended price", evidence.recommended_price


def _levels(evidence: Evidence) -> dict[str, Decimal]:
    levels = [_latest_price(evidence), ("Floor price", evidence.floor_price)]
    return {name: level for name, level in levels if level is not None}


def _earlier_prices(evidence: Evidence) -> Iterator[Block]:
    """The 2017 determination weighs precedent in this way, in paragraphs 14, 16 and 40."""
    if not (earlier := evidence.earlier_prices):
        return
    name, price = _latest_price(evidence)
    yield Heading("Earlier prices")
    rows: list[tuple[object, Decimal]] = list(earlier.items())
    if price is not None:
        higher = sum(each > price for each in earlier.values())
        yield (
            f"The {name.lower()} of ${price} a GJ is lower than {higher or 'none'} of the "
            f"{counted(len(earlier), 'price')} determined before. Precedent matters, because a "
            "price that is set afterwards can signal scarcity only if the market can foresee it."
        )
        rows.append((f"This one: {name.lower()}", price))
    yield Table(["Contingency", "$/GJ"], rows)


def _consultation(evidence: Evidence) -> Iterator[Block]:
    if not evidence.proposals:
        return
    steps = [
        (each.at, f"Proposal by {evidence.expert}", each.price, each.reasons)
        for each in evidence.proposals
    ] + [
        (
            each.at,
            f"{'Late s' if each.is_late else 'S'}ubmission by {each.by}",
            each.price,
            each.text,
        )
        for each in evidence.submissions
    ]
    rows = [(local_time(at, ZONE), *rest) for at, *rest in sorted(steps, key=lambda s: s[0])]
    yield Heading("Proposals and submissions")
    yield Table(["Received", "What", "$/GJ", "Reasons"], rows).without_empty_columns()


def _sources(evidence: Evidence) -> Iterator[Block]:
    rows = list(_market_files(evidence.market)) if evidence.market else []
    if evidence.floor:
        given = evidence.floor.given
        rows += [
            ("Floor: trades", given.trades),
            ("Floor: carbon prices", given.carbon_prices),
            ("Floor: electricity prices", given.electricity_prices),
            ("Floor: final prices in this store, of", given.electricity_prices_from),
        ]
    if rows := [row for row in rows if row[1]]:
        yield Heading("Inputs in the audit trail")
        yield "The rows of each file are kept under this SHA-256 digest."
        yield Table(["Input", "Kept as"], rows)


def _market_files(market: MarketWorking) -> Iterator[tuple[str, str | None]]:
    given = market.given
    yield "Final prices in this store, of", given.electricity_prices_from
    yield "Electricity prices", given.electricity_prices
    yield from (("Revised electricity prices", digest) for digest in given.revised_prices)
    yield "Plants", given.plants
    yield "Carbon prices", given.carbon_prices
