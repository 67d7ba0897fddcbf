"""Each trading period's timetable, rule by rule. The first row that fits is taken."""

from rules.new_zealand import PART_5
from rules.nz_electricity.timeline import duties, facts
from rules.nz_electricity.timeline import publishing as notice
from rules.nz_electricity.timeline.deadlines import DEADLINES
from rules.nz_electricity.timeline.state import STATES, UNDECIDED
from workflow.rulebook import Machine, Publishes, Transition

_ANY = tuple(STATES)
_UNNOTIFIED = ("awaiting_input", "checked")
_NOTIFIED = ("unaffected", "affected")
_DECIDED = ("held", "reserve_owed", "final")

_NOT_RELAXED = "The spring washer was not relaxed, so prices stand as if it did not exist."
_ON_DIRECTED_DATA = "They are calculated on the data that the regulator gave."
_FREE_OF_SITUATIONS = "These periods are free of the situations that continue in others."


def _provisional(section: str, by: str, data_by: str, arose_under: str = "") -> list[Publishes]:
    return [
        notice.situation(by, rule=f"{section}.1", arose_under=arose_under),
        notice.provisional_prices(f"{section}.2", by, data_by),
        notice.situation(
            "day_after_0_0900", kind="board_report", rule=f"{section}.3", arose_under=arose_under
        ),
    ]


