"""Each trading period's states, and the rule for every move between them."""

from typing import NamedTuple

from workflow.rulebook import Machine, Transition

STATES = {
    "awaiting_input": "the input information has not arrived",
    "checked": "the input has been checked and no situation has been notified",
    "unaffected": "a situation has been notified in other periods",
    "affected": "a situation has been notified",
    "provisional": "provisional prices are out, and revised data is owed by 1200 on day 2",
    "renotified": "a further situation has been notified, and data is owed by 1600 on day 2",
    "day_3": "a new spring washer has been notified, and relaxation is owed by 1000 on day 3",
    "offers_owed": "the fallback has no offer to go by, so the price waits for revised offers",
    "reserve_owed": "final prices are out, and final reserve prices wait for their history",
    "final": "final prices are out",
}


class Signs(NamedTuple):
    """What the data shows, for one period or for any open period of the day."""

    situation: bool = False
    blocking: bool = False
    infeasible: bool = False
    new_washer: bool = False
    no_offers: bool = False


class Facts(NamedTuple):
    period: Signs
    day: Signs
    revised: bool = False
    """Whether any revised data has come to count since the previous cut-off."""


def period_affected(facts: Facts) -> bool:
    return facts.period.situation


def day_affected(facts: Facts) -> bool:
    return facts.day.situation


def period_blocked(facts: Facts) -> bool:
    return facts.period.blocking


def period_blocked_without_offers(facts: Facts) -> bool:
    return facts.period.blocking and facts.period.no_offers


def day_blocked(facts: Facts) -> bool:
    return facts.day.blocking


def revised_and_infeasible(facts: Facts) -> bool:
    return facts.revised and facts.period.infeasible


def revised_and_new_washer(facts: Facts) -> bool:
    return facts.revised and facts.period.new_washer


def revised_and_either_in_day(facts: Facts) -> bool:
    return facts.revised and (facts.day.infeasible or facts.day.new_washer)


def period_has_new_washer(facts: Facts) -> bool:
    return facts.period.new_washer


def day_has_new_washer(facts: Facts) -> bool:
    return facts.day.new_washer


def revised_and_not_blocked(facts: Facts) -> bool:
    return facts.revised and not facts.period.blocking


_UNNOTIFIED = ("awaiting_input", "checked")
_NOTIFIED = ("unaffected", "affected")
_PRICED = ("reserve_owed", "final")
_REVISABLE = {
    _NOTIFIED: ("3.8", "3.9"),
    ("provisional", "offers_owed"): ("3.16", "3.17"),
    ("renotified",): ("3.19", "3.20"),
    ("day_3",): ("3.21B.1", "3.21B.2"),
    _PRICED: ("2", "2"),  # On record, and without effect: final prices are certain.
}

TABLE = [
    # Day 0.
    Transition(_UNNOTIFIED, "input_information", "affected", "3.6", period_affected),
    Transition(_UNNOTIFIED, "input_information", "unaffected", "3.6", day_affected),
    Transition(_UNNOTIFIED, "input_information", "checked", "3.3"),
    Transition(("checked", "unaffected"), "scada_notice", "affected", "3.5", period_affected),
    Transition("checked", "scada_notice", "unaffected", "3.5", day_affected),
    Transition(tuple(STATES), "scada_notice", None, "3.5"),
    Transition("checked", "day_0_0900", "final", "3.4"),
    # Day 0 is a business day.
    Transition(_NOTIFIED, "day_0_1000", "provisional", "3.11.2", day_affected),
    Transition(_NOTIFIED, "day_0_1000", "final", "3.14"),
    # Day 0 is any other day.
    Transition(_NOTIFIED, "day_0_0900", "provisional", "3.12.2", day_affected),
    Transition(_NOTIFIED, "day_0_0900", "final", "3.14"),
    # Day 2, 1200.
    Transition("provisional", "day_2_1200", "renotified", "3.18.3", revised_and_infeasible),
    Transition("provisional", "day_2_1200", "renotified", "3.18.4", revised_and_new_washer),
    Transition("provisional", "day_2_1200", "renotified", "3.19", revised_and_either_in_day),
    Transition("provisional", "day_2_1200", "offers_owed", "3.23.1", period_blocked_without_offers),
    Transition("provisional", "day_2_1200", "reserve_owed", "3.23.2", period_blocked),
    Transition("provisional", "day_2_1200", "final", "3.22", day_blocked),
    Transition("provisional", "day_2_1200", "final", "3.18.1A", day_affected),
    Transition("provisional", "day_2_1200", "final", "3.18.2"),
    # Day 2, 1600.
    Transition("renotified", "day_2_1600", "offers_owed", "3.23.1", period_blocked_without_offers),
    Transition("renotified", "day_2_1600", "reserve_owed", "3.23.2", period_blocked),
    Transition("renotified", "day_2_1600", "day_3", "3.21.3", period_has_new_washer),
    Transition("renotified", "day_2_1600", "final", "3.22", day_blocked),
    Transition("renotified", "day_2_1600", "day_3", "3.21B", day_has_new_washer),
    Transition("renotified", "day_2_1600", "final", "3.21.1A.2", day_affected),
    Transition("renotified", "day_2_1600", "final", "3.21.1"),
    # Day 3, 1000.
    Transition("day_3", "day_3_1000", "final", "3.21C.1", revised_and_not_blocked),
    Transition("day_3", "day_3_1000", "final", "3.21C.2"),
    # The fallback's prices: at once, unless the offers or the reserve prices' history are missing.
    Transition("offers_owed", "offers_counted", "reserve_owed", "3.23.2"),
    Transition("reserve_owed", "reserve_price_history", "final", "3.23.3"),
    # Events that move no period.
    *(Transition(states, "revised_data", None, rules[0]) for states, rules in _REVISABLE.items()),
    *(
        Transition(states, "revised_data_notice", None, rules[1])
        for states, rules in _REVISABLE.items()
    ),
    Transition(tuple(STATES), "generator_metering", None, "3.2.3"),
    Transition(tuple(STATES), "generator_metering_notice", None, "3.2.5"),
    Transition(tuple(STATES), "statement", None, "3.10"),
]

_CUT_OFFS = ("day_0_0900", "day_0_1000", "day_2_1200", "day_2_1600", "day_3_1000")

MACHINE = Machine(STATES, TABLE, cut_offs=(*_CUT_OFFS, "offers_counted"))
