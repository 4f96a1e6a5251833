from governance.access.models import Role, User
from governance.access.permissions import has_role
from governance.audit import clock
from governance.catalogue.models import Download, Index, Licence
from governance.catalogue.visibility import Viewer


def log_download(viewer: Viewer, index: Index, what: str) -> None:
    """Call it for any download. It is logged only if a client made it, with a licence for the index's family."""
    person = viewer.visitor
    if not isinstance(person, User) or not person.organisation_id:
        return
    if viewer.is_insider or not has_role(person, Role.CLIENT):
        return
    if Licence.objects.in_force().filter(organisation=person.organisation_id, family=index.family_id).exists():
        Download.objects.create(
            organisation_id=person.organisation_id, person=person, index=index, what=what, at=clock.now()
        )
