from functools import partial

from django.conf import settings
from django.http import HttpRequest

from governance.access.actions import has_admin
from indexsite.demo.accounts import offered_accounts
from indexsite.navigation import menus


def frame(request: HttpRequest) -> dict[str, object]:
    """What base.html and the sign-in page need. A template calls the functions only if it uses them."""
    return site_notice() | {"menus": partial(menus, request), "has_admin": has_admin, "demo_accounts": offered_accounts}


def site_notice() -> dict[str, object]:
    """The part that needs no database, for the page that says that something is broken."""
    return {"demo": settings.DEMO, "demo_has_own_data": bool(settings.DEMO_DATA)}
