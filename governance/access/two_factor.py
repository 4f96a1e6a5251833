"""Who needs a second factor, and the gate that they meet until they have one."""

from collections.abc import Callable

from allauth.mfa.models import Authenticator
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from governance.access import mail
from governance.access.actions import end_sessions
from governance.access.models import Policy, Role, User
from governance.access.permissions import has_role, require_role
from governance.audit.log import record, require_reason, take_turn

_BEFORE_THE_GATE = {
    "mfa_activate_totp",
    "account_reauthenticate",
    "account_logout",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key",
    "account_reset_password_from_key_done",
}


def is_required(person: User) -> bool:
    """Not of the demo's one-click accounts, which have no first factor either."""
    return person.has_usable_password() and has_role(person, *Policy.current().two_factor_roles)


def is_set_up(person: User) -> bool:
    return bool(Authenticator.objects.filter(user=person, type=Authenticator.Type.TOTP).exists())


@transaction.atomic
def reset_two_factor(actor: User, person: User, reason: str) -> None:
    """For someone who has lost both their app and their recovery codes. Their password is still needed."""
    take_turn()
    require_role(actor, Role.ADMIN)
    if actor == person:
        raise PermissionDenied("Only another admin can reset your two-factor sign-in.")
    require_reason(reason, "Say why, and how you know who asked.")
    if not Authenticator.objects.filter(user=person).delete()[0]:
        raise ValidationError(f"{person} has no two-factor sign-in.")
    end_sessions(person)
    record("two_factor.reset", actor=actor, subject=person, reason=reason)
    body = f"{actor} reset your two-factor sign-in. Set it up again now:\n{mail.absolute_url(reverse('account'))}\n"
    mail.send([person.email], "Your two-factor sign-in was reset", body)


class TwoFactorGate:
    """Middleware, so that no page or route can forget it. A token has no session, and passes."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        return self.get_response(request)

    def process_view(self, request: HttpRequest, *_: object) -> HttpResponse | None:
        person = request.user
        if request.resolver_match and request.resolver_match.url_name in _BEFORE_THE_GATE:
            return None
        if not isinstance(person, User) or not is_required(person) or is_set_up(person):
            return None
        set_up = reverse("mfa_activate_totp")
        if request.path.startswith("/api/"):
            detail = f"Your role needs two-factor sign-in. Set it up at {mail.absolute_url(set_up)}"
            return JsonResponse({"code": "two_factor_required", "detail": detail}, status=403)
        return HttpResponseClientRedirect(set_up) if "HX-Request" in request.headers else redirect(set_up)
