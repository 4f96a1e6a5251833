from django.core.mail import EmailMessage

from governance.access.models import Mail
from governance.audit import clock
from governance.audit.background import job


@job("access.deliver_mail", every=60)
def deliver_mail() -> None:
    for mail in Mail.objects.filter(sent_at=None).order_by("pk"):
        EmailMessage(mail.subject, mail.body, to=[mail.to], headers=mail.headers).send()
        Mail.objects.filter(pk=mail.pk).update(sent_at=clock.now())
