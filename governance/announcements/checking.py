"""The second person's check, which publishes a draft at once or at its time."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from calculations.market.layers import Layer
from governance.access.models import Policy, Role, User
from governance.access.permissions import has_role, require_role
from governance.announcements.editions import publish
from governance.announcements.events import BY_HAND, as_dataset
from governance.announcements.markup import one_line
from governance.announcements.models import Announcement, Draft
from governance.announcements.preview import Preview
from governance.audit import clock
from governance.audit.log import record, take_turn
from governance.marketdata.actions import add_batch


def may_check(person: User, draft: Draft) -> bool:
    return has_role(person, Role.STAFF) and (not _is_author(person, draft) or Policy.current().one_person_mode)


@transaction.atomic
def check(actor: User, notice: Announcement, fingerprint: str, short_reason: str = "") -> Announcement:
    """`fingerprint` names what was shown. `short_reason` is for a notice that has become short while it waited."""
    require_role(actor, Role.STAFF)
    take_turn()
    if not (draft := Draft.objects.filter(announcement=notice, checked_by=None).first()):
        raise ValidationError("That draft has been checked or discarded meanwhile.")
    if not may_check(actor, draft):
        raise PermissionDenied("You had a hand in this draft, so another staff member must check it.")
    preview = Preview(draft)
    if fingerprint != preview.fingerprint:
        raise ValidationError("The draft has changed since you opened it. Read it again before you check it.")
    preview.require_sound()
    if preview.lacks_reason:
        if not (reason := one_line(short_reason)):
            raise ValidationError({"short_reason": "The notice has become short while it waited. Say why."})
        preview.edition.short_reason = reason
    draft.checked_by = actor
    after: dict[str, object] = {"fingerprint": fingerprint}
    after |= {"publish at": draft.publish_at} if draft.publish_at else {}
    after |= {"one-person mode": True} if _is_author(actor, draft) else {}
    record("notice.checked", actor=actor, subject=notice, after=after)
    if draft.publish_at and draft.publish_at > clock.now():
        draft.save()
    else:
        _publish(preview, actor)
    return draft.announcement


def publish_due() -> None:
    due = Draft.objects.filter(checked_by__isnull=False, publish_at__lte=clock.now())
    for number in list(due.order_by("publish_at").values_list("pk", flat=True)):
        with transaction.atomic():
            take_turn()
            if draft := due.filter(pk=number).first():
                _publish(Preview(draft), None)


def _publish(preview: Preview, actor: User | None) -> None:
    draft, edition = preview.draft, preview.edition
    assert draft.checked_by is not None
    edition.checked_by, edition.is_self_checked = draft.checked_by, _is_author(draft.checked_by, draft)
    if preview.changes_data:
        added, withdrawn = (as_dataset(*filter(None, [event])) for event in (preview.event, preview.replaces))
        source = f"{BY_HAND}{', in one-person mode' if edition.is_self_checked else ''}: notice {draft.pk}"
        add_batch(actor, Layer(added, withdrawn), source, draft.note or edition.title)
    publish(preview.notice, edition, actor)
    Draft.objects.filter(pk=draft.pk).delete()


def _is_author(person: User, draft: Draft) -> bool:
    return draft.authors.filter(pk=person.pk).exists()
