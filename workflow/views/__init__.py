"""Read-only views of a store, shared by the terminal and the web console."""

from workflow.views.owed import Owed, owed_next
from workflow.views.status import SubjectStatus, open_subjects, present, subject_status
from workflow.views.timeline import Moment, moments

__all__ = [
    "Moment",
    "Owed",
    "SubjectStatus",
    "moments",
    "open_subjects",
    "owed_next",
    "present",
    "subject_status",
]
