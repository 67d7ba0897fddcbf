"""What one reader may see: staff everything, and a party what is public or its own."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, and_, func, or_, true

from workflow.rulebook import RULEBOOKS, ParameterChange
from workflow.rulebook.installed import installed
from workflow.store.bodies import EventBody
from workflow.store.records import Record, spaced
from workflow.store.tables import RECORDS
from workflow.views import SubjectStatus


@dataclass(frozen=True)
class Viewer:
    name: str
    """The token's name, for the access log."""
    party: str | None = None
    """None for staff."""

    @property
    def is_staff(self) -> bool:
        return self.party is None

    def speaks_for(self, party: str) -> bool:
        """As in the trail, "grid owner" is grid_owner. Case may tell two firms apart."""
        return self.party is None or spaced([party]) == spaced([self.party])

    def sees(self, record: Record) -> bool:
        """Decisions and failures are for staff, since their remarks quote other parties' data."""
        if self.party is None:
            return True
        is_own = spaced([self.party]) in record.parties
        if record.type == "event":
            return is_own or record.kind == ParameterChange.name
        book = installed(record.rulebook)
        audience = book.public_audience if book else ()
        is_public = bool(audience) and all(spaced([each]) in record.parties for each in audience)
        return record.type == "notice" and (is_own or is_public)

    def notices(self) -> ColumnElement[bool]:
        """The SQL condition for the notices that `sees` allows."""
        if self.party is None:
            return true()
        public = (
            and_(RECORDS.c.rulebook == book.name, *map(_names, book.public_audience))
            for book in RULEBOOKS
            if book.public_audience
        )
        return or_(_names(self.party), *public)

    def status(self, status: SubjectStatus) -> SubjectStatus:
        """A party sees where the timetable stands, with its own duties and nobody else's events."""
        if self.party is None:
            return status
        own = [duty for duty in status.standing.duties if self.speaks_for(duty.party)]
        standing = status.standing.model_copy(update={"duties": own})
        # A hold stops the clock for the party's own duties, so it must know that there is one.
        held = status.held and status.held._replace(
            event="event", description="", account=None, warnings=[]
        )
        # It is built anew, so that a field added later is hidden until someone decides otherwise.
        return SubjectStatus(
            status.rulebook, status.subject, standing, status.is_open, [], None, held=held
        )

    def event(self, body: EventBody) -> EventBody:
        """The desk's accounts are not a party's business, and a warning can quote other inputs."""
        return body if self.is_staff else body.model_copy(update={"origin": None, "warnings": []})


ANYONE = Viewer("(no token)")
"""The reader of a console that has no tokens, and so listens only on loopback."""


def _names(party: str) -> ColumnElement[bool]:
    # LIKE would ignore case on SQLite.
    return func.replace(RECORDS.c.parties, spaced([party]), "") != RECORDS.c.parties
