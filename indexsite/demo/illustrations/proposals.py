"""The committee's work in the demo."""

import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.db import transaction

from governance.audit import clock
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from governance.marketdata.models import Batch
from governance.oversight import consulting, drafting, readiness, reviews, voting
from governance.oversight.models import Proposal, Vote
from governance.publication.models import Standing
from indexsite.demo.accounts import account

_OURS = "This is our illustration, and no decision of the index's real administrator."


def move_from_libor() -> bool:
    def with_sofr(text: str) -> str:
        text = _replaced(_replaced(text, "rate: USDLIBOR3M", "rate: SOFR"), "ends_on: '2023-06-30'", "")
        text = _replaced(text, "spread: 0%", "spread: 0.26161%")
        return _replaced(text, "Later levels need an amendment.", "The move to SOFR is our illustration.")

    stalled = Standing.objects.filter(index__code="SOLPPW", state=Standing.State.FAILED).first()
    if stalled is None or stalled.as_of is None:
        return False
    proposal = _studied(
        "SOLPPW",
        with_sofr,
        title="SOFR plus 0.26161 points replaces LIBOR",
        reason="Three-month USD LIBOR has ended, and the guideline names no successor. SOFR with the market's usual "
        f"spread keeps the cost of financing closest to what it was. {_OURS}",
        effective=stalled.as_of + timedelta(days=1),
        is_material=True,
        materiality="It changes the rate at which the exposure is financed.",
        is_urgent=True,
        urgency="The index can have no further level until it has a rate.",
    )
    return _put_to_vote(proposal, voters=(1, 2, 3))


def keep_atlantic_level() -> bool:
    def scaled(text: str) -> str:
        followed = "The formula is followed, and each step is reported."
        text = _replaced(text, followed, "This version scales them instead, so that the level is kept.")
        return _replaced(text, "adoption: unscaled", "adoption: keep_level")

    proposal = _studied(
        "SOASE",
        scaled,
        title="Keep Atlantic Select's level at a rebalance",
        reason="New shares are fixed five days before they are adopted, and are then taken as they are. So the level "
        "steps after each rebalance by an amount that no fund which tracks it can earn. Scaling the shares at "
        f"their adoption removes the step. {_OURS}",
        effective=clock.today() + timedelta(days=30),
        is_material=False,
        materiality="The same names are held at the same weights. Only a technical step in the level goes.",
        guideline="New shares are scaled at their adoption, so that the level is kept.",
    )
    return _put_to_vote(proposal, voters=(4, 5), comment="The steps have no sign that repeats, so they only add noise.")


def consult_on_target() -> bool:
    proposal = _studied(
        "SOH2O7RC",
        lambda text: _replaced(text, "windows: [20]", "windows: [20, 60]"),
        title="Measure volatility over 60 days as well as 20",
        reason="A single short window lets exposure return quickly after a shock, and makes it swing. Taking the "
        f"higher of two volatilities would keep the index closer to its 7% target. {_OURS}",
        effective=clock.today() + timedelta(days=60),
        is_material=True,
        materiality="Exposure would be lower on many days, which changes what products on the index earn.",
    )
    if proposal is None:
        return False
    with transaction.atomic():
        voting.submit(account("Admin"), proposal, proposal.revision)
        text = "We welcome this, and ask for at least two weeks between the decision and the change."
        answer = consulting.answer(
            Viewer(AnonymousUser()),
            proposal,
            "",
            sender="Client firm",
            email=account("Client").email,
            text=text,
            is_confidential=False,
        )
        consulting.respond(account("Admin"), answer, "The notice period is 14 days, counted from the approval.")
    return True


def call_due_review() -> bool:
    family = Index.objects.get(code="SOLBKSCH").family
    reviews.call_review(account("Admin"), family, clock.today() + timedelta(days=7), is_illustration=True)
    return True


@transaction.atomic
def _studied(code: str, change: Callable[[str], str], guideline: str = "", **fields: Any) -> Proposal | None:
    """Drafts the amendment if need be, and gives it once its study is there."""
    if not Batch.objects.exists():
        return None
    family, admin = Index.objects.get(code=code).family, account("Admin")
    if (proposal := family.proposals.filter(is_illustration=True).first()) is None:
        proposal = drafting.draft_amendment(admin, family, is_illustration=True)
        terms = {"definition": change(proposal.terms["definition"]), "guideline": guideline}
        drafting.edit(admin, proposal, proposal.revision, terms=terms, **fields)
    return proposal if readiness.has_current_study(proposal) else None


@transaction.atomic
def _put_to_vote(proposal: Proposal | None, voters: tuple[int, ...], comment: str = "") -> bool:
    if proposal is None:
        return False
    voting.submit(account("Admin"), proposal, proposal.revision)
    digest, members = proposal.ballots.latest("pk").digest, [account(f"Committee member {number}") for number in voters]
    if comment:
        drafting.comment(members[0], proposal, comment)
    for member in members:
        voting.cast_vote(member, proposal, digest, Vote.Choice.FOR)
    return True


def _replaced(text: str, old: str, new: str) -> str:
    """Whatever the line breaks and indents of the old text."""
    pattern = r"\s+".join(map(re.escape, old.split()))
    changed, count = re.subn(pattern, lambda _: new, text)
    assert count, f"The built-in definition no longer has {old!r}"
    return changed
