"""Email over SMTP: the message in words, with its files attached."""

import re
import smtplib
from collections.abc import Collection, Mapping
from contextlib import closing, suppress
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import PurePath

from workflow.delivery.channels.network import described, time_limit, tls_context
from workflow.delivery.messages import Message, Result
from workflow.delivery.settings import Email

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
_TEXT_SUBTYPES = {".csv": "csv", ".md": "markdown", ".html": "html", ".ics": "calendar"}
_LONGEST_REPLY = 200
_GOODBYE_SECONDS = 5
_CLOSING = 421
# These are faults of the channel's settings, and not of one letter (RFC 4954).
_NEEDS_LOGIN = (530, 534, 535, 538)


def send_email(name: str, email: Email, message: Message, reached: Collection[str]) -> Result:
    """Addresses in `reached` took it at an earlier attempt, and are not sent it again."""
    addresses = [each for each in email.to if each not in reached]
    if not addresses:
        return Result("every address already has it", is_delivered=True)
    letter = _letter(name, email, message)
    is_greeted = False
    try:
        with closing(_client(email)) as client:
            with time_limit(email.timeout_seconds, lambda: client.sock):
                _open(client, email)
                is_greeted = True
                refused = _offer(client, email, addresses, len(letter))
                accepted = tuple(each for each in addresses if each not in refused)
                if accepted:
                    _transmit(client, letter)
            if accepted:
                _await_acceptance(client, email)
            with suppress(OSError), time_limit(_GOODBYE_SECONDS, lambda: client.sock):
                client.quit()
    except OSError as error:
        is_final = is_greeted and _is_permanent(getattr(error, "smtp_code", 0))
        return Result(_failure(email, error), is_outage=not is_final, is_refused=is_final)
    if not refused:
        return Result(f"accepted for {', '.join(addresses)}", is_delivered=True)
    codes = {code for code, _ in refused.values()}
    # Some servers say 552 for "too many recipients" (RFC 5321, 4.5.3.1.10), so the rest go next.
    is_final = all(map(_is_permanent, codes)) and not (accepted and 552 in codes)
    return Result(
        _refusals(email, refused),
        # One full mailbox must not hold back the addresses that work.
        is_outage=not (is_final or accepted or reached),
        is_refused=is_final,
        reached=accepted,
    )


def _is_permanent(code: int) -> bool:
    return 500 <= code < 600 and code not in _NEEDS_LOGIN


def _offer(
    client: smtplib.SMTP, email: Email, addresses: Collection[str], size: int
) -> dict[str, tuple[int, bytes]]:
    """Name the sender and each address. Gives the replies for those that the server refuses."""
    _expect(250, client.mail(email.sender, [f"SIZE={size}"] if client.has_extn("size") else []))
    refused = {}
    for address in addresses:
        code, reply = client.rcpt(address)
        if code == _CLOSING:
            raise smtplib.SMTPResponseException(code, reply)
        if code not in (250, 251):
            refused[address] = code, reply
    return refused


def _transmit(client: smtplib.SMTP, letter: bytes) -> None:
    """`SMTP.data` would wait for the reply under the same time-out as for every other step."""
    _expect(354, client.docmd("DATA"))
    client.send(re.sub(rb"(?m)^\.", b"..", letter.removesuffix(b"\r\n")) + b"\r\n.\r\n")


def _await_acceptance(client: smtplib.SMTP, email: Email) -> None:
    """The server has the whole letter by now, so giving up early would send a second copy."""
    assert client.sock
    client.sock.settimeout(email.acceptance_seconds)
    with time_limit(email.acceptance_seconds, lambda: client.sock):
        _expect(250, client.getreply())


def _expect(code: int, reply: tuple[int, bytes]) -> None:
    if reply[0] != code:
        raise smtplib.SMTPResponseException(*reply)


def _letter(channel_name: str, email: Email, message: Message) -> bytes:
    letter = EmailMessage(SMTP.clone(cte_type="7bit"))
    letter["From"] = email.sender
    letter["To"] = ", ".join(email.to)
    # The parser decodes "=?...?=", which could bring a line break back in.
    letter["Subject"] = _one_line(message.headline).replace("=?", "= ?")
    letter["Date"] = message.at
    letter["Message-ID"] = f"<{message.key}.{channel_name}@{email.sender.partition('@')[2]}>"
    letter["Auto-Submitted"] = "auto-generated"
    letter.set_content(message.text)
    for name, text in message.files.items():
        # As bytes, so that a file arrives with its own line endings.
        letter.add_attachment(
            text.encode(),
            maintype="text",
            subtype=_TEXT_SUBTYPES.get(PurePath(name).suffix, "plain"),
            params={"charset": "utf-8"},
            filename=name,
        )
    return letter.as_bytes()


def _client(email: Email) -> smtplib.SMTP:
    """The client is not yet connected, so that the time limit covers the server's greeting too."""
    client = (
        smtplib.SMTP_SSL(timeout=email.timeout_seconds, context=tls_context(email.ca_file))
        if email.security == "tls"
        else smtplib.SMTP(timeout=email.timeout_seconds)
    )
    # The certificate is checked against this name, which `connect` does not set.
    client._host = email.host  # type: ignore[attr-defined]
    return client


def _open(client: smtplib.SMTP, email: Email) -> None:
    _expect(220, client.connect(email.host, email.port or _PORTS[email.security]))
    if email.security == "starttls":
        client.starttls(context=tls_context(email.ca_file))
    if email.username is not None and email.password is not None:
        client.login(email.username, email.password.get_secret_value())
    client.ehlo_or_helo_if_needed()


def _failure(email: Email, error: OSError) -> str:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"login refused: SMTP {error.smtp_code}"  # The reply may quote the login.
    if isinstance(error, smtplib.SMTPResponseException):
        return _reply(email, error.smtp_code, error.smtp_error)
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return str(error)
    return described(error)


def _refusals(email: Email, refused: Mapping[str, tuple[int, bytes]]) -> str:
    return "; ".join(f"{each} refused: {_reply(email, *reply)}" for each, reply in refused.items())


def _reply(email: Email, code: int, reply: bytes | str) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    if email.password:
        text = text.replace(email.password.get_secret_value(), "***")
    return f"SMTP {code} {_one_line(text)[:_LONGEST_REPLY]}"


def _one_line(text: str) -> str:
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())
