"""The columns of a case's tables, each with a parser that gives canonical text."""

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from rules.market_files.columns import ISLAND
from rules.nz_electricity.case.tables import KEYS
from workflow import tables
from workflow.errors import BadInput
from workflow.tables import Column, Number, choice, code, text

# HiGHS takes 1e15 as too large a coefficient, and susceptance is multiplied by 100.
_LARGEST = 10**9
# Most cells match this. They are within every column's bounds, so they need no arithmetic.
_ALREADY_CANONICAL = re.compile(r"(0|[1-9][0-9]{0,8})(\.[0-9]*[1-9])?")


def canonical(value: Decimal | int) -> str:
    """One spelling for each number: no exponent, no trailing zeros, no negative zero.

    >>> canonical(Decimal("1.50E+2")), canonical(Decimal("-0.0")), canonical(Decimal("0.010"))
    ('150', '0', '0.01')
    """
    written = f"{Decimal(value):f}" if value else "0"
    return written.rstrip("0").removesuffix(".") if "." in written else written


class _Figure(Number):
    def __call__(self, cell: str, decimal_mark: str | None = ".") -> str:
        if decimal_mark == "." and not self.whole and _ALREADY_CANONICAL.fullmatch(cell):
            return cell
        return canonical(super().__call__(cell, decimal_mark))


def _flag(cell: str) -> str:
    return "true" if tables.yes_no(cell) else "false"


def _loss_segments(cell: str) -> str:
    if (segments := tables.whole_number(cell)) not in (0, 3, 6):
        raise BadInput(f"a branch has 0, 3 or 6 loss segments, not {segments}")
    return str(segments)


def _sense(cell: str) -> str:
    return _SENSES({"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">=", "==": "="}.get(cell, cell))


_SENSES = choice("<=", ">=", "=")
_SIGNED = _Figure(-_LARGEST, _LARGEST)
_NOT_NEGATIVE = _Figure(0, _LARGEST)
_TRANCHE = _Figure(0, _LARGEST, whole=True)
_ISLAND = ISLAND.parser
_CLASS = choice("FIR", "SIR")
_TYPE = choice("PLSR", "TWDR", "ILR")
_QUALITY = choice("actual", "backup", "check", "initial_estimate", "final_estimate")

_PARSERS: Mapping[str, Mapping[str, Callable[[str], str]]] = {
    "buses": {"bus": code, "island": _ISLAND},
    "nodes": {"node": code, "bus": code, "factor": _NOT_NEGATIVE},
    "branches": {
        "branch": text,
        "from_bus": code,
        "to_bus": code,
        "kind": choice("ac", "hvdc"),
        "susceptance_pu": _SIGNED,
        # One winding of a three-winding transformer can have a negative resistance.
        "resistance_pu": _SIGNED,
        "capacity_mw": _NOT_NEGATIVE,
        "fixed_loss_mw": _NOT_NEGATIVE,
        "loss_segments": _loss_segments,
        "in_service": _flag,
    },
    "units": {
        "unit": code,
        "node": code,
        # A unit that is standing still draws a little power.
        "initial_mw": _SIGNED,
        "ramp_up_mw_per_h": _NOT_NEGATIVE,
        "ramp_down_mw_per_h": _NOT_NEGATIVE,
        "max_mw": _NOT_NEGATIVE,
        "intermittent": _flag,
        "risk_setter": _flag,
        "primary": code,
        "initial_mw_estimated": _flag,
    },
    "offers": {"unit": code, "tranche": _TRANCHE, "mw": _NOT_NEGATIVE, "price": _SIGNED},
    "demand": {"node": code, "mw": _SIGNED, "quality": _QUALITY},
    "metering": {
        "node": code,
        "point": choice("exit", "injection", "intermittent"),
        "metered_mwh": _SIGNED,
        "generation_mwh": _SIGNED,
        "quality": _QUALITY,
    },
    "reserve_offers": {
        "unit": code,
        "class": _CLASS,
        "type": _TYPE,
        "tranche": _TRANCHE,
        "mw": _NOT_NEGATIVE,
        "price": _SIGNED,
        "percent": _Figure(0, _LARGEST, unit="%"),
    },
    "risks": {
        "island": _ISLAND,
        "class": _CLASS,
        "risk": choice("generator", "hvdc", "manual"),
        "event": choice("CE", "ECE"),
        "free_reserve_mw": _SIGNED,
        "adjustment_factor": _NOT_NEGATIVE,
        "minimum_mw": _NOT_NEGATIVE,
    },
    "constraints": {"constraint": text, "sense": _sense, "limit_mw": _SIGNED},
    "constraint_terms": {
        "constraint": text,
        "term": choice("flow", "energy", "reserve"),
        "target": text,
        "class": _CLASS,
        "type": _TYPE,
        "factor": _SIGNED,
    },
}
_ALIASES = {"price": ("price ($/MWh)",)}
_OPTIONAL_KEYS = {"constraint_terms": ("class", "type")}

PERIOD = Column("period", tables.period, aliases=("trading_period", "TP"), required=False)

# Only keys are required in a file, since revised data gives just the cells that change.
COLUMNS: Mapping[str, Sequence[Column]] = {
    table: [
        *(
            Column(
                name,
                parser,
                _ALIASES.get(name, ()),
                required=name in KEYS[table] and name not in _OPTIONAL_KEYS.get(table, ()),
            )
            for name, parser in parsers.items()
        ),
        PERIOD,
    ]
    for table, parsers in _PARSERS.items()
}
