"""An HTTP POST, signed as the Standard Webhooks specification lays down."""

import base64
import hmac
import json
from contextlib import closing, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import HTTPConnection, HTTPException, HTTPSConnection, responses
from urllib.parse import SplitResult, unquote, urlsplit

from workflow.clock import Clock
from workflow.delivery.channels.network import described, time_limit, tls_context
from workflow.delivery.messages import Message, Result
from workflow.delivery.settings import Webhook

# Any other refusal may be of this message alone, which must not hold back the next.
_OUTAGES = (429, 502, 503)


def signature(key: bytes, message_id: str, timestamp: int, body: bytes) -> str:
    signed = f"{message_id}.{timestamp}.".encode() + body
    return "v1," + base64.b64encode(hmac.digest(key, signed, "sha256")).decode()


def post(webhook: Webhook, message: Message, clock: Clock) -> Result:
    """`http.client` follows no redirect, so a notice goes to the URL that was set or nowhere."""
    url = urlsplit(webhook.url.get_secret_value())
    target = (url.path or "/") + (f"?{url.query}" if url.query else "")
    payload = {"type": message.type, "timestamp": message.document["at"], "data": message.document}
    body = json.dumps(payload, separators=(",", ":")).encode()
    is_connected = False
    try:
        with (
            closing(_connection(webhook, url)) as connection,
            time_limit(webhook.timeout_seconds, lambda: connection.sock),
        ):
            connection.connect()
            is_connected = True
            connection.request("POST", target, body, _headers(webhook, url, message, body, clock))
            with connection.getresponse() as answer:
                status, retry_after = answer.status, answer.getheader("Retry-After", "")
    except (OSError, HTTPException) as error:
        stage = "no answer" if is_connected else "cannot connect"
        return Result(f"{stage}: {described(error)}", is_outage=not is_connected)
    outcome = f"HTTP {status} {responses.get(status, '')}".strip()
    if 200 <= status < 300:
        return Result(outcome, is_delivered=True)
    if 300 <= status < 400:
        return Result(f"{outcome}: redirects are not followed")
    pause = _seconds_asked(retry_after, clock.now())
    return Result(outcome, is_outage=status in _OUTAGES or pause > 0, retry_after=pause)


def _connection(webhook: Webhook, url: SplitResult) -> HTTPConnection:
    host, timeout = url.hostname or "", webhook.timeout_seconds
    if url.scheme == "http":
        return HTTPConnection(host, url.port or 80, timeout)
    context = tls_context(webhook.ca_file)
    return HTTPSConnection(host, url.port or 443, timeout=timeout, context=context)


def _headers(
    webhook: Webhook, url: SplitResult, message: Message, body: bytes, clock: Clock
) -> dict[str, str]:
    timestamp = int(clock.now().timestamp())
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "priceclock",
        "webhook-id": message.key,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(webhook.signing_key, message.key, timestamp, body),
    }
    if url.username is not None:
        login = f"{unquote(url.username)}:{unquote(url.password or '')}"
        headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
    return headers


def _seconds_asked(retry_after: str, now: datetime) -> float:
    """Retry-After is a number of seconds or a date. Anything else asks for nothing."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        then = parsedate_to_datetime(retry_after)
        return (then.replace(tzinfo=then.tzinfo or UTC) - now).total_seconds()
    return 0
