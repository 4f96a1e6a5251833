from governance.access import mail
from governance.access.models import Role, User
from governance.announcements.models import Draft


def ask_for_check(draft: Draft) -> None:
    """Tells the staff who could check it, once for each edition however often its draft changes."""
    notice = draft.announcement
    checkers = User.objects.with_role(Role.STAFF).exclude(pk__in=draft.authors.all())
    mail.send(
        checkers.values_list("email", flat=True),
        f"To check: {draft.title}",
        f"A notice waits for its check.\n\n{mail.absolute_url(notice.get_absolute_url())}",
        once=f"check notice {notice.pk} after {notice.latest_id}",
    )
