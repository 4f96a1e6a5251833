import socket
import time
from datetime import timedelta

import pytest

from governance.access import jobs, mail
from governance.access.models import Mail
from governance.audit import clock
from governance.audit.background import enqueue


@pytest.fixture
def deliver_after(move_clock, run_jobs):
    def deliver(**wait):
        move_clock(clock.now() + timedelta(**wait))
        enqueue("access.deliver_mail")
        run_jobs()

    return deliver


def test_each_address_gets_its_own_message_once_and_text_stays_text(smtp, run_jobs, settings):
    settings.DEFAULT_FROM_EMAIL = "Indices <indices@example.com>"
    for _ in range(2):
        addresses = ["a@example.com", "b@example.com", "a@example.com"]
        mail.send(addresses, "Zürich\nBcc: c@example.com", "100 €", once="k", headers={"X-Note": "a\r\nBcc: d"})
        run_jobs()
    assert [message["To"] for message in smtp.messages] == ["a@example.com", "b@example.com"]
    first = smtp.messages[0]
    assert (first["From"], first["Subject"]) == ("Indices <indices@example.com>", "Zürich Bcc: c@example.com")
    assert (first["Bcc"], first.get_content().strip()) == (None, "100 €")


def test_a_server_that_is_down_for_weeks_loses_nothing(smtp, deliver_after, client, cast):
    smtp.stop()
    mail.send(["a@example.com"], "Restated", "A link", is_secret=True)
    for _ in range(jobs.MAX_REFUSALS + 1):
        deliver_after(days=1)
    client.force_login(cast.admin)
    assert "1 message could not be sent" in client.get("/inbox/").text
    page = client.get("/people/mail/").text
    assert "The mail server failed" in page
    assert "A link" not in page
    smtp.start()
    deliver_after(minutes=1)
    assert [message.get_content().strip() for message in smtp.messages] == ["A link"]
    assert Mail.objects.get().body == ""
    assert "could not be sent" not in client.get("/inbox/").text


@pytest.mark.parametrize("answer", ["550 No such user", "451 Try later", "421 Closing"])
def test_a_refused_address_blocks_nobody_and_is_tried_later(smtp, deliver_after, answer):
    smtp.refusals["a@example.com"] = answer
    mail.send(["a@example.com", "b@example.com", "c@example.com"], "Restated", "")
    deliver_after()
    assert smtp.to("c@example.com")
    assert answer in Mail.objects.get(to="a@example.com").error
    smtp.refusals.clear()
    deliver_after(seconds=30)
    assert not smtp.to("a@example.com")
    deliver_after(seconds=31)
    assert sorted(message["To"] for message in smtp.messages) == ["a@example.com", "b@example.com", "c@example.com"]


def test_an_address_that_is_none_blocks_nobody(smtp, deliver_after):
    mail.send(["a@example.com\nBcc: c@example.com", "b@example.com"], "Restated", "")
    deliver_after()
    assert [message["To"] for message in smtp.messages] == ["b@example.com"]


def test_mail_that_is_no_longer_tried_waits_for_an_admin(smtp, deliver_after, client, cast):
    smtp.refusals = {"a@example.com": "550 No relaying", "b@example.com": "550 No such user"}
    mail.send(smtp.refusals, "Restated", "")
    for _ in range(jobs.MAX_REFUSALS):
        deliver_after(days=2)
    smtp.refusals.clear()
    deliver_after(days=30)
    assert smtp.messages == []
    client.force_login(cast.admin)
    client.post(f"/people/mail/{Mail.objects.get(to='b@example.com').pk}/discard/")
    client.post("/people/mail/")
    deliver_after()
    assert [message["To"] for message in smtp.messages] == ["a@example.com"]


def test_a_server_that_never_answers_costs_one_timeout(smtp, run_jobs, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = silent.getsockname()[1], 0.2
        mail.send([f"{number}@example.com" for number in range(100)], "Restated", "")
        start = time.monotonic()
        run_jobs()
    assert time.monotonic() - start < 10
    assert mail.undelivered().filter(error__contains="timed out", refusals=0).count() == 100


def test_a_long_queue_is_sent_in_turns(smtp, run_jobs, monkeypatch):
    monkeypatch.setattr(jobs, "BATCH", 2)
    mail.send([f"{number}@example.com" for number in range(5)], "Restated", "")
    assert (len(run_jobs()), len(smtp.messages)) == (3, 5)
