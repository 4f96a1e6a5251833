"""Outgoing mail. It is stored in the caller's transaction, so a mail server that is down only delays it."""

from collections.abc import Iterable, Mapping

from django.conf import settings

from governance.access.models import Mail
from governance.audit import clock
from governance.audit.background import enqueue


def absolute_url(path: str) -> str:
    return f"{settings.SITE_URL}{path}"


def send(addresses: Iterable[str], subject: str, body: str, *, once: str = "", headers: Mapping[str, str] = {}) -> None:
    """A message to each address by itself. With `once`, an address that got that key before gets nothing."""
    one_line, now = " ".join(subject.split())[:200], clock.now()
    mails = [
        Mail(to=address, subject=one_line, body=body, headers=dict(headers), key=once or None, queued_at=now)
        for address in dict.fromkeys(addresses)
    ]
    if mails:
        Mail.objects.bulk_create(mails, ignore_conflicts=True)
        enqueue("access.deliver_mail")