# fmt: off
TABLE = [
    # The input.
    Transition(_UNNOTIFIED, "input_information", "affected", "3.6", facts.period_affected,
               does=notice.give_grounds, publishes=[notice.INPUT_SITUATION],
               meets=[duties.INPUT], opens=[*duties.INPUT_NOTICES, *duties.ON_DAY_0]),
    Transition(_UNNOTIFIED, "input_information", "unaffected", "3.6", facts.day_affected),
    Transition(_UNNOTIFIED, "input_information", "checked", "3.3",
               meets=[duties.INPUT], opens=duties.INPUT_NOTICES),
    Transition((*UNDECIDED, "offers_owed", *_DECIDED), "scada_notice", None, "3.5.4",
               facts.after_0900, does=notice.disregard_late_notice,
               opens=[duties.FURTHER_SCADA_NOTICE]),
    Transition(("checked", *_NOTIFIED), "scada_notice", "affected", "3.5", facts.period_named,
               does=notice.give_scada_ground,
               opens=[duties.FURTHER_SCADA_NOTICE, duties.GRID_OWNERS_DATA]),
    Transition("checked", "scada_notice", "unaffected", "3.5"),
    Transition(("awaiting_input", *_NOTIFIED), "scada_notice", None, "3.5"),

    # Day 0.
    Transition("checked", "day_0_0900", "final", "3.4", publishes=[
        notice.final_prices("next_day_1200", "No provisional price situation was notified.")]),
    Transition(_NOTIFIED, "day_0_1000", "provisional", "3.15",
               facts.business_day_affected_by_revision,
               does=notice.start_counting_days, opens=duties.BY_DAY_2_1200,
               publishes=_provisional("3.11", "day_0_1200", "cut_off", arose_under="3.15")),
    Transition(_NOTIFIED, "day_0_1000", "provisional", "3.11", facts.business_day_affected,
               does=notice.start_counting_days, opens=duties.BY_DAY_2_1200,
               publishes=_provisional("3.11", "day_0_1200", "cut_off")),
    Transition(_NOTIFIED, "day_0_1000", "final", "3.14", facts.business_day,
               publishes=[notice.final_prices("day_0_1200")]),
    Transition(_NOTIFIED, "day_0_0900", "provisional", "3.15", facts.other_day_affected_by_revision,
               does=notice.start_counting_days, opens=duties.BY_DAY_2_1200,
               publishes=_provisional("3.12", "day_0_1000", "day_0_0730", arose_under="3.15")),
    Transition(_NOTIFIED, "day_0_0900", "provisional", "3.12", facts.other_day_affected,
               does=notice.start_counting_days, opens=duties.BY_DAY_2_1200,
               publishes=_provisional("3.12", "day_0_1000", "day_0_0730")),
    Transition(_NOTIFIED, "day_0_0900", "final", "3.14", facts.other_day,
               publishes=[notice.final_prices("day_2_from_day_0_1200")]),

    # Day 2, 1200.
    Transition("provisional", "day_2_1200", "renotified", "3.18.3", facts.answered_and_infeasible,
               does=notice.give_ground_until_1600, opens=duties.DATA_BY_1600,
               publishes=[notice.situation("day_2_1400", ("infeasibility",))]),
    Transition("provisional", "day_2_1200", "renotified", "3.18.4", facts.answered_and_new_washer,
               does=notice.allow_only_relaxation, opens=[duties.RELAXATION_BY_1600],
               publishes=[notice.situation("day_2_1400")]),
    Transition("provisional", "day_2_1200", "renotified", "3.19", facts.answered_and_either_in_day),
    Transition("provisional", "day_2_1200", "final", "3.22", facts.only_others_blocked,
               publishes=[notice.final_prices("day_2_1800", _FREE_OF_SITUATIONS)]),
    Transition("provisional", "day_2_1200", "offers_owed", "3.23", facts.period_blocked,
               publishes=[notice.CANNOT_CALCULATE], opens=duties.EXPLANATIONS, then="fallback"),
    Transition("provisional", "day_2_1200", "final", "3.18.1A", facts.washer_is_left,
               publishes=[notice.final_prices("day_2_1400", _NOT_RELAXED)]),
    Transition("provisional", "day_2_1200", "final", "3.18.2",
               publishes=[notice.final_prices("day_2_1400")]),

    # Day 2, 1600.
    Transition("renotified", "day_2_1600", "final", "3.22",
               facts.only_others_blocked_and_no_new_washer,
               publishes=[notice.final_prices("day_2_1800", _FREE_OF_SITUATIONS)]),
    Transition("renotified", "day_2_1600", "offers_owed", "3.23", facts.period_blocked,
               does=notice.go_back_to_noon, publishes=[notice.CANNOT_CALCULATE],
               opens=duties.EXPLANATIONS, then="fallback"),
    Transition("renotified", "day_2_1600", "day_3", "3.21.3", facts.period_has_new_washer,
               does=notice.allow_only_relaxation, opens=[duties.RELAXATION_BY_DAY_3],
               publishes=[notice.situation("day_2_1800")]),
    Transition("renotified", "day_2_1600", "day_3", "3.21B", facts.day_has_new_washer),
    Transition("renotified", "day_2_1600", "final", "3.21.1A.2", facts.washer_is_left,
               publishes=[notice.final_prices("day_2_1800", _NOT_RELAXED)]),
    Transition("renotified", "day_2_1600", "final", "3.21.1",
               publishes=[notice.final_prices("day_2_1800")]),

    # Day 3, 1000.
    Transition("day_3", "day_3_1000", "final", "3.21C.1", facts.relaxed, publishes=[
        notice.final_prices("day_3_1200", "They are calculated on the relaxed data.")]),
    Transition("day_3", "day_3_1000", "final", "3.21C.2",
               publishes=[notice.final_prices("day_3_1200", _NOT_RELAXED)]),

    # The fallback.
    Transition("offers_owed", "fallback", None, "3.23.2", facts.no_offers,
               opens=[duties.PRICES_ONCE_OFFERED]),
    Transition("offers_owed", "fallback", "reserve_owed", "3.23.2", facts.no_reserve_history,
               publishes=[notice.FALLBACK_PRICES], opens=[duties.RESERVE_PRICES_ONCE_IMPORTED]),
    Transition("offers_owed", "fallback", "final", "3.23.2", publishes=[notice.FALLBACK_PRICES]),
    Transition("reserve_owed", "history_complete", "final", "3.23.3",
               publishes=[notice.OWED_RESERVE_PRICES]),

    # Events that move no period.
    Transition(_NOTIFIED, "revised_data", None, "3.8", opens=[duties.NOTICE_ON_DAY_0]),
    Transition(_NOTIFIED, "revised_data_notice", None, "3.9"),
    Transition(("provisional", "offers_owed"), "revised_data", None, "3.16",
               opens=[duties.NOTICE_BY_1200]),
    Transition(("provisional", "offers_owed"), "revised_data_notice", None, "3.17"),
    Transition("renotified", "revised_data", None, "3.19", opens=[duties.NOTICE_BY_1600]),
    Transition("renotified", "revised_data_notice", None, "3.20"),
    Transition("day_3", "revised_data", None, "3.21B.1", opens=[duties.NOTICE_BY_DAY_3]),
    Transition("day_3", "revised_data_notice", None, "3.21B.2"),
    Transition(_DECIDED, "revised_data", None, "2", does=notice.change_nothing),
    Transition(_DECIDED, "revised_data_notice", None, "2", does=notice.change_nothing),
    Transition(_ANY, "generator_metering", None, "3.2.3", meets=[duties.METERING]),
    Transition(_ANY, "generator_metering_notice", None, "3.2.5", meets=[duties.METERING_NOTICE]),
    Transition(_ANY, "statement", None, "3.25", facts.explained_to_board,
               opens=[duties.CONSIDERATION]),
    Transition(_ANY, "statement", None, "3.10"),

    # The regulator's directions.
    Transition(("awaiting_input", *UNDECIDED, "offers_owed"), "direction", None, PART_5,
               facts.hold_or_release, publishes=[notice.DIRECTION]),
    Transition((*UNDECIDED, "offers_owed"), "withholding", "held", PART_5,
               publishes=[notice.PRICES_WITHHELD]),
    Transition("held", "direction", "offers_owed", PART_5, facts.released_while_blocked,
               publishes=[notice.DIRECTION, notice.CANNOT_CALCULATE],
               opens=duties.EXPLANATIONS, then="fallback"),
    Transition("held", "direction", "final", PART_5, facts.released, publishes=[
        notice.DIRECTION, notice.final_prices(None, "The regulator has released them.")]),
    Transition(_ANY[1:], "direction", "final", PART_5, facts.repriced,
               does=notice.supersede_final_prices,
               publishes=[notice.DIRECTION, notice.final_prices(None, _ON_DIRECTED_DATA)]),
]
# fmt: on

MACHINE = Machine(
    STATES,
    TABLE,
    deadlines=DEADLINES,
    final=["final"],
    follow_ups={
        "fallback": "the fallback applies",
        "history_complete": "the missing reserve prices have been imported",
        "withholding": "a period under a hold would get its final price",
    },
    opens=[duties.METERING, duties.METERING_NOTICE, duties.INPUT],
)
