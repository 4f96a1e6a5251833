"""Fills a site with indices and their history, up to the eve of the evening that is measured.

The site itself calculates and publishes the history of the first twenty indices, which divide the universe among them.
Each further index has the rules and names of one of those, and gets a copy of its rows, but for the older compositions.
"""

import json
from dataclasses import replace
from datetime import datetime

from django.db import connection, transaction

from calculations.definitions import schema
from calculations.market.dataset import Dataset
from governance.access.actions import add_person, create_first_admin
from governance.access.models import Role, TokenScope
from governance.access.tokens import make_token
from governance.audit import clock
from governance.audit.models import Job
from governance.catalogue.actions import add_family, add_version
from governance.catalogue.models import Constituent, Index, Version, rulebook_of
from governance.marketdata.actions import take_in
from governance.publication.closing import close_family
from governance.publication.models import CheckedBatch, HoldingsChunk, Level, Rebalance, Standing
from tests.benchmarks import world
from tests.benchmarks.markets import records

ORIGINALS = len(world.UNIVERSE) // world.COMPONENTS


def seed(count, years):
    """Gives a token that may send data."""
    clock.move_to(datetime.fromisoformat(f"{world.EVENING}T08:00Z"))
    market = world.history(years)
    start = market.prices.dates[0]
    _take_in(market, count, start)
    with transaction.atomic():
        families = [_add_family(number, start) for number in range(count)]
    for family in families[:ORIGINALS]:
        close_family(family)
    with transaction.atomic():
        indices = list(Index.objects.order_by("pk"))
        for number, index in enumerate(indices[ORIGINALS:]):
            _copy_history(indices[number % ORIGINALS], index)
    assert Standing.objects.filter(state=Standing.State.PUBLISHED, day=world.EVE.item()).count() == count
    Job.objects.all().delete()
    if connection.vendor == "postgresql":  # as autovacuum would have done over the years
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")
    return _token()


def _members(number):
    return world.UNIVERSE[number % ORIGINALS :: ORIGINALS]


def _has_list(number):
    return number % 2 == 0


def _take_in(market, count, start):
    rows = (
        {"list": world.code(number), "date": start, "instrument": name}
        for number in filter(_has_list, range(count))
        for name in _members(number)
    )
    take_in(None, replace(market, prices=Dataset().prices, components=records("components", rows)), "Records")
    for year in sorted(set(market.prices.dates.astype("datetime64[Y]"))):
        take_in(None, Dataset(prices=world.rows_of(market.prices, year, year + 1)), f"Prices of {year}")


def _add_family(number, start):
    selection = {"method": "fixed", "components": [{"instrument": name} for name in _members(number)]}
    rules = {
        "name": f"Benchmark {number}",
        "currency": "USD",
        "start": {"date": str(start), "level": 1000},
        "intraday": {"opens": "09:00", "closes": "21:00"},
        "base": {
            "block": "basket",
            "formula": "divisor",
            "return_type": "gross",
            "selection": {"method": "list", "name": world.code(number)} if _has_list(number) else selection,
            "weighting": {"method": "equal"},
            "rebalance": {"review": {"day": "last", "months": [3, 6, 9, 12]}},
        },
    }
    text = json.dumps({"format": 1, "name": f"Family {number:04}", "indices": {world.code(number): rules}})
    family = add_family(rulebook_of(text), clock.today())
    add_version(None, family, schema.Version(1, rulebook_of(text)), Version.Origin.IMPORTED, definition=text)
    return family


def _copy_history(original, index):
    previous = None
    for run in original.runs.all():
        own, run.pk, run.index, run.previous = run.pk, None, index, previous
        run.save(force_insert=True)
        for model in (Level, Rebalance):
            _copy_rows(model, f"run_id = {own}", index_id=index.pk, run_id=run.pk)
        _copy_rows(HoldingsChunk, f"run_id = {own} AND last_day >= '{run.until}'", index_id=index.pk, run_id=run.pk)
        previous = run
    for model in (Standing, CheckedBatch, Constituent):
        _copy_rows(model, f"index_id = {original.pk}", index_id=index.pk)


def _copy_rows(model, where, **changed):
    table, columns = model._meta.db_table, [field.column for field in model._meta.fields if field.column != "id"]
    values = ", ".join(str(changed.get(column, f'"{column}"')) for column in columns)
    names = ", ".join(f'"{column}"' for column in columns)
    with connection.cursor() as cursor:
        cursor.execute(f"INSERT INTO {table} ({names}) SELECT {values} FROM {table} WHERE {where}")


def _token():
    password = "a long benchmark password"
    admin = create_first_admin(email="admin@example.com", name="Admin", password=password)
    staff = add_person(admin, email="staff@example.com", name="Staff", roles=[Role.STAFF], password=password)
    return make_token(staff, name="Benchmark", scopes=[TokenScope.DATA], expires_on=(world.EVENING + 7).item())
