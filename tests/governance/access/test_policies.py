import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from governance.access.actions import create_first_admin, set_roles
from governance.access.models import Policy
from governance.access.policies import NeedsCommittee, apply_policies, faults, set_policies, weakenings
from governance.audit.models import Entry


@pytest.mark.parametrize(
    ("name", "weaker", "stronger"),
    [
        ("consultation_days", 27, 29),
        ("voting_days", 13, 15),
        ("quorum", 2, 4),
        ("notice_days", 13, 15),
        ("termination_notice_days", 59, 61),
        ("component_notice_days", 1, 3),
        ("event_notice_days", 1, 3),
        ("restatement_days", 3, 1),
        ("review_months", 13, 11),
        ("one_person_mode", True, False),
        ("two_factor_admin", False, True),
        ("two_factor_committee", False, True),
    ],
)
def test_which_way_each_policy_weakens(db, name, weaker, stronger):
    assert weakenings(Policy().values() | {name: weaker}) == [name]
    assert weakenings({name: stronger}) == []


def test_values_out_of_bounds_or_of_the_wrong_kind_are_faults():
    assert faults(Policy().values()) == {}
    bad = {"quorum": 0, "voting_days": "14", "notice_days": True, "one_person_mode": 1, "id": 2, "review_months": 37}
    assert faults(bad).keys() == bad.keys()


def test_an_admin_tightens_a_policy_and_the_log_has_only_what_changed(cast):
    set_policies(cast.admin, {"quorum": 4, "voting_days": 14}, "A larger committee")
    entry = Entry.objects.last()
    assert (entry.before, entry.after, entry.reason) == ({"quorum": 3}, {"quorum": 4}, "A larger committee")
    assert Policy.current().quorum == 4


def test_a_change_needs_an_admin_a_reason_and_sound_values(cast):
    with pytest.raises(PermissionDenied):
        set_policies(cast.committee[0], {"quorum": 4}, "Why not")
    with pytest.raises(ValidationError, match="Say why"):
        set_policies(cast.admin, {"quorum": 4}, " ")
    with pytest.raises(ValidationError, match="from 1 to 25"):
        set_policies(cast.admin, {"quorum": 26}, "Everyone")


def test_taking_the_committee_away_is_no_way_to_weaken(cast):
    for member in cast.committee:
        set_roles(cast.admin, member, [])
    with pytest.raises(NeedsCommittee, match="one-person mode"):
        set_policies(cast.admin, {"one_person_mode": True, "quorum": 4}, "Alone now")
    assert (Policy.current().one_person_mode, Policy.current().quorum) == (False, 3)
    apply_policies(None, {"one_person_mode": True}, "Approved")
    assert Policy.current().one_person_mode


def test_a_site_that_never_had_a_committee_may_weaken(db):
    admin = create_first_admin(email="admin@example.com", name="Admin", password=None)
    set_policies(admin, {"one_person_mode": True}, "Trying it")
    assert Policy.current().one_person_mode
