"""What a visitor may see of each index. Every page and route asks here."""

from collections import defaultdict
from functools import cached_property

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from governance.access.models import Role, User
from governance.access.permissions import Visitor, has_role, is_insider
from governance.catalogue.models import Index, Licence, Scope

_OPEN_TO_ALL = frozenset({Scope.LEVELS, Scope.WEIGHTS, Scope.INTRADAY})


class Viewer:
    def __init__(self, visitor: Visitor) -> None:
        self.visitor = visitor

    @cached_property
    def is_insider(self) -> bool:
        return is_insider(self.visitor)

    @cached_property
    def _licensed(self) -> dict[int, set[str]]:
        """The scopes that hold today, by family."""
        scopes: dict[int, set[str]] = defaultdict(set)
        if isinstance(self.visitor, User) and self.visitor.organisation_id and has_role(self.visitor, Role.CLIENT):
            for licence in Licence.objects.in_force().filter(organisation=self.visitor.organisation_id):
                scopes[licence.family_id].update(licence.scopes)
        return dict(scopes)

    def indices(self) -> QuerySet[Index]:
        """Those that the visitor may know of."""
        indices = Index.objects.select_related("family")
        if self.is_insider:
            return indices
        return indices.filter(~Q(access=Index.Access.PRIVATE) | Q(family__in=self._licensed))

    def index(self, code: str, scope: Scope | None = None) -> Index:
        index = get_object_or_404(self.indices(), code=code.upper())
        if scope:
            self.require(index, scope)
        return index

    def may(self, index: Index, scope: Scope) -> bool:
        is_open = index.access == Index.Access.PUBLIC and scope in _OPEN_TO_ALL
        return is_open or self.is_insider or scope in self._licensed.get(index.family_id, ())

    def require(self, index: Index, scope: Scope) -> None:
        if not self.may(index, scope):
            raise PermissionDenied(f"The {scope.label.lower()} of {index.code} are for licensed clients.")
