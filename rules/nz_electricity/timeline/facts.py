"""What the table's conditions are asked of, and the conditions themselves."""

from typing import NamedTuple


class Symptoms(NamedTuple):
    """What the data shows, in one period or in any undecided period of the day."""

    situation: bool = False
    blocking: bool = False
    infeasible: bool = False
    new_washer: bool = False
    from_revised_data: bool = False
    no_offers: bool = False
    no_reserve_history: bool = False


class Facts(NamedTuple):
    period: Symptoms = Symptoms()
    day: Symptoms = Symptoms()
    is_business_day: bool = False
    """Whether day 0 is a business day."""
    was_answered: bool = False
    """Whether data for a blocking situation has come to count since the previous cut-off."""
    was_relaxed: bool = False
    """Whether a relaxation has come to count since the previous cut-off."""
    is_too_late: bool = False
    is_first_explanation: bool = False
    action: str = ""
    """What a direction says to do."""


def period_affected(facts: Facts) -> bool:
    """The period has a situation."""
    return facts.period.situation


def period_named(facts: Facts) -> bool:
    """It names the period."""
    return facts.period.situation


def day_affected(facts: Facts) -> bool:
    """Another period has a situation."""
    return facts.day.situation


def after_0900(facts: Facts) -> bool:
    """It comes after 0900 on day 0."""
    return facts.is_too_late


def business_day(facts: Facts) -> bool:
    """Day 0 is a business day."""
    return facts.is_business_day


def other_day(facts: Facts) -> bool:
    """Day 0 is not a business day."""
    return not facts.is_business_day


def business_day_affected(facts: Facts) -> bool:
    """Day 0 is a business day, and any period still has a situation."""
    return facts.is_business_day and facts.day.situation


def other_day_affected(facts: Facts) -> bool:
    """Day 0 is not a business day, and any period still has a situation."""
    return not facts.is_business_day and facts.day.situation


def business_day_affected_by_revision(facts: Facts) -> bool:
    """Day 0 is a business day, and revised data has itself given rise to a situation."""
    return facts.is_business_day and facts.day.from_revised_data


def other_day_affected_by_revision(facts: Facts) -> bool:
    """Day 0 is not a business day, and revised data has itself given rise to a situation."""
    return not facts.is_business_day and facts.day.from_revised_data


def answered_and_infeasible(facts: Facts) -> bool:
    """Revised data has come for a blocking situation, and the period is infeasible."""
    return facts.was_answered and facts.period.infeasible


def answered_and_new_washer(facts: Facts) -> bool:
    """Revised data has come for a blocking situation, and the period has a new spring washer."""
    return facts.was_answered and facts.period.new_washer


def answered_and_either_in_day(facts: Facts) -> bool:
    """Another period gets a notice under rule 3.18.3 or 3.18.4."""
    return facts.was_answered and (facts.day.infeasible or facts.day.new_washer)


def only_others_blocked(facts: Facts) -> bool:
    """Only other periods have a blocking situation."""
    return facts.day.blocking and not facts.period.blocking


def only_others_blocked_and_no_new_washer(facts: Facts) -> bool:
    """Only other periods have a blocking situation, and this one has no new spring washer."""
    return only_others_blocked(facts) and not facts.period.new_washer


def period_blocked(facts: Facts) -> bool:
    """The period has a blocking situation."""
    return facts.period.blocking


def period_has_new_washer(facts: Facts) -> bool:
    """The period has a new spring washer."""
    return facts.period.new_washer


def day_has_new_washer(facts: Facts) -> bool:
    """Another period has a new spring washer."""
    return facts.day.new_washer


def washer_is_left(facts: Facts) -> bool:
    """A spring washer is left in any period."""
    return facts.day.situation


def relaxed(facts: Facts) -> bool:
    """The system operator has given a relaxation, with notice."""
    return facts.was_relaxed


def no_offers(facts: Facts) -> bool:
    """The period has no offer."""
    return facts.period.no_offers


def no_reserve_history(facts: Facts) -> bool:
    """The final reserve prices of one of the four weeks before are missing."""
    return facts.period.no_reserve_history


def explained_to_board(facts: Facts) -> bool:
    """It is the first explanation under rule 3.24."""
    return facts.is_first_explanation


def hold_or_release(facts: Facts) -> bool:
    """It holds or releases the period."""
    return facts.action != "reprice"


def released(facts: Facts) -> bool:
    """It releases the period."""
    return facts.action == "release"


def repriced(facts: Facts) -> bool:
    """It reprices the period."""
    return facts.action == "reprice"


def released_while_blocked(facts: Facts) -> bool:
    """It releases the period, which has a blocking situation."""
    return facts.action == "release" and facts.period.blocking
