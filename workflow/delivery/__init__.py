"""Getting notices and reminders to folders, webhooks and mailboxes. See docs/delivery.md."""

from workflow.delivery.courier import Courier
from workflow.delivery.progress import refused, undelivered
from workflow.delivery.settings import DeliverySettings

__all__ = ["Courier", "DeliverySettings", "refused", "undelivered"]
