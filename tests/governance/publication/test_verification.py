"""What is stored can't be changed, and a change behind the database's back is named."""

import pytest
from django.db import IntegrityError, transaction

from calculations.market import exchanges
from governance.audit.faults import Fault
from governance.audit.log import verify_seals
from governance.publication.verification import verify_levels
from tests.support.database import drop_triggers, sql
from tests.support.indices import load_closes

WEDNESDAY = "day = '2024-01-10' AND index_id = (SELECT id FROM catalogue_index WHERE code = 'PAIR')"


@pytest.mark.parametrize("table", ["publication_level", "publication_run", "marketdata_batch", "catalogue_version"])
def test_raw_sql_can_neither_update_nor_delete(pair, table):
    key = "number" if table == "marketdata_batch" else "id"
    for statement in (f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}"):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            sql(statement)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (f"UPDATE publication_level SET published = '104.01' WHERE {WEDNESDAY}", "PAIR on 2024-01-10 is 104.01"),
        (f"UPDATE publication_level SET unrounded = 104.001 WHERE {WEDNESDAY}", "PAIR on 2024-01-10 is 104.00"),
        (f"UPDATE publication_level SET version = 2 WHERE {WEDNESDAY}", "PAIR on 2024-01-10 has been changed"),
        (f"DELETE FROM publication_level WHERE {WEDNESDAY}", "PAIR on 2024-01-10 is missing"),
        ("DELETE FROM publication_holdingschunk", "compositions of PAIR from 2024-01-08 is missing"),
        ("UPDATE publication_rebalance SET turnover = 0", "rebalance of PAIR on 2024-01-08 has been changed"),
        ("UPDATE publication_run SET last_batch = 0", "of PAIR has been changed"),
        ("DELETE FROM marketdata_batch", "data batch 1, recorded in audit entry .* is missing"),
        ("UPDATE catalogue_version SET summary = 'x'", "version 1 of Pair has been changed"),
    ],
)
def test_verify_names_a_changed_or_removed_row(pair, statement, words):
    assert verify_levels() == "Levels: 10 reproduced, from 2 runs"
    drop_triggers()
    sql(statement)
    with pytest.raises(Fault, match=words):
        (verify_seals(), verify_levels())


def test_a_level_is_reproduced_from_the_data_and_calendar_of_its_own_time(pair, monkeypatch):
    load_closes("2024-01-10", AAA=60)
    monkeypatch.setattr(exchanges, "_library_year", lambda *_: pytest.fail("The recorded days must do"))
    assert verify_levels() == "Levels: 10 reproduced, from 2 runs"
