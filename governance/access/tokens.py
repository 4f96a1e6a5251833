"""API tokens: making one, and knowing its bearer."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import date

from django.db import transaction
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from governance.access.models import Role, Token, TokenScope, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.log import record


@transaction.atomic
def make_token(owner: User, *, name: str, scopes: Collection[TokenScope], expires_on: date) -> str:
    """Gives the secret, which can't be had again."""
    require_role(owner, *Role)
    secret = f"ixs_{secrets.token_urlsafe(32)}"
    terms = {"scopes": sorted(scopes), "expires_on": expires_on}
    token = Token.objects.create(owner=owner, name=name, hash=_hash(secret), made_at=clock.now(), **terms)
    record("token.made", actor=owner, subject=token, about=owner, after=terms)
    return secret


class TokenAuthentication(BaseAuthentication):
    """A view that changes something names its `token_scope`, or no token can use it."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        kind, _, secret = request.headers.get("Authorization", "").partition(" ")
        if kind.lower() not in ("bearer", "token"):
            return None
        valid = Token.objects.filter(revoked_at=None, expires_on__gte=clock.today(), owner__is_active=True)
        if not (token := valid.select_related("owner").filter(hash=_hash(secret.strip())).first()):
            raise AuthenticationFailed("This token is unknown, has expired or was revoked.")
        view = (request.parser_context or {}).get("view")
        needed = TokenScope.READ if request.method in SAFE_METHODS else getattr(view, "token_scope", None)
        if needed not in token.scopes:
            raise PermissionDenied(
                f"This needs a token with the scope {needed}." if needed else "No token may do this."
            )
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def _hash(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
