"""For whom an inbox may speak."""

from typing import NamedTuple

from workflow.engine import Submission
from workflow.errors import BadInput
from workflow.rulebook import ParameterChange
from workflow.wording import identifier, words

REGULATOR = "regulator"
"""As an inbox's party, this stands for each rulebook's own regulator."""


class Sender(NamedTuple):
    party: str | None = None
    """None for the common inbox, which speaks for any party."""
    may_change_parameters: bool = True
    """This is for the common inbox. Of the parties' inboxes, only the regulator's may."""

    @property
    def inbox_name(self) -> str:
        return f"inbox {self.party}" if self.party else "inbox"

    def check(self, submission: Submission) -> None:
        """Raises `BadInput` for an event that is another party's to give."""
        book, event = submission.intake.rulebook, submission.event
        regulator = {REGULATOR, identifier(book.regulator)}
        own = {identifier(self.party)} if self.party else set()
        if own & regulator:
            own = regulator
        if isinstance(event, ParameterChange):
            if not (own == regulator if own else self.may_change_parameters):
                raise BadInput(
                    f"{submission.label}: a parameter change must come to the regulator's inbox"
                )
        elif self.party and identifier(speaker := event.party() or book.publisher) not in own:
            raise BadInput(
                f"{submission.label}: this inbox speaks only for the {words(self.party)}, "
                f"and the event is given by the {words(speaker)}"
            )
