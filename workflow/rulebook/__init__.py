"""Everything a rulebook is written with. See docs/plugins.md."""

from workflow.rulebook.base import RULEBOOKS, SHARED_SUBJECT, Rulebook
from workflow.rulebook.events import Amount, Day, Event, Intake, ParameterChange, Periods
from workflow.rulebook.machine import Machine, Transition
from workflow.rulebook.notices import Notice, PublishedNotice
from workflow.rulebook.parameters import Dated, Parameter, PluginName
from workflow.rulebook.standing import CutOff, Duty, Standing
from workflow.rulebook.step import NothingNew, Step

__all__ = [
    "RULEBOOKS",
    "SHARED_SUBJECT",
    "Amount",
    "CutOff",
    "Dated",
    "Day",
    "Duty",
    "Event",
    "Intake",
    "Machine",
    "NothingNew",
    "Notice",
    "Parameter",
    "ParameterChange",
    "Periods",
    "PluginName",
    "PublishedNotice",
    "Rulebook",
    "Standing",
    "Step",
    "Transition",
]
