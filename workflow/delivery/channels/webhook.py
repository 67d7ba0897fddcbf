"""An HTTP POST, signed as the Standard Webhooks specification lays down."""

import base64
import hmac
import json
import logging
import socket
from contextlib import closing, suppress
from contextvars import ContextVar
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import responses
from typing import Any

import httpx

from workflow.clock import Clock
from workflow.delivery.channels.network import described, time_limit, tls_context
from workflow.delivery.messages import Message, Result
from workflow.delivery.settings import Webhook

# The receiver is busy, or something in front of it cannot reach it.
_OUTAGES = {407, 408, 425, 429, *range(502, 600)}
# A mended secret, route or lock makes these pass. Any other 4xx would be given again.
_WORTH_RETRYING = {401, 403, 404, 409, 423}

# httpx logs each request's URL, and a webhook's URL is a secret.
_is_posting = ContextVar("is_posting", default=False)
logging.getLogger("httpx").addFilter(lambda _record: not _is_posting.get())


def signature(key: bytes, message_id: str, timestamp: int, body: bytes) -> str:
    signed = f"{message_id}.{timestamp}.".encode() + body
    return "v1," + base64.b64encode(hmac.digest(key, signed, "sha256")).decode()


def post(webhook: Webhook, message: Message, clock: Clock) -> Result:
    """No redirect is followed, so a notice goes to the URL that was set or nowhere."""
    payload = {"type": message.type, "timestamp": message.document["at"], "data": message.document}
    body = json.dumps(payload, separators=(",", ":")).encode()
    try:
        client = httpx.Client(verify=tls_context(webhook.ca_file), timeout=webhook.timeout_seconds)
    except (ImportError, ValueError, httpx.InvalidURL):
        return Result("the proxy in the environment is not http(s)://HOST:PORT", is_outage=True)
    trace, posting = _Trace(), _is_posting.set(True)
    try:
        with (
            client,
            closing(trace),
            time_limit(webhook.timeout_seconds, lambda: trace.socket),
            # As a stream, so that the answer's body is never waited for.
            client.stream(
                "POST",
                webhook.url.get_secret_value(),
                content=body,
                headers=_headers(webhook, message, body, clock),
                extensions={"trace": trace},
            ) as answer,
        ):
            return _result(answer, clock.now())
    except httpx.ProxyError:
        return Result("cannot connect: the proxy refused", is_outage=True)
    except (OSError, httpx.HTTPError) as error:
        was_sent = trace.socket is not None and not isinstance(error, httpx.ConnectError)
        stage = "no answer" if was_sent else "cannot connect"
        return Result(f"{stage}: {described(error)}", is_outage=True)
    finally:
        _is_posting.reset(posting)


class _Trace:
    """Learns the socket from httpx, whose own time-outs never end a trickle."""

    def __init__(self) -> None:
        self.socket: socket.socket | None = None

    def __call__(self, step: str, facts: dict[str, Any]) -> None:
        if step.endswith("connect_tcp.complete"):
            # A copy is kept, because starting TLS detaches the original.
            self.socket = facts["return_value"].get_extra_info("socket").dup()

    def close(self) -> None:
        if self.socket:
            self.socket.close()


def _result(answer: httpx.Response, now: datetime) -> Result:
    status = answer.status_code
    # The standard phrase is used, since the receiver's own could quote the URL.
    outcome = f"HTTP {status} {responses.get(status, '')}".strip()
    if answer.is_success:
        return Result(outcome, is_delivered=True)
    if answer.is_redirect:
        return Result(f"{outcome}: redirects are not followed")
    pause = _seconds_asked(answer.headers.get("Retry-After", ""), now)
    if status in _OUTAGES or pause > 0:
        return Result(outcome, is_outage=True, retry_after=pause)
    return Result(outcome, is_refused=answer.is_client_error and status not in _WORTH_RETRYING)


def _headers(webhook: Webhook, message: Message, body: bytes, clock: Clock) -> dict[str, str]:
    timestamp = int(clock.now().timestamp())
    return {
        "Content-Type": "application/json",
        "User-Agent": "priceclock",
        "webhook-id": message.key,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(webhook.signing_key, message.key, timestamp, body),
    }


def _seconds_asked(retry_after: str, now: datetime) -> float:
    """Retry-After is a number of seconds or a date. Anything else asks for nothing."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        then = parsedate_to_datetime(retry_after)
        return (then.replace(tzinfo=then.tzinfo or UTC) - now).total_seconds()
    return 0
