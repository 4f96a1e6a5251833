"""The two menus at the top of every page and, on an empty site, the next step."""

from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from governance.access.models import Role, User
from governance.access.permissions import INSIDERS
from governance.oversight.pages.first_index import first_steps

_SITE = {
    "home": "Indices",
    "compare": "Compare",
    "announcements": "Announcements",
    "consultations": "Consultations",
    "api_docs": "API",
}
_WORK = {
    "inbox": ("Inbox", tuple(Role)),
    "operations": ("Operations", INSIDERS),
    "data": ("Data", INSIDERS),
    "notice_desk": ("Notices", (Role.STAFF,)),
    "proposals": ("Proposals", INSIDERS),
    "methodologies": ("Methodologies", INSIDERS),
    "complaints": ("Complaints", tuple(Role)),
    "people": ("People", (Role.ADMIN,)),
    "organisations": ("Clients", (Role.ADMIN,)),
    "policies": ("Policies", INSIDERS),
    "trail": ("Audit trail", INSIDERS),
    "subscriptions": ("Subscriptions", (Role.CLIENT,)),
    "account": ("Account", tuple(Role)),
}
# These pages lead on by themselves.
_ON_THE_WAY = ("/inbox/", "/methodologies/", "/proposals/", "/account/confirm/", "/account/two-factor/")


class Link(NamedTuple):
    label: str
    url: str
    is_current: bool


def menus(request: HttpRequest) -> dict[str, list[Link]]:
    user = getattr(request, "user", None)
    roles = set(user.roles) if isinstance(user, User) else set()
    work = {name: label for name, (label, allowed) in _WORK.items() if roles.intersection(allowed)}
    steps = first_steps(user) if isinstance(user, User) and not request.path.startswith(_ON_THE_WAY) else []
    ahead = [Link(step.title, step.url, step.url == request.path) for step in steps if not step.is_done]
    return {"site": _links(_SITE, request.path), "work": _links(work, request.path), "ahead": ahead}


def _links(labels: dict[str, str], path: str) -> list[Link]:
    urls = {label: reverse(name) for name, label in labels.items()}
    path = "/" if path.startswith("/indices/") else path
    return [Link(label, url, path == url or (url != "/" and path.startswith(url))) for label, url in urls.items()]
