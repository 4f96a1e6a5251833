"""The way from an empty site to its first index."""

from decimal import Decimal
from functools import reduce
from statistics import multimode
from typing import NamedTuple

import numpy as np
from django.urls import reverse

from calculations.arrays import day_at
from calculations.definitions.files import definition_text, parse_definition
from calculations.definitions.schema import Rulebook
from calculations.market.fixings import major_currency
from governance.access.models import Policy, Role, User
from governance.catalogue.models import Family
from governance.marketdata.models import Instrument, Series, SeriesKind
from governance.marketdata.store import current_dataset
from governance.oversight.models import Proposal

_MOST_COMPONENTS = 10


class Step(NamedTuple):
    title: str
    url: str
    advice: str
    is_done: bool


def first_steps(person: User) -> list[Step]:
    """There are no steps once the site has an index, nor for those who can't add one."""
    if Role.ADMIN not in person.roles or Family.objects.exists():
        return []
    has_voter = Policy.current().one_person_mode or User.objects.with_role(Role.COMMITTEE).exclude(pk=person.pk)
    prices = Series.objects.filter(kind=SeriesKind.PRICES)
    launch = Proposal.objects.filter(kind=Proposal.Kind.LAUNCH, state__in=Proposal.OPEN).first()
    currencies = Instrument.objects.filter(code__in=prices.values("name")).values_list("currency", flat=True).distinct()
    rates = Step(
        "Upload exchange rates",
        reverse("data"),
        "Your instruments are in several currencies. Choose “Exchange rates” as the kind of data.",
        launch is not None or Series.objects.filter(kind=SeriesKind.FX).exists(),
    )
    return [
        Step(
            "Decide who approves",
            reverse("methodologies"),
            "No index is launched without a vote.",
            bool(has_voter),
        ),
        Step(
            "Upload price files",
            reverse("data"),
            "As your vendor gives them, and prices only. Say each instrument's currency when you are asked.",
            prices.exists(),
        ),
        *([rates] if len({major_currency(currency) for currency in currencies}) > 1 else []),
        Step(
            "Draft an index",
            reverse("methodology_start"),
            "The template “Fixed basket” starts with your instruments, and a date that fits their prices.",
            launch is not None,
        ),
        Step(
            "Back-test and launch it",
            launch.get_absolute_url() if launch else "",
            "Once the vote approves it, its levels are published.",
            False,
        ),
    ]


def fitted(template: str) -> str:
    """A basket's template with the currency, start and fixed components that the site's own prices suggest."""
    family = parse_definition(template).versions[0].rulebook.model_dump(mode="json", exclude_none=True)
    (rules,) = family["indices"].values()
    selection, prices = rules["base"].get("selection", {}), current_dataset().prices
    priced = Instrument.objects.filter(code__in=Series.objects.filter(kind=SeriesKind.PRICES).values("name"))
    held = list(priced[:_MOST_COMPONENTS])
    if selection.get("method") not in ("fixed", "list") or not held:
        return template
    days = reduce(np.intersect1d, (prices.series(instrument.code)[0] for instrument in held))
    if len(days := days[np.is_busday(days)]):
        rules["start"]["date"] = day_at(days, 0).isoformat()
    commonest = multimode(major_currency(instrument.currency) for instrument in held)
    if rules["currency"] not in commonest:
        rules["currency"] = commonest[0]
    if selection["method"] == "fixed":
        share = round(Decimal(100) / len(held), 2)
        weights = [100 - share * (len(held) - 1), *[share] * (len(held) - 1)]
        selection["components"] = [
            {"instrument": instrument.code, "weight": f"{weight}%"}
            for instrument, weight in zip(held, weights, strict=True)
        ]
    return definition_text(Rulebook.model_validate(family))
