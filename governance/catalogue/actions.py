"""How indices and their versions come to be."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction

from calculations.definitions import schema
from calculations.definitions.dependencies import by_code, calculation_order
from calculations.definitions.files import definition_text
from calculations.problems import InputError
from governance.access.models import Role, User
from governance.access.permissions import require_role
from governance.audit import clock
from governance.audit.background import enqueue
from governance.audit.log import record, take_turn
from governance.catalogue.models import Family, Index, Version
from governance.marketdata.models import GovernedList


@transaction.atomic
def import_family(actor: User | None, methodology: schema.Methodology, *, may_lie_ahead: bool = False) -> Family:
    """Take on indices that already run elsewhere, with their versions. No votes are invented for them.

    `may_lie_ahead` is for a demo, whose clock can be set before what has happened since.
    """
    if actor:
        require_role(actor, Role.ADMIN)
    take_turn()
    if faults := [*faults_as_new_family(methodology), *(() if may_lie_ahead else _still_to_come(methodology))]:
        raise ValidationError(faults)
    family = add_family(methodology.versions[0].rulebook, clock.today())
    for version in methodology.versions:
        add_version(actor, family, version, Version.Origin.IMPORTED)
    record("family.imported", actor=actor, subject=family, after={"indices": methodology.codes})
    return family


def _still_to_come(methodology: schema.Methodology) -> Iterator[str]:
    """What has not happened elsewhere yet would happen here, and that takes the committee."""
    today, launch = clock.today(), "so it doesn't run elsewhere yet. Propose its launch instead"
    for code, rules in methodology.versions[0].rulebook.indices.items():
        if rules.start.date > today:
            yield f"{code} starts only on {rules.start.date}, {launch}."
        elif rules.live and rules.live > today:
            yield f"{code} goes live only on {rules.live}, {launch}."
    for version in methodology.versions:
        if version.effective and version.effective > today:
            yield (
                f"Version {version.number} takes effect only on {version.effective}. "
                "Import the file without it, and propose it as an amendment."
            )


def faults_as_new_family(methodology: schema.Methodology) -> Iterator[str]:
    for code in Index.objects.filter(code__in=methodology.codes).values_list("code", flat=True):
        yield f"This site already has an index with the code {code}."
    yield from faults_in_dependencies(methodology)


def faults_in_dependencies(methodology: schema.Methodology) -> Iterator[str]:
    try:
        calculation_order(methodology.codes, with_underlyings([methodology]))
    except InputError as refusal:
        yield str(refusal)
    for code, rules in methodology.versions[-1].rulebook.indices.items():
        others, private = Index.objects.exclude(code__in=methodology.codes), Index.Access.PRIVATE
        if rules.access == private:
            for other in others.filter(built_on__code=code):
                if {other.access, _coming_access(other)} != {private}:
                    yield f"{code} can't be private, since the methodology of {other} names it."
        else:
            for other in others.filter(code__in=rules.built_on):
                if private in (other.access, _coming_access(other)):
                    yield f"{code} must be private, since its methodology names the private index {other}."
        for other in others.filter(code__in=rules.built_on, ends_on__isnull=False):
            yield f"{code} can't be built on {other}, which ends on {other.ends_on}."


def _coming_access(index: Index) -> str:
    return index.family.methodology().rules_on(index.code, date.max).access


def with_underlyings(methodologies: Iterable[schema.Methodology]) -> dict[str, schema.Methodology]:
    """Those methodologies by code, and this site's for all that they are built on."""
    known = by_code(methodologies)
    while True:
        wanted = {other for code in known for other in known[code].built_on(code)} - known.keys()
        if not (families := Family.objects.filter(indices__code__in=wanted).distinct()):
            return known
        known = by_code(family.methodology() for family in families) | known


def add_family(rulebook: schema.Rulebook, live_on: date) -> Family:
    family = Family.objects.create(name=rulebook.name, added_at=clock.now())
    for code, rules in rulebook.indices.items():
        Index.objects.create(family=family, code=code, live_on=rules.live or live_on, **_particulars(rules))
    return family


def add_version(
    actor: User | None,
    family: Family,
    version: schema.Version,
    origin: Version.Origin,
    *,
    definition: str = "",
    guideline: str = "",
    pdf: bytes = b"",
) -> Version:
    """For an import or an approval, which has made the checks and holds the turn."""
    stored = Version.objects.create(
        family=family,
        number=version.number,
        effective=version.effective,
        summary=version.summary,
        rebalance=version.rebalance,
        definition=definition or definition_text(version.rulebook),
        guideline=guideline,
        pdf=pdf,
        origin=origin,
        added_at=clock.now(),
    )
    for index in family.indices.all():
        index.built_on.add(*Index.objects.filter(code__in=version.rulebook.indices[index.code].built_on))
    lists = (GovernedList(need.name) for need in version.rulebook.needs() if need.kind == "components")
    GovernedList.objects.bulk_create(lists, ignore_conflicts=True)
    after = {"effective": version.effective, "origin": origin}
    record("version.added", actor=actor, subject=stored, about=family, after=after, reason=version.summary)
    follow_version_in_force(family)
    enqueue("publication.close", family=family.pk)
    return stored


def follow_version_in_force(family: Family) -> None:
    rulebook = family.methodology().version_on(clock.today()).rulebook
    # Every close comes here, and on SQLite even an update of no rows would wait for the other writers.
    for index in Index.objects.filter(family=family).select_related("family"):
        if index.family.name != rulebook.name:
            Family.objects.filter(pk=family.pk).update(name=rulebook.name)
        particulars = _particulars(rulebook.indices[index.code])
        if any(getattr(index, name) != value for name, value in particulars.items()):
            Index.objects.filter(pk=index.pk).update(**particulars)


def _particulars(rules: schema.IndexRules) -> dict[str, str]:
    return {name: getattr(rules, name) or "" for name in ("name", "isin", "ticker", "currency", "access")}
