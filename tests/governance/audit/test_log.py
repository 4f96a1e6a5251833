from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from django.db.transaction import TransactionManagementError

from governance.audit.faults import Fault
from governance.audit.log import record, verify_chain
from governance.audit.models import Entry
from tests.support.database import at_once, drop_triggers, sql

CAST_ENTRIES = 7


def test_an_entry_says_who_did_what_when_and_why(cast, move_clock):
    move_clock("2031-03-14T12:00Z")
    record("person.renamed", actor=cast.admin, subject=cast.staff, before={"a": 1}, after={"a": 2}, reason="A typo")
    entry = Entry.objects.last()
    assert (entry.actor, entry.action, entry.at.date()) == (cast.admin, "person.renamed", date(2031, 3, 14))
    assert (entry.subject_type, entry.subject_id, entry.subject_name) == ("access.user", str(cast.staff.pk), "Staff")
    assert (entry.before, entry.after, entry.reason) == ({"a": 1}, {"a": 2}, "A typo")
    assert verify_chain() == f"Audit log: 8 entries, head {entry.hash}"


def test_values_hash_the_same_after_the_database_has_stored_them(cast):
    awkward = {"z": 1e22, "b": -0.0, "c": 1e-9, "d": date(2020, 1, 2), "e": Decimal("1.10"), "é": ("×", {10: 1, 9: 2})}
    entry = record("test.stored", actor=None, subject=cast.staff, after=awkward)
    assert verify_chain().endswith(entry.hash)


def test_an_entry_goes_when_its_transaction_does(cast):
    head = verify_chain()
    with transaction.atomic():
        record("test.undone", actor=None, subject=cast.staff)
        transaction.set_rollback(True)
    assert verify_chain() == head


def test_an_entry_needs_a_transaction(transactional_db, cast):
    with pytest.raises(TransactionManagementError):
        record("test.loose", actor=None, subject=cast.staff)


def test_an_action_needs_a_dotted_name(cast):
    with pytest.raises(ValueError, match="dotted name"):
        record("Renamed a person", actor=None, subject=cast.staff)


def test_writers_at_the_same_moment_make_one_chain(transactional_db, cast):
    def write():
        for _ in range(15):
            with transaction.atomic():
                record("test.raced", actor=None, subject=cast.staff)

    at_once(*[write] * 4)
    assert verify_chain().startswith(f"Audit log: {CAST_ENTRIES + 60} entries")


@pytest.mark.parametrize(
    ("tampering", "fault"),
    [
        *[
            (f"UPDATE audit_entry SET {change} WHERE number = 3", r"entry 3 \(.*\) has been changed")
            for change in [
                "format = 2",
                "at = '2020-01-01 00:00:00'",
                "action = 'x.y'",
                "actor_id = NULL",
                "actor_name = 'x'",
                "subject_type = 'x'",
                "subject_id = 'x'",
                "subject_name = 'x'",
                """"before" = '{"a": 1}'""",
                """"after" = '{}'""",
                "reason = 'x'",
                "previous_hash = 'x'",
            ]
        ],
        ("DELETE FROM audit_entry WHERE number = 1", "entry 1 is missing"),
        ("DELETE FROM audit_entry WHERE number = 3", "entry 3 is missing"),
        ("DELETE FROM audit_entry WHERE number >= 6", "entry 6 is missing"),
        ("DELETE FROM audit_chainhead", "entry 1 stands after the recorded end"),
    ],
)
def test_tampering_is_named(cast, tampering, fault):
    drop_triggers()
    sql(tampering)
    with pytest.raises(Fault, match=fault):
        verify_chain()


@pytest.mark.parametrize(
    ("number", "fault"), [(3, "doesn't follow from entry 3"), (CAST_ENTRIES, "entry 7 .* changed")]
)
def test_an_edit_with_a_fresh_hash_is_named(cast, number, fault):
    drop_triggers()
    entry = Entry.objects.get(number=number)
    entry.reason = "edited"
    entry.hash = entry.content_hash()
    entry.save()
    with pytest.raises(Fault, match=fault):
        verify_chain()
