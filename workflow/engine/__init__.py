"""The one way through: an event or a cut-off, a rulebook's decision, one transaction."""

from workflow.engine.engine import Engine, Failure, Outcome
from workflow.engine.submissions import Submission, take_in

__all__ = ["Engine", "Failure", "Outcome", "Submission", "take_in"]
