import socket
from datetime import timedelta

import pytest

from tests.delivery.bulletin import START
from tests.delivery.servers import PASSWORD
from workflow.delivery import undelivered

# aiosmtpd sets an attribute that it has itself deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data:DeprecationWarning")


@pytest.mark.parametrize("mailbox", ["none", "starttls", "tls"], indirect=True)
def test_a_notice_arrives_in_words_with_its_files(small_office, mailbox):
    notice = small_office.publish(to=["grid_owner", "generator"], due=START - timedelta(hours=1))
    small_office.courier(emails={"desk": mailbox.channel}).run_once()

    [letter] = mailbox.letters
    assert mailbox.envelopes[0].rcpt_tos == ["desk@example.org"]
    assert (letter["From"], letter["Subject"]) == ("prices@example.org", "A price: monday")
    assert letter["Date"].datetime == START
    assert letter.get_body().get_content().splitlines() == [
        "A price",
        "",
        "It is $50 at Ōtāhuhu.",
        "",
        "From: market operator",
        "To: grid owner and generator",
        f"Notice {notice}, on monday, under rule 1.1.",
        "Published Wed 2024-04-03 10:00, late: it was due by Wed 2024-04-03 09:00 "
        "(Pacific/Auckland time).",
        "The bulletin",
    ]
    [file] = letter.iter_attachments()
    assert (file.get_filename(), file.get_content_type()) == (f"{notice}-prices.csv", "text/csv")
    assert file.get_payload(decode=True) == "node,price\nŌtāhuhu,50.00\n".encode()
    assert undelivered(small_office.store) == 0


def test_a_letter_that_is_sent_again_keeps_its_message_id(office, mailbox):
    mailbox.reply = "451 Try later"
    notice = office.publish()
    courier = office.courier(emails={"desk": mailbox.channel})
    courier.run_once()
    mailbox.reply = "250 OK"
    office.clock.move(seconds=5)
    office.publish()
    courier.run_once()

    first, again, other = (letter["Message-ID"] for letter in mailbox.letters)
    assert first == again != other
    assert first.startswith(f"<notice-{notice}-")
    assert office.outcomes(notice) == ["SMTP 451 Try later", "accepted for desk@example.org"]


@pytest.mark.parametrize(
    "title",
    [
        "Invoice\r\nBcc: stranger@example.org",
        "Invoice\u2028Bcc: stranger@example.org\x85\x00",
        "=?utf-8?q?Invoice=0D=0ABcc:_stranger@example.org?=",
    ],
    ids=["line break", "other breaks", "encoded word"],
)
def test_a_partys_name_cannot_add_a_header(small_office, mailbox, title):
    small_office.publish(title=title)
    small_office.courier(emails={"desk": mailbox.channel}).run_once()

    [letter] = mailbox.letters
    assert "Bcc" not in letter
    assert "stranger@example.org" in letter["Subject"]
    assert letter["Subject"].isprintable()
    assert mailbox.envelopes[0].rcpt_tos == ["desk@example.org"]


def test_one_bad_address_is_retried_and_the_others_get_one_copy(office, mailbox):
    mailbox.unknown = {"new@example.org"}
    channel = {**mailbox.channel, "to": ["desk@example.org", "new@example.org"]}
    notice = office.publish()
    courier = office.courier(emails={"desk": channel})
    for _ in range(2):
        courier.run_once()
        office.clock.move(minutes=1)
    assert office.outcomes(notice) == ["new@example.org refused: SMTP 550 No such user"] * 2

    mailbox.unknown = set()
    courier.run_once()

    recipients = [envelope.rcpt_tos for envelope in mailbox.envelopes]
    assert recipients == [["desk@example.org"], ["new@example.org"]]
    assert undelivered(office.store) == 0


def test_taking_the_bad_address_out_of_the_settings_ends_the_retries(small_office, mailbox):
    mailbox.unknown = {"gone@example.org"}
    small_office.publish()
    channel = {**mailbox.channel, "to": ["desk@example.org", "gone@example.org"]}
    small_office.courier(emails={"desk": channel}).run_once()
    small_office.clock.move(minutes=1)
    small_office.courier(emails={"desk": mailbox.channel}).run_once()
    assert (len(mailbox.envelopes), undelivered(small_office.store)) == (1, 0)


@pytest.mark.parametrize("mailbox", ["starttls"], indirect=True)
def test_a_refused_login_is_recorded_without_the_password(small_office, mailbox):
    first, second = small_office.publish(), small_office.publish()
    small_office.courier(emails={"desk": {**mailbox.channel, "password": "wr0ng"}}).run_once()
    assert small_office.outcomes(first) == ["login refused: SMTP 535"]
    assert small_office.outcomes(second) == []  # More tries would only lock the account.


@pytest.mark.parametrize("mailbox", ["starttls", "tls"], indirect=True)
def test_nothing_is_sent_to_a_server_that_is_not_trusted(small_office, mailbox):
    notice = small_office.publish()
    small_office.courier(emails={"desk": {**mailbox.channel, "ca_file": None}}).run_once()
    assert small_office.outcomes(notice)[0].startswith("certificate refused")
    assert mailbox.envelopes == []


def test_a_server_without_starttls_is_not_spoken_to_in_the_clear(small_office, mailbox):
    notice = small_office.publish()
    channel = {**mailbox.channel, "security": "starttls", "username": "clock", "password": PASSWORD}
    small_office.courier(emails={"desk": channel}).run_once()
    assert "STARTTLS" in small_office.outcomes(notice)[0]
    assert mailbox.envelopes == []


def test_a_server_that_never_greets_times_out_and_the_notice_goes_later(small_office, mailbox):
    notice = small_office.publish()
    with socket.create_server(("127.0.0.1", 0)) as silent:
        channel = {**mailbox.channel, "port": silent.getsockname()[1], "timeout_seconds": 0.2}
        small_office.courier(emails={"desk": channel}).run_once()
    small_office.clock.move(seconds=5)
    small_office.courier(emails={"desk": mailbox.channel}).run_once()
    assert small_office.outcomes(notice) == ["timed out", "accepted for desk@example.org"]
