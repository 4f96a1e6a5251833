"""Every route, walked as every role. A route that is not in the table fails the test."""

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse

from governance.access.models import Invitation, Mail
from tests.support.world import NEVER_OUTSIDE, RESTRICTED, build_world

ADMIN, STAFF, COMMITTEE, OWNER = {"admin"}, {"staff"}, {"committee"}, {"licensed"}
SENDERS, INSIDERS = ADMIN | STAFF, ADMIN | STAFF | COMMITTEE
LICENSED = INSIDERS | OWNER
SIGNED_IN = LICENSED | {"client"}
ANYONE, NOBODY = SIGNED_IN | {"visitor"}, set()


def table(world, cast):
    """Who gets in, the routes' names, and their arguments. The index routes are those of a restricted index."""
    notice, unchecked, upload = world.correction.announcement.pk, world.unchecked.pk, world.upload
    return [
        (ANYONE, "home healthz readyz announcements announcements_feed consultations request_access"),
        (ANYONE, "api_indices api_announcements"),
        (ANYONE, "account_login account_logout account_inactive mfa_authenticate account_reset_password"),
        (ANYONE, "account_reset_password_done account_reset_password_from_key_done"),
        (ANYONE, "account_reset_password_from_key", "1", "unknown"),
        (ANYONE, "index index_methodology index_announcements index_history api_versions intraday_panel", "PAIR"),
        (ANYONE, "index_version", "PAIR", 2),
        (ANYONE, "index_version_file", "PAIR", 2, "pdf"),
        (ANYONE, "announcement api_announcement", notice),
        (ANYONE, "announcement_version api_announcement_version", notice, 1),
        (ANYONE, "consultation", world.consulted.pk),
        (ANYONE, "minute", world.decided.pk),
        (LICENSED, "index_composition index_downloads api_levels api_composition api_intraday", "PAIR"),
        (LICENSED, "index_rebalance", "PAIR", "2024-01-08"),
        (ANYONE, "compare api_docs api_schema"),
        (ANYONE, "index_statement", "PAIR"),
        (LICENSED, "index_levels index_factsheet index_evidence api_evidence", "PAIR"),
        (LICENSED, "api_closing_file api_opening_file api_pro_forma_file api_actions_file", "PAIR"),
        (LICENSED, "index_explanation api_explanation", "PAIR", "2024-01-12"),
        (LICENSED, "api_several_levels?index=PAIR api_several_compositions?index=PAIR"),
        (LICENSED, "index_risk", "CALM"),
        (OWNER, "api_evidence_pack api_evidence_file", world.pack.pk),
        (LICENSED, "complaint", world.complaint.pk),
        (SIGNED_IN, "inbox account new_token subscriptions complaints account_change_password"),
        (SIGNED_IN, "account_reauthenticate mfa_reauthenticate mfa_activate_totp mfa_generate_recovery_codes"),
        (ANYONE, "account_set_password mfa_index"),  # which only redirect
        (SIGNED_IN, "subscription_end", world.subscription.pk),
        (OWNER | ADMIN, "revoke_token", world.licensed.tokens.get().pk),
        (INSIDERS, "operations calendar corrections proposals methodologies policies trail trail_export api_proposals"),
        (INSIDERS, "data data_sources data_instruments data_series_list data_events data_batches closures"),
        (INSIDERS, "data_instrument?code=CCC notice_desk"),
        (INSIDERS, "data_series?name=CCC", "prices"),
        (INSIDERS, "data_batch job_progress", 1),
        (INSIDERS, "data_upload api_data_upload", upload.pk),
        (INSIDERS, "data_original", upload.pk, upload.files.get().pk),
        (INSIDERS, "index_reviews", "OPEN"),
        (INSIDERS, "correction", world.correction.pk),
        (INSIDERS, "proposal api_proposal", world.draft.pk),
        (INSIDERS, "proposal_pdf", world.decided.pk),
        (INSIDERS, "proposal_action", world.draft.pk, "comment"),
        (INSIDERS, "methodology", world.family.pk),
        (INSIDERS, "methodology_review", world.review.pk),
        (INSIDERS, "notice_draft", unchecked),
        (SENDERS, "data_describe api_data"),
        (SENDERS, "data_source_forget", world.source.pk),
        (SENDERS, "propose", world.family.pk, "adjustment"),
        (STAFF, "settle_hold data_override api_quotes api_notice_drafts notice_new?kind=general"),
        (STAFF, "notice_edit notice_discard api_notice_draft api_notice_check", unchecked),
        (STAFF, "notice_withdraw api_notice_withdrawal", notice),
        (COMMITTEE, "proposal_vote api_proposal_votes", world.draft.pk),
        (ADMIN, "people invite undelivered_mail organisations methodology_start component_list"),
        (ADMIN, "propose_policy preview_guideline"),
        (ADMIN, "proposal_edit api_proposal_submission", world.draft.pk),
        (ADMIN, "methodology_action", world.family.pk, "amend"),
        (ADMIN, "person remove_person restore_person reset_two_factor", cast.other_staff.pk),
        (ADMIN, "renew_invitation withdraw_invitation", Invitation.objects.get().pk),
        (
            ADMIN,
            "discard_mail",
            Mail.objects.create(to="a@example.com", error="Refused", queued_at="2024-01-13T12:00Z").pk,
        ),
        (ADMIN, "organisation new_licence", world.licensed.organisation_id),
        (ADMIN, "licence", world.licence.pk),
        (ADMIN, "access_request", world.request.pk),
        # No role helps with these: they take a secret, a second factor, or a demo.
        (NOBODY, "accept_invitation unsubscribe", "unknown"),
        (NOBODY, "metrics demo_sign_in mfa_deactivate_totp mfa_view_recovery_codes"),
    ]


