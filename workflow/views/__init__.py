"""Read-only views of a store, shared by the terminal and the web console."""

from workflow.views.status import SubjectStatus, open_subjects, present, subject_status
from workflow.views.timeline import Moment, moments

__all__ = ["Moment", "SubjectStatus", "moments", "open_subjects", "present", "subject_status"]
