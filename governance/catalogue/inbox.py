from collections.abc import Iterator

from django.urls import reverse

from governance.access.duties import Duty
from governance.access.models import Role, User
from governance.access.permissions import has_role
from governance.audit import clock
from governance.catalogue.models import AccessRequest, Licence


def duties_of(person: User) -> Iterator[Duty]:
    if has_role(person, Role.ADMIN):
        yield from _of_admins()
    if has_role(person, Role.CLIENT):
        yield from _of_client(person)


def _of_admins() -> Iterator[Duty]:
    for asked in AccessRequest.objects.filter(state=AccessRequest.State.OPEN).select_related("index"):
        detail = f"{asked.name}, for {asked.index}" if asked.index else asked.name
        yield Duty("Requests for access", asked.firm, asked.get_absolute_url(), detail)
    ending = Licence.objects.in_force().filter(ends_on__lte=clock.today() + Licence.WARNING).order_by("ends_on")
    for licence in ending.select_related("organisation", "family"):
        if licence.ends_soon:
            title = f"{licence.organisation}: {licence.family}"
            yield Duty("Clients' licences that end soon", title, licence.get_absolute_url(), due=licence.ends_on)


def _of_client(person: User) -> Iterator[Duty]:
    licences = person.organisation.licences.in_force().select_related("family") if person.organisation else ()
    for licence in sorted(licences, key=lambda licence: not licence.ends_soon):
        index, scopes = licence.family.indices.all()[0], " · ".join(licence.scope_labels)
        if licence.ends_soon:
            renew = reverse("request_access", query={"index": index.code})
            yield Duty("Licences that end soon", f"Ask to renew {licence.family}", renew, scopes, licence.ends_on)
        else:
            yield Duty("Your licences", licence.family.name, index.get_absolute_url(), scopes)
