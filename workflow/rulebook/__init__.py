"""Everything a rulebook is written with. See docs/plugins.md."""

from workflow.rulebook.base import RULEBOOKS, SHARED_SUBJECT, Rulebook
from workflow.rulebook.events import Amount, Day, Event, Intake, ParameterChange, Periods
from workflow.rulebook.handlers import Handlers
from workflow.rulebook.inputs import InputCell, InputFile, InputFolder, StoredInputs
from workflow.rulebook.ledger import Ledger, Owed
from workflow.rulebook.machine import Machine
from workflow.rulebook.notices import Notice, PublishedNotice
from workflow.rulebook.parameters import Dated, Parameter, ParameterInForce, PluginName
from workflow.rulebook.rows import Deadline, Move, Owes, Publishes, Transition
from workflow.rulebook.standing import CutOff, Duty, Standing
from workflow.rulebook.step import NothingNew, Step
from workflow.rulebook.table_rulebook import TableRulebook
from workflow.rulebook.timeline import Timeline
from workflow.rulebook.why import (
    ConstraintEffect,
    PriceExplanation,
    PriceParts,
    PriceSpell,
    Redispatch,
    Sketch,
    SketchLine,
    SketchPoint,
)

__all__ = [
    "RULEBOOKS",
    "SHARED_SUBJECT",
    "Amount",
    "ConstraintEffect",
    "CutOff",
    "Dated",
    "Day",
    "Deadline",
    "Duty",
    "Event",
    "Handlers",
    "InputCell",
    "InputFile",
    "InputFolder",
    "Intake",
    "Ledger",
    "Machine",
    "Move",
    "NothingNew",
    "Notice",
    "Owed",
    "Owes",
    "Parameter",
    "ParameterChange",
    "ParameterInForce",
    "Periods",
    "PluginName",
    "PriceExplanation",
    "PriceParts",
    "PriceSpell",
    "PublishedNotice",
    "Publishes",
    "Redispatch",
    "Rulebook",
    "Sketch",
    "SketchLine",
    "SketchPoint",
    "Standing",
    "Step",
    "StoredInputs",
    "TableRulebook",
    "Timeline",
    "Transition",
]
