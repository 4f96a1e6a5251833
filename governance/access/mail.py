"""Outgoing mail. It is stored in the caller's transaction, so a mail server that is down only delays it."""

from collections.abc import Iterable, Mapping

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from governance.access.models import Mail, Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn


def absolute_url(path: str) -> str:
    return f"{settings.SITE_URL}{path}"


def addresses_of(role: Role) -> list[str]:
    return list(User.objects.with_role(role).values_list("email", flat=True))


def has_mail_server() -> bool:
    """Without one, messages are only written to files in the site's home."""
    return settings.EMAIL_BACKEND == "django.core.mail.backends.smtp.EmailBackend"


def send(
    addresses: Iterable[str],
    subject: str,
    body: str,
    *,
    once: str = "",
    headers: Mapping[str, str] = {},
    is_secret: bool = False,
) -> None:
    """A message to each address by itself. With `once`, an address that got that key before gets nothing."""
    message = {
        "subject": _one_line(subject)[:200],
        "body": body,
        "headers": {name: _one_line(value) for name, value in headers.items()},
        "key": once or None,
        "is_secret": is_secret,
        "queued_at": clock.now(),
    }
    if mails := [Mail(to=address, **message) for address in dict.fromkeys(addresses)]:
        Mail.objects.bulk_create(mails, ignore_conflicts=True)
        enqueue("access.deliver_mail")


def undelivered() -> QuerySet[Mail]:
    """What has been tried and has not gone out."""
    return Mail.objects.filter(sent_at=None).exclude(error="").order_by("pk")


@transaction.atomic
def try_again(actor: User) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    undelivered().update(refusals=0, retry_at=None)
    enqueue("access.deliver_mail")


@transaction.atomic
def discard(actor: User, mail: Mail) -> None:
    take_turn()
    require_role(actor, Role.ADMIN)
    if undelivered().filter(pk=mail.pk).delete()[0]:
        record("mail.discarded", actor=actor, subject=mail, before={"subject": mail.subject, "error": mail.error})


def _one_line(text: str) -> str:
    return " ".join(text.split())
