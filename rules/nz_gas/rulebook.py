"""The rulebook as the engine sees it."""

from collections.abc import Sequence

from rules.new_zealand import ZONE
from rules.nz_gas.events import EVENTS
from rules.nz_gas.market import INDUSTRY_BODY, RULEBOOK_NAME
from rules.nz_gas.parameters import PARAMETERS
from rules.nz_gas.price_notices import reversal
from rules.nz_gas.stored_inputs import ContingencyInputs
from rules.nz_gas.timeline.handlers import HANDLERS
from rules.nz_gas.timeline.state import Contingency
from rules.nz_gas.timeline.table import MACHINE
from workflow.rulebook import PublishedNotice, Step, TableRulebook


class CriticalContingency(TableRulebook[Contingency]):
    name = RULEBOOK_NAME
    title = "New Zealand gas: critical contingency prices (2008 regulations)"
    version = "2"
    zone = ZONE
    publisher = INDUSTRY_BODY
    regulator = INDUSTRY_BODY
    machine = MACHINE
    handlers = HANDLERS
    state_type = Contingency
    events = EVENTS
    parameters = PARAMETERS
    inputs = ContingencyInputs()
    public_audience = ("interconnected_party", "shipper")

    def on_correction(self, superseded: Sequence[PublishedNotice], step: Step) -> None:
        for notice in superseded:
            if notice.kind in ("invoice", "credit_note"):
                step.publish(reversal(notice))

    def files(self, notice: PublishedNotice) -> dict[str, str]:
        from rules.nz_gas.documents.files import files_of

        return files_of(notice)


RULEBOOK = CriticalContingency()
