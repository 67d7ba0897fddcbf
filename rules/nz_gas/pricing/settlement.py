"""The `gas-settlement` plug-in: invoices and credit notes for contingency imbalances."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from rules.nz_gas.quantities import ContingencyPrice, Model
from workflow.money import round_half_up
from workflow.plugins import Plugin

Side = Literal["invoice", "credit_note"]


class Imbalance(Model):
    party: str
    pipeline: str = ""
    gj: Decimal
    """It is negative if the party took more gas, or gave less, than it should have."""


class SettlementRequest(Model):
    price: ContingencyPrice
    imbalances: list[Imbalance]


class Line(Model):
    pipeline: str
    gj: Decimal
    amount: Decimal


class Bill(Model):
    """A party's negative imbalances, or its positive ones. The two are never netted."""

    side: Side
    party: str
    lines: list[Line]
    gj: Decimal
    amount: Decimal


class Totals(Model):
    price: Decimal
    invoices: Decimal
    credits: Decimal
    """Each total includes the linepack adjustment, if that falls on its side."""
    linepack_gj: Decimal
    linepack_amount: Decimal
    """It is positive on the side of the credit notes, and negative on that of the invoices."""


class Settlement(Model):
    totals: Totals
    bills: list[Bill]


def settle(request: SettlementRequest) -> Settlement:
    lines: dict[tuple[Side, str], list[Line]] = {}
    for each in request.imbalances:
        if each.gj:
            amount = round_half_up(abs(each.gj) * request.price)
            lines.setdefault(("invoice" if each.gj < 0 else "credit_note", each.party), []).append(
                Line(pipeline=each.pipeline, gj=each.gj, amount=amount)
            )
    bills = [
        Bill(
            side=side,
            party=party,
            lines=own,
            gj=sum((line.gj for line in own), Decimal()),
            amount=_total(line.amount for line in own),
        )
        for (side, party), own in lines.items()
    ]
    invoiced = _total(bill.amount for bill in bills if bill.side == "invoice")
    credited = _total(bill.amount for bill in bills if bill.side == "credit_note")
    # Regulation 74(2)(c). Taken as the difference, it absorbs the lines' rounding too.
    linepack = invoiced - credited
    totals = Totals(
        price=request.price,
        invoices=invoiced + max(-linepack, Decimal()),
        credits=credited + max(linepack, Decimal()),
        linepack_gj=-sum((bill.gj for bill in bills), Decimal()),
        linepack_amount=linepack,
    )
    return Settlement(totals=totals, bills=bills)


def _total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, Decimal("0.00"))


SETTLEMENT = Plugin(version="1", function=settle)