@pytest.fixture
def world(cast, tick, move_clock):
    move_clock("2024-01-13T12:00Z")
    return build_world(cast, tick)


@pytest.fixture
def routes(world, cast):
    return [
        (who, *name.partition("?")[::2], arguments)
        for who, names, *arguments in table(world, cast)
        for name in names.split()
    ]


@pytest.fixture
def people(world, cast):
    named = {"admin": cast.admin, "staff": cast.staff, "committee": cast.committee[0], "client": cast.client}
    return named | {"licensed": world.licensed, "visitor": None}


def visit(person, path):
    """By GET, or by POST if that is all it takes. Whatever that changes is undone."""
    client = Client()
    with transaction.atomic():
        if person:
            client.force_login(person)
        answer = client.get(path)
        if answer.status_code == 405:
            answer = client.post(path, {"revision": 1, "digest": "none", "choice": "for", "fingerprint": "none"})
        answer.body = answer.getvalue().decode(errors="replace")
        transaction.set_rollback(True)
    return answer


def gets_in(answer):
    assert answer.status_code < 500
    return answer.status_code not in (401, 403, 404, 410) and "/sign-in/?next=" not in answer.get("Location", "")


def names_in(patterns):
    for pattern in patterns:
        yield from names_in(pattern.url_patterns) if hasattr(pattern, "url_patterns") else [pattern.name]


def test_each_role_gets_in_where_the_table_says_and_learns_nothing_else(routes, people):
    faults = sorted({name for _, name, _, _ in routes} ^ set(names_in(get_resolver().url_patterns)))
    for who, name, query, arguments in routes:
        path = f"{reverse(name, args=arguments)}?{query}"
        for role, person in people.items():
            answer = visit(person, path)
            if gets_in(answer) != (role in who):
                faults.append(f"{role} gets {answer.status_code} at {path}")
            faults += leaks(role, path, answer)
    assert not faults, "\n".join(faults)


def test_a_private_index_is_not_found_and_a_public_one_keeps_its_prices(routes, people):
    faults = []
    for who, name, query, arguments in (route for route in routes if route[3][:1] == ["PAIR"]):
        for role in ANYONE - INSIDERS:
            hidden, missing, public = (
                visit(people[role], f"{reverse(name, args=[code, *arguments[1:]])}?{query}")
                for code in ("HUSH", "NONE", "OPEN")
            )
            if (hidden.status_code, hidden.body.replace("HUSH", "NONE").count("\n")) != (
                missing.status_code,
                missing.body.count("\n"),
            ):
                faults.append(f"{role} can tell a private index from none at {name}")
            faults += leaks(role, f"{name} of OPEN", public)
            assert hidden.status_code in (401, 404) or (who != ANYONE and not gets_in(hidden))
    assert not faults, "\n".join(faults)


def test_the_words_that_must_not_leak_are_there_for_insiders(routes, people, world):
    seen = "".join(
        visit(people["staff"], f"{reverse(name, args=arguments)}?{query}").body for _, name, query, arguments in routes
    )
    seen += visit(people["staff"], world.consulted.get_absolute_url()).body
    assert [word for word in (*RESTRICTED[:2], *NEVER_OUTSIDE) if word not in seen] == []


def leaks(role, path, answer):
    secret = () if role in INSIDERS else NEVER_OUTSIDE if role in OWNER else NEVER_OUTSIDE + RESTRICTED
    found = [f"{role} learns {word} at {path}" for word in secret if word in answer.body]
    # What one person may see must not be kept by a cache for the next.
    control = answer.get("Cache-Control", "")
    if any(word in answer.body for word in NEVER_OUTSIDE + RESTRICTED) and "private" not in control:
        found.append(f"a shared cache could keep what {role} gets at {path}")
    return found
