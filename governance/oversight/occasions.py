"""Proposals that open by themselves."""

from contextlib import suppress
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.blocks.fields import number
from calculations.blocks.fund_basket import FundBasket, FundSize
from calculations.market.fixings import FxRates
from calculations.problems import Stop
from governance.access.models import Role, User
from governance.announcements.markup import in_words
from governance.audit import clock
from governance.audit.log import take_turn
from governance.catalogue.models import Index
from governance.marketdata.models import ListSubmission
from governance.marketdata.store import current_dataset
from governance.oversight import telling
from governance.oversight.drafting import draft, withdraw
from governance.oversight.kinds.decisions import FUND_SIZE, MARKET_DISRUPTION, Restatement
from governance.oversight.models import Proposal
from governance.oversight.voting import submit
from governance.publication.models import Correction
from governance.publication.telling import mail_staff

Kind = Proposal.Kind


@transaction.atomic
def _once(
    occasion: str,
    role: Role,
    kind: Proposal.Kind,
    title: str,
    terms: dict[str, Any],
    author: User | None = None,
    **fields: Any,
) -> None:
    take_turn()
    if not Proposal.objects.filter(occasion=occasion).exists():
        proposal = draft(None, kind, title, terms, occasion=occasion, **fields)
        proposal.authors.add(*filter(None, [author]))
        telling.tell(role, proposal, f"A draft has opened by itself: {title}", proposal.reason)


def propose_submitted_lists() -> None:
    for sent in ListSubmission.objects.select_related("submitted_by").order_by("pk"):
        terms, reason = {"list": sent.list, "rows": sent.rows}, "A new component list has come in."
        title = f"New components for the list {sent.list}"
        fields = {"reason": reason, "effective": sent.day}
        _once(f"list {sent.pk}", Role.ADMIN, Kind.COMPONENTS, title, terms, sent.submitted_by, **fields)


def propose_disruption(
    index: Index, day: date, description: str, event: str = MARKET_DISRUPTION, fund: str = ""
) -> None:
    terms = {"index": index.code, "event": event, "instrument": fund, "occurred": day, "answer": ""}
    occasion, title = f"disruption {index.code} {event} {fund} {day}", f"Disruption of {index.name}"
    _once(occasion, Role.COMMITTEE, Kind.DISRUPTION, title, terms, reason=description, family=index.family)


def check_fund_sizes() -> None:
    dataset, today = current_dataset(), clock.today()
    if dataset.fund_sizes.empty:
        return
    for index in Index.objects.filter(standing__is_daily=True, ends_on=None).select_related("family"):
        rules = index.family.methodology().rules_on(index.code, today)
        if isinstance(rules.base, FundBasket) and (least := rules.base.minimum_size):
            for fund in rules.base.funds:
                sizes = dataset.fund_sizes[dataset.fund_sizes["instrument"] == fund.instrument].sort_values("date")
                rows = [(day.date(), *size) for day, *size in sizes[["date", "amount", "currency"]].to_numpy()]
                _check_fund(
                    index,
                    fund.instrument,
                    least,
                    [row for row in rows if row[0] <= today],
                    FxRates(dataset.fx, None, rules.max_fixing_age),
                )


def _check_fund(index: Index, fund: str, least: FundSize, sizes: list[tuple[Any, ...]], fx: FxRates) -> None:
    """One event for each spell below the minimum, dated from its beginning."""
    since, limit = None, f"{least.currency} {number(least.amount)}"
    for day, amount, currency in reversed(sizes):
        try:
            if amount * fx.spot(currency, least.currency, day, day) >= least.amount:
                break
        except Stop as stop:
            if since is None:
                text = f"The size of {fund} on {day} can't be held against {limit}. {stop}"
                mail_staff(f"A fund size of {index.code} can't be checked", text, f"fund size {fund} {day}")
            break
        since = day
    if since:
        propose_disruption(index, since, f"{fund} has been below {limit} since {in_words(since)}.", FUND_SIZE, fund)


@transaction.atomic
def follow_corrections() -> None:
    """A referred correction has one open proposal, which is about its differences as they are now."""
    take_turn()
    open_ones = Proposal.objects.filter(kind=Kind.RESTATEMENT, state__in=Proposal.OPEN)
    for proposal in open_ones:
        if not Restatement(proposal).is_current:
            withdraw(None, proposal, "The data has changed again.")
    for correction in Correction.objects.filter(state=Correction.State.REFERRED).exclude(proposals__in=open_ones.all()):
        reason = correction.reason or "Market data for days that were already published has been corrected."
        proposal = draft(
            None,
            Kind.RESTATEMENT,
            f"Restatement of levels from {in_words(correction.first_day)}",
            {"revision": correction.revision, "differences": correction.differences},
            reason=Restatement(Proposal(correction=correction)).secrets().redacted(reason),
            correction=correction,
        )
        proposal.authors.add(*filter(None, [correction.proposed_by]))
        with suppress(ValidationError):  # with nobody to vote, it waits as a draft in the inbox
            submit(None, proposal, proposal.revision)
