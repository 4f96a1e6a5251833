"""API tokens: making and revoking one, and knowing its bearer."""

from collections.abc import Collection
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from governance.access.keys import hash_of, new_key
from governance.access.models import Role, Token, TokenScope, User
from governance.access.permissions import INSIDERS, has_role, require_role
from governance.audit import clock
from governance.audit.log import record, take_turn

_ROLES_FOR = {
    TokenScope.READ: tuple(Role),
    TokenScope.DATA: (Role.STAFF, Role.ADMIN),
    TokenScope.ANNOUNCE: (Role.STAFF,),
    TokenScope.GOVERN: INSIDERS,
}


def scopes_open_to(person: User) -> list[TokenScope]:
    return [scope for scope, roles in _ROLES_FOR.items() if has_role(person, *roles)]


@transaction.atomic
def make_token(owner: User, *, name: str, scopes: Collection[TokenScope], expires_on: date) -> str:
    """Gives the secret, which can't be had again."""
    take_turn()
    require_role(owner, *Role)
    if not scopes:
        raise ValidationError({"scopes": "A token needs at least one scope."})
    if beyond := set(scopes).difference(scopes_open_to(owner)):
        raise ValidationError({"scopes": f"Your roles don't allow the scope {', '.join(sorted(beyond))}."})
    if expires_on < clock.today():
        raise ValidationError({"expires_on": "That day has passed."})
    secret = f"ixs_{new_key()}"
    terms = {"scopes": sorted(scopes), "expires_on": expires_on}
    token = Token.objects.create(owner=owner, name=name, hash=hash_of(secret), made_at=clock.now(), **terms)
    record("token.made", actor=owner, subject=token, about=owner, after=terms)
    return secret


@transaction.atomic
def revoke_token(actor: User, token: Token) -> None:
    take_turn()
    if actor != token.owner:
        require_role(actor, Role.ADMIN)
    if not Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now()):
        raise ValidationError("This token has been revoked already.")
    record("token.revoked", actor=actor, subject=token, about=token.owner)


class TokenAuthentication(BaseAuthentication):
    """A view that changes something names its `token_scope`, or no token can use it."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        kind, _, secret = request.headers.get("Authorization", "").partition(" ")
        if kind.lower() not in ("bearer", "token"):
            return None
        if not (token := Token.objects.valid().select_related("owner").filter(hash=hash_of(secret.strip())).first()):
            raise AuthenticationFailed("This token is unknown, has expired or was revoked.")
        view = (request.parser_context or {}).get("view")
        needed = TokenScope.READ if request.method in SAFE_METHODS else getattr(view, "token_scope", None)
        if needed not in token.scopes:
            raise PermissionDenied(
                f"This needs a token with the scope {needed}." if needed else "No token may do this."
            )
        if token.last_used_on != clock.today():
            Token.objects.filter(pk=token.pk).update(last_used_on=clock.today())
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
