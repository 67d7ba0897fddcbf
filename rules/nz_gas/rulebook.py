"""The rulebook as the engine sees it."""

from rules.nz_gas.events import EVENTS, INDUSTRY_BODY
from rules.nz_gas.market import RULEBOOK_NAME, ZONE
from rules.nz_gas.parameters import PARAMETERS
from rules.nz_gas.timeline.receiving import decide, receive
from rules.nz_gas.timeline.state import Contingency
from rules.nz_gas.timeline.table import FINISHED, MACHINE, STATES
from rules.nz_gas.timeline.timetable import Timetable
from workflow.rulebook import CutOff, Event, PublishedNotice, Rulebook, Standing, Step


class CriticalContingency(Rulebook[Contingency]):
    name = RULEBOOK_NAME
    title = "New Zealand gas: critical contingency prices (2008 regulations)"
    zone = ZONE
    publisher = INDUSTRY_BODY
    machine = MACHINE
    state_type = Contingency
    events = EVENTS
    parameters = PARAMETERS

    def start(self, step: Step) -> Contingency:
        return Contingency(stage=MACHINE.initial)

    def on_event(self, state: Contingency, event: Event, step: Step) -> None:
        receive(state, event, step)

    def on_cut_off(self, state: Contingency, cut_off: CutOff, step: Step) -> None:
        decide(state, cut_off, step)

    def standing(self, state: Contingency, step: Step) -> Standing:
        timetable = Timetable(state, step)
        return Standing(
            state=state.stage,
            summary=STATES[state.stage],
            cut_offs=timetable.cut_offs(),
            duties=timetable.duties(),
            is_finished=state.stage in FINISHED,
        )

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        from rules.nz_gas.documents.files import files_of

        return files_of(notice)


RULEBOOK = CriticalContingency()
