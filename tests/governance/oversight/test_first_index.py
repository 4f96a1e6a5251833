"""An empty site leads its admin to a first index."""

from datetime import date

import pytest

from calculations.definitions.files import parse_definition
from governance.catalogue.editing import TEMPLATES
from governance.oversight.models import Proposal
from governance.oversight.pages.first_index import fitted
from tests.support.indices import load

INSTRUMENTS = "instrument,name,currency,exchange\nAAA,A,EUR,XETR\nBBB,B,EUR,XETR\nCCC,C,EUR,XETR\n"
# BBB begins last, AAA lacks that day, and CCC ends three weeks before the others.
PRICES = "date,AAA,BBB,CCC\n2024-01-08,10,,30\n2024-01-09,,20,30\n2024-01-10,10,20,30\n2024-01-31,11,21,\n"


def test_each_page_names_the_next_step_to_admins_alone(cast, client):
    client.force_login(cast.admin)
    assert '<a href="/data/">Upload price files</a>' in client.get("/").text
    load(instruments=INSTRUMENTS, prices=PRICES)
    assert '<a href="/methodologies/new/">Draft an index</a>' in client.get("/data/").text
    client.force_login(cast.staff)
    assert "your first index" not in client.get("/").text


def test_exchange_rates_are_a_step_only_for_several_currencies(cast, client):
    client.force_login(cast.admin)
    load(instruments=INSTRUMENTS.replace("B,EUR", "B,GBX"), prices=PRICES)
    assert ">Upload exchange rates</a>" in client.get("/").text
    load(fx="date,pair,rate\n2024-01-08,EURGBP,0.86\n")
    assert ">Draft an index</a>" in client.get("/").text


def test_a_basket_starts_on_the_sites_own_data_and_warns_of_prices_that_end(cast, client, run_jobs):
    load(instruments=INSTRUMENTS, prices=PRICES)
    client.force_login(cast.admin)
    client.post("/methodologies/new/", {"template": "fixed-basket"})
    run_jobs()
    launch = Proposal.objects.get()
    rules = parse_definition(launch.terms["definition"]).versions[0].rulebook.indices["NEW-BASKET"]
    assert (rules.currency, rules.start.date) == ("EUR", date(2024, 1, 10))
    page = client.get(launch.get_absolute_url()).text
    assert "AAA (33.34%), BBB (33.33%) and CCC (33.33%)" in page
    assert page.count("a price that no longer moves") == 1
    assert '>CCC</a> end on <time datetime="2024-01-10">' in page


@pytest.mark.parametrize("key", TEMPLATES)
def test_every_template_stays_valid(cast, key):
    assert fitted(TEMPLATES[key].text) == TEMPLATES[key].text
    load(instruments=INSTRUMENTS, prices=PRICES)
    assert len(parse_definition(fitted(TEMPLATES[key].text)).codes) == 1
