"""Who may do what. The functions take `request.user` as it comes, signed in or not."""

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from governance.access.models import Role, User

Visitor = AbstractBaseUser | AnonymousUser
# The administrator's own people, who see every index.
INSIDERS = (Role.STAFF, Role.COMMITTEE, Role.ADMIN)


def has_role(visitor: Visitor, *roles: Role) -> bool:
    """Whether the visitor holds at least one of `roles`."""
    return isinstance(visitor, User) and not set(roles).isdisjoint(visitor.roles)


def is_insider(visitor: Visitor) -> bool:
    return has_role(visitor, *INSIDERS)


def require_role(visitor: Visitor, *roles: Role) -> None:
    if not has_role(visitor, *roles):
        raise PermissionDenied(f"This needs the role {' or '.join(role.label.lower() for role in roles)}.")
