"""The one way through: an event or a cut-off, a rulebook's decision, one transaction."""

from workflow.engine.engine import Engine
from workflow.engine.outcome import Failure, Outcome, Warned
from workflow.engine.submissions import Submission, take_in
from workflow.store.bodies import Origin

__all__ = ["Engine", "Failure", "Origin", "Outcome", "Submission", "Warned", "take_in"]
