"""The ways to send a message. Each reports a `Result`, and raises nothing."""

from collections.abc import Collection

from workflow.clock import Clock
from workflow.delivery.channels.folder import write_to_folder
from workflow.delivery.channels.mail import send_email
from workflow.delivery.messages import Message, Result
from workflow.delivery.settings import Channel, Folder, Webhook


def send(
    name: str, channel: Channel, message: Message, reached: Collection[str], clock: Clock
) -> Result:
    try:
        if isinstance(channel, Folder):
            return write_to_folder(channel, message)
        if isinstance(channel, Webhook):
            from workflow.delivery.channels.webhook import post  # httpx is slow to import.

            return post(channel, message, clock)
        return send_email(name, channel, message, reached)
    except Exception as error:
        # Only its type: nobody has checked an unforeseen error's text for secrets.
        return Result(f"failed with {type(error).__name__}")
