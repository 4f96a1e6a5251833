from governance.announcements import automatic, checking, subscriptions
from governance.announcements.models import Edition
from governance.audit.background import job


@job("announcements.announce_events", every=120)
def announce_events() -> None:
    automatic.announce_events()


@job("announcements.publish_due", every=10)
def publish_due() -> None:
    checking.publish_due()


@job("announcements.mail_subscribers")
def mail_subscribers(edition: int) -> None:
    subscriptions.mail_subscribers(Edition.objects.get(pk=edition))
