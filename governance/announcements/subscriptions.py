"""Who gets which notices by e-mail."""

from collections import defaultdict
from collections.abc import Collection

from django.core import signing
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.urls import reverse

from governance.access import mail
from governance.access.models import Role, User
from governance.access.permissions import has_role, require_role
from governance.announcements.markup import unescaped
from governance.announcements.models import Announcement, Edition, Subscription
from governance.announcements.visibility import Reader, Shown
from governance.audit.log import record, take_turn
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer

_SALT = "announcements.unsubscribe"


@transaction.atomic
def subscribe(person: User, index: Index | None, kinds: Collection[str]) -> Subscription:
    """To one index, or with None to all. It takes the place of their earlier subscription to the same."""
    require_role(person, *Role)
    if index and not Viewer(person).indices().filter(pk=index.pk).exists():
        raise PermissionDenied("There is no such index.")
    if not kinds or not set(kinds) <= set(Announcement.Kind):
        raise ValidationError({"kinds": "Choose at least one kind of notice."})
    take_turn()
    terms = {"kinds": sorted(set(kinds))}
    subscription, _ = Subscription.objects.update_or_create(person=person, index=index, defaults=terms)
    record("subscription.saved", actor=person, subject=subscription, about=person, after=terms)
    return subscription


@transaction.atomic
def unsubscribe(subscriptions: QuerySet[Subscription]) -> None:
    """For their owner, who has signed in or followed the link in a mail."""
    take_turn()
    for subscription in subscriptions.all():
        person = subscription.person
        record("subscription.ended", actor=person, subject=subscription, about=person)
        subscription.delete()


def subscriptions_behind(token: str) -> QuerySet[Subscription]:
    """Raises BadSignature if the link is not one of ours."""
    person, numbers = signing.Signer(salt=_SALT).unsign_object(token)
    return Subscription.objects.filter(person=person, pk__in=numbers)


def mail_subscribers(edition: Edition) -> None:
    notice = edition.announcement
    # Those who were told of an earlier edition must hear that it has changed.
    editions = notice.editions.filter(number__lte=edition.number)
    codes = {code for codes in editions.values_list("index_codes", flat=True) for code in codes}
    wanted = Q(index=None) | Q(index__code__in=codes) if edition.index_codes else Q()
    by_person: dict[User, list[int]] = defaultdict(list)
    for subscription in Subscription.objects.filter(wanted).select_related("person"):
        if notice.kind in subscription.kinds:
            by_person[subscription.person].append(subscription.pk)
    for person, numbers in by_person.items():
        reader = Reader(Viewer(person))
        if has_role(person, *Role) and reader.may_read(edition):
            _send(person, reader.shown(notice, edition), numbers)


def _send(person: User, shown: Shown, subscriptions: list[int]) -> None:
    token = signing.Signer(salt=_SALT).sign_object([person.pk, subscriptions])
    leave = mail.absolute_url(reverse("unsubscribe", args=[token]))
    context = {"shown": shown, "body": unescaped(shown.body), "site": mail.absolute_url(""), "leave": leave}
    mail.send(
        [person.email],
        shown.headline,
        render_to_string("announcements/mail.txt", context),
        once=f"edition {shown.edition.pk}",
        headers={"List-Unsubscribe": f"<{leave}>", "List-Unsubscribe-Post": "List-Unsubscribe=One-Click"},
    )
