from collections.abc import Iterator

from django.db.models import Q

from calculations.problems import Problem
from governance.access.duties import Duty
from governance.access.models import Role, User
from governance.access.permissions import has_role
from governance.marketdata.models import Upload
from governance.marketdata.uploads import SENDERS


def duties_of(person: User) -> Iterator[Duty]:
    """One's own open uploads and, for staff, those that came with nobody watching."""
    if not has_role(person, *SENDERS):
        return
    whose = Q(sent_by=person)
    if has_role(person, Role.STAFF):
        whose |= ~Q(channel=Upload.Channel.PAGE)
    uploads = Upload.objects.filter(whose).defer("preview")
    for upload in uploads.filter(state=Upload.State.REFUSED)[:20]:
        yield Duty("Refused data", upload.source, upload.get_absolute_url(), str(Problem(**upload.problems[0])))
    for upload in uploads.filter(state=Upload.State.PREVIEWED)[:20]:
        yield Duty("Data to accept", upload.source, upload.get_absolute_url(), "It doesn't count until it is accepted.")
