from collections.abc import Iterator
from datetime import timedelta

from django.template.defaultfilters import pluralize
from django.urls import reverse

from governance.access import mail
from governance.access.duties import Duty
from governance.access.models import Role, User
from governance.access.permissions import has_role
from governance.audit import clock

TOKEN_WARNING = timedelta(days=14)


def duties_of(person: User) -> Iterator[Duty]:
    for token in person.tokens.valid().filter(expires_on__lte=clock.today() + TOKEN_WARNING):
        yield Duty("API tokens that expire soon", token.name, reverse("account"), due=token.expires_on)
    if has_role(person, Role.ADMIN) and (first := mail.undelivered().first()):
        count = mail.undelivered().count()
        title = f"{count:,} message{pluralize(count)} could not be sent"
        yield Duty("Mail", title, reverse("undelivered_mail"), first.error)
