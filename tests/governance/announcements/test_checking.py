"""Draft, second check, schedule, revision and withdrawal."""

from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from governance.access.models import Mail, Policy
from governance.announcements import checking, drafting
from governance.announcements.inbox import duties_of
from governance.announcements.models import Draft, Edition
from governance.announcements.reviews import draft_review_notice, is_announced
from governance.announcements.sentences import SENTENCES
from governance.audit.log import verify_seals
from governance.audit.models import Entry, Job
from tests.governance.announcements.support import FRIDAY, TUESDAY, change, check, fingerprint, write

TEXT = {"title": "Office move", "body": "We stay.", "indices": []}


def test_only_another_staff_member_checks(cast):
    with pytest.raises(PermissionDenied):
        write(cast.admin)
    notice = write(cast.staff)
    assert [len(list(duties_of(person))) for person in (cast.staff, cast.other_staff, cast.admin)] == [0, 1, 0]
    assert list(Mail.objects.filter(subject="To check: Office move").values_list("to")) == [(cast.other_staff.email,)]
    for person in (cast.staff, cast.admin, cast.client):
        with pytest.raises(PermissionDenied):
            check(person, notice)
    shown = fingerprint(notice)
    edition = check(cast.other_staff, notice).latest
    assert (edition.number, edition.checked_by, edition.is_self_checked) == (1, cast.other_staff, False)
    with pytest.raises(ValidationError, match="checked or discarded meanwhile"):
        checking.check(cast.other_staff, notice, shown)


def test_an_editor_is_an_author_too(cast):
    notice = change(cast.other_staff, write(cast.staff), drafting.write_text, **TEXT)
    for person in (cast.staff, cast.other_staff):
        with pytest.raises(PermissionDenied):
            check(person, notice)


def test_in_one_person_mode_the_record_says_so(cast, client):
    Policy.objects.update_or_create(pk=1, defaults={"one_person_mode": True})
    notice = check(cast.staff, write(cast.staff))
    assert Entry.objects.get(action="notice.checked").after["one-person mode"] is True
    assert "Checked by its own author, in one-person mode" in client.get(notice.get_absolute_url()).text


def test_neither_a_check_nor_an_edit_is_taken_from_a_stale_page(cast):
    notice = write(cast.staff)
    shown, stamp, mine = fingerprint(notice), drafting.stamp_of(notice), drafting.next_draft(notice)
    change(cast.staff, notice, drafting.write_text, **TEXT)
    with pytest.raises(ValidationError, match="changed since you opened it"):
        checking.check(cast.other_staff, notice, shown)
    with pytest.raises(ValidationError, match="Someone has changed"):
        drafting.save_draft(cast.other_staff, mine, stamp)
    assert Draft.objects.get().body == "We stay."


def test_a_scheduled_notice_goes_out_at_its_time_and_an_edit_voids_its_check(cast, tick):
    tick("2024-01-16T08:00Z")
    noon = datetime(2024, 1, 16, 12, tzinfo=UTC)
    with pytest.raises(ValidationError, match="time has passed"):
        write(cast.staff, publish_at=noon.replace(hour=7))
    kept, edited = (check(cast.other_staff, write(cast.staff, title, publish_at=noon)) for title in ("Kept", "Edited"))
    change(cast.staff, edited, drafting.write_text, **TEXT, publish_at=noon)
    tick("2024-01-16T11:59Z")
    assert not Edition.objects.exists()
    tick("2024-01-16T12:00Z")
    assert list(Edition.objects.values_list("announcement", "checked_by")) == [(kept.pk, cast.other_staff.pk)]


def test_a_revision_and_a_withdrawal_are_new_versions(cast, client):
    notice = check(cast.other_staff, write(cast.staff))
    with pytest.raises(ValidationError, match="Say why it is revised"):
        change(cast.staff, notice, drafting.write_text, **TEXT)
    change(cast.staff, notice, drafting.write_text, **TEXT, note="The lease fell through.")
    assert "We stay." not in client.get(notice.get_absolute_url()).text
    check(cast.other_staff, notice)
    check(cast.staff, change(cast.other_staff, notice, drafting.write_withdrawal, note="No news after all."))

    assert "Withdrawn, and no longer applies" in client.get(notice.get_absolute_url()).text
    assert "We move." in client.get(f"{notice.get_absolute_url()}versions/1/").text
    with pytest.raises(ValidationError, match="withdrawn"):
        change(cast.staff, notice, drafting.write_text, **TEXT, note="Again")
    with pytest.raises(IntegrityError), transaction.atomic():
        Edition.objects.update(body="Rewritten")
    assert "3, all as the log recorded" in verify_seals()
    assert set(Entry.objects.filter(action__startswith="notice").values_list("action", flat=True)) <= SENTENCES.keys()


def test_a_review_is_drafted_once_replaced_if_it_changes_and_published_by_one_check(pair, cast, client):
    def draft(weight):
        return draft_review_notice(pair, TUESDAY, FRIDAY, ["CCC"], ["BBB"], {"AAA": weight, "CCC": 1 - weight})

    notice = draft(0.5)
    shown = fingerprint(notice)
    assert (draft(0.5), fingerprint(notice)) == (notice, shown)
    assert draft(0.25) == notice
    with pytest.raises(ValidationError, match="changed since"):
        checking.check(cast.staff, notice, shown)
    for refused in (drafting.next_draft, lambda notice: drafting.discard(cast.staff, notice)):
        with pytest.raises(ValidationError, match="review’s result"):
            refused(notice)
    assert not is_announced(pair, TUESDAY)
    assert client.get(notice.get_absolute_url()).status_code == 404

    tables = check(cast.staff, notice).latest.tables
    assert tables[2]["rows"] == [["CCC", "Share C", "75.0000%"], ["AAA", "Share A", "25.0000%"]]
    assert (is_announced(pair, TUESDAY), is_announced(pair, date(2024, 1, 17))) == (True, False)
    assert Job.objects.filter(name="publication.close", state="queued", arguments__family=pair.family_id).exists()
    draft(0.25)
    assert not Draft.objects.exists()
