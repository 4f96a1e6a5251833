"""Handing stored mail to the mail server."""

import logging
import time
from contextlib import suppress
from datetime import timedelta
from email.errors import MessageError
from smtplib import SMTPDataError, SMTPNotSupportedError, SMTPRecipientsRefused, SMTPSenderRefused
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import QuerySet

from governance.access.models import Mail
from governance.audit import clock
from governance.audit.background import enqueue, job

# The pause doubles from a minute, so the last of these comes after about three days.
MAX_REFUSALS = 13
# A close may be waiting for this worker.
TURN_SECONDS = 10.0
BATCH = 200

logger = logging.getLogger(__name__)


@job("access.deliver_mail", every=60)
def deliver_mail() -> None:
    if not _due().exists():
        return
    server = get_connection()
    try:
        server.open()
        deadline = time.monotonic() + TURN_SECONDS
        for mail in _due()[:BATCH]:
            if not _deliver(mail, server) or time.monotonic() > deadline:
                break
    except OSError as error:
        # No message is to blame, so they all wait for the next minute, however long it lasts.
        logger.warning("The mail server failed: %s", error)
        _due().update(error=f"The mail server failed: {error}")
        return
    finally:
        with suppress(OSError):
            server.close()
    if _due().exists():
        enqueue("access.deliver_mail")


def _due() -> QuerySet[Mail]:
    waiting = Mail.objects.filter(sent_at=None, refusals__lt=MAX_REFUSALS)
    return waiting.exclude(retry_at__gt=clock.now()).order_by("pk")


def _deliver(mail: Mail, server: BaseEmailBackend) -> bool:
    """Says whether the connection is still good."""
    # The same at every attempt, so that a message which did arrive is known for a duplicate.
    identity = f"<{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}@{urlsplit(settings.SITE_URL).hostname}>"
    headers = {"Message-ID": identity, "Auto-Submitted": "auto-generated", **mail.headers}
    try:
        EmailMessage(mail.subject, mail.body, to=[mail.to], headers=headers, connection=server).send()
    except SMTPSenderRefused:
        raise
    except (SMTPRecipientsRefused, SMTPDataError, SMTPNotSupportedError, MessageError, ValueError) as error:
        _put_off(mail, error)
    except OSError as error:
        # Put off too, in case it is this message that makes the server hang up.
        _put_off(mail, error)
        return False
    else:
        Mail.objects.filter(pk=mail.pk).update(sent_at=clock.now(), error="", body="" if mail.is_secret else mail.body)
    return True


def _put_off(mail: Mail, error: Exception) -> None:
    cause = str(error)
    if isinstance(error, SMTPRecipientsRefused):
        code, answer = next(iter(error.recipients.values()))
        cause = f"The address was refused: {code} {answer.decode(errors='replace')}"
    retry_at = clock.now() + timedelta(minutes=2**mail.refusals)
    Mail.objects.filter(pk=mail.pk).update(refusals=mail.refusals + 1, retry_at=retry_at, error=cause)
