"""Asking for an evidence pack, and taking it."""

from datetime import date, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Max, Min

from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.catalogue.models import Index, Scope
from governance.catalogue.visibility import Viewer
from indexsite.accounting.evidence.reach import may_have_data
from indexsite.accounting.models import EvidencePack

PACKS_A_DAY = 20


@transaction.atomic
def request_pack(person: User, index: Index, first: date | None = None, last: date | None = None) -> EvidencePack:
    require_role(person, *Role)
    Viewer(person).require(index, Scope.LEVELS)
    levels = index.levels.filter(day__range=(first or date.min, last or date.max)).latest_revisions()
    period = levels.aggregate(first=Min("day"), last=Max("day"))
    if period["first"] is None:
        raise ValidationError(f"{index.code} has no level in that period.")
    take_turn()
    own = EvidencePack.objects.filter(person=person, asked_at__gt=clock.now() - timedelta(days=1))
    if twin := own.filter(index=index, state=EvidencePack.State.BUILDING, **period).first():
        return twin
    if own.count() >= PACKS_A_DAY:
        raise ValidationError(f"You have asked for {PACKS_A_DAY} packs within a day. Ask again tomorrow.")
    pack = EvidencePack.objects.create(person=person, index=index, asked_at=clock.now(), **period)
    record("evidence.requested", actor=person, subject=pack, about=index)
    enqueue("accounting.build_evidence_pack", pack=pack.pk)
    return pack


def require_licence_for(viewer: Viewer, pack: EvidencePack) -> None:
    """A licence can end between the building and the download."""
    viewer.require(pack.index, Scope.LEVELS)
    if pack.has_data and not may_have_data(viewer, pack.index):
        raise PermissionDenied("This pack holds prices, which your licence no longer covers. Ask for a new one.")
