"""Email over SMTP: the message in words, with its files attached."""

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


def send_email(name: str, email: Email, message: Message, reached: Collection[str]) -> Result:
    """Addresses in `reached` took it at an earlier attempt, and are not sent it again."""
    addresses = [each for each in email.to if each not in reached]
    if not addresses:
        return Result("every address already has it", is_delivered=True)
    letter = _letter(name, email, message)
    is_greeted = False
    try:
        with (
            closing(_client(email)) as client,
            time_limit(email.timeout_seconds, lambda: client.sock),
        ):
            _open(client, email)
            is_greeted = True
            refused = client.sendmail(email.sender, addresses, letter)
            with suppress(OSError):  # It has been accepted, whatever becomes of the goodbye.
                client.quit()
    except smtplib.SMTPRecipientsRefused as error:
        return Result(_refusals(email, error.recipients))
    except OSError as error:
        return Result(_failure(email, error), is_outage=not is_greeted)
    if refused:
        accepted = tuple(each for each in addresses if each not in refused)
        return Result(_refusals(email, refused), reached=accepted)
    return Result(f"accepted for {', '.join(addresses)}", is_delivered=True)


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
    """Not yet connected, so that the time limit covers the server's greeting too."""
    client = (
        smtplib.SMTP_SSL(timeout=email.timeout_seconds, context=tls_context(email.ca_file))
        if email.security == "tls"
        else smtplib.SMTP(timeout=email.timeout_seconds)
    )
    # The certificate is checked against this name, which `connect` does not set.
    client._host = email.host  # type: ignore[attr-defined]
    return client


def _open(client: smtplib.SMTP, email: Email) -> None:
    code, greeting = client.connect(email.host, email.port or _PORTS[email.security])
    if code != 220:
        raise smtplib.SMTPConnectError(code, greeting)
    if email.security == "starttls":
        client.starttls(context=tls_context(email.ca_file))
    if email.username is not None and email.password is not None:
        client.login(email.username, email.password.get_secret_value())


def _failure(email: Email, error: OSError) -> str:
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return f"login refused: SMTP {error.smtp_code}"  # The reply may quote the login.
    if isinstance(error, smtplib.SMTPResponseException):
        return _reply(email, error.smtp_code, error.smtp_error)
    if isinstance(error, smtplib.SMTPNotSupportedError):
        return str(error)
    if isinstance(error.__context__, TimeoutError):  # smtplib reports it as a disconnection.
        return described(error.__context__)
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
