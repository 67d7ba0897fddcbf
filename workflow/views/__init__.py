"""Read-only views of a store, shared by the terminal and the web console."""

from workflow.views.holds import Held, held_events
from workflow.views.missing import missing_days
from workflow.views.owed import Owed, owed_next
from workflow.views.standing import PeriodPrices, standing_tables
from workflow.views.status import SubjectStatus, open_subjects, present, subject_status
from workflow.views.timeline import Moment, moments

__all__ = [
    "Held",
    "Moment",
    "Owed",
    "PeriodPrices",
    "SubjectStatus",
    "held_events",
    "missing_days",
    "moments",
    "open_subjects",
    "owed_next",
    "present",
    "standing_tables",
    "subject_status",
]
