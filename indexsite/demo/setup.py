from pathlib import Path

from django.db import transaction

from calculations.definitions.files import built_in
from governance.access.actions import add_organisation, set_organisation
from governance.audit import clock
from governance.audit.background import enqueue
from governance.catalogue.actions import import_family
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.models import Family, Scope
from indexsite.demo.accounts import account, create_accounts


@transaction.atomic
def prepare(data: Path | None) -> None:
    """Add what the demo still lacks. `data` is the user's folder, or None for simulated data.

    This runs at every start and before the site answers, so slow work belongs in a job.
    """
    create_accounts()
    if data:
        enqueue("demo.take_folder", folder=str(data))
        return
    enqueue("demo.feed")
    if not Family.objects.exists():
        for methodology in built_in().values():
            license_to_client(import_family(account("Admin"), methodology, may_lie_ahead=True))


def license_to_client(family: Family) -> None:
    admin, client = account("Admin"), account("Client")
    if client.organisation is None:
        set_organisation(admin, client, add_organisation(admin, name="Client firm"))
    assert client.organisation
    grant_licence(admin, client.organisation, family, list(Scope), clock.today())
