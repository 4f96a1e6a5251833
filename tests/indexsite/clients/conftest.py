from datetime import date

import pytest

from governance.access.actions import add_organisation, set_organisation
from governance.catalogue.licensing.actions import grant_licence
from governance.catalogue.models import Index
from governance.publication.corrections import actions
from governance.publication.models import Correction
from tests.support.indices import PAIR, add_family, load, load_closes

EVENTS = "ex_date,instrument,type,amount,currency,ratio,other\n"


@pytest.fixture
def license(cast, client):
    """`license("PAIR", "prices")` signs the client in, with those scopes of that index's family."""
    set_organisation(cast.admin, cast.client, add_organisation(cast.admin, name="Client firm"))

    def grant(code, *scopes, until=None):
        family = Index.objects.get(code=code).family
        grant_licence(cast.admin, cast.client.organisation, family, scopes, date(2024, 1, 1), until)
        client.force_login(cast.client)

    return grant


@pytest.fixture
def restate(cast, run_jobs):
    def by_two_staff():
        run_jobs()
        correction = Correction.objects.get(state="open")
        actions.propose_restatement(cast.staff, correction, correction.revision, "A close was wrong.")
        actions.agree_to_restate(cast.other_staff, correction, correction.revision)
        run_jobs()
        return Correction.objects.get(pk=correction.pk)

    return by_two_staff


@pytest.fixture
def top(pair, tick):
    """TOP holds AAA and BBB. On Tuesday the 16th it has chosen BBB and CCC, for the close of the 18th."""
    load(universe="date,instrument,size\n2024-01-08,AAA,3\n2024-01-08,BBB,2\n2024-01-08,CCC,1\n")
    load(universe="date,instrument,size\n2024-01-16,AAA,1\n2024-01-16,BBB,2\n2024-01-16,CCC,3\n")
    schedule = "{review: {day: tuesday, nth: 3}, adopt_after_days: 2}"
    rules = f"{{method: ranked, rank_by: size, count: 2}}\n      rebalance: {schedule}"
    add_family(PAIR.replace("PAIR", "TOP").replace(PAIR.split("selection: ")[1].splitlines()[0], rules))
    tick("2024-01-13T13:00Z")
    load_closes("2024-01-16", AAA=56, BBB=26, CCC=12)
    tick("2024-01-16T22:00Z")
    return Index.objects.get(code="TOP")
