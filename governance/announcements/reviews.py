"""The notice of a review's result, which the system drafts and one staff member checks."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

from django.db import transaction

from governance.announcements.markup import Table, escaped, in_words
from governance.announcements.models import Announcement, Draft
from governance.announcements.reminders import ask_for_check
from governance.audit import clock
from governance.audit.log import record, take_turn
from governance.catalogue.dependants import with_dependants
from governance.catalogue.models import Index, Scope
from governance.marketdata.models import Instrument

_ADDITIONS = "Additions"


@transaction.atomic
def draft_review_notice(
    index: Index,
    review_day: date,
    adoption_day: date,
    additions: Collection[str],
    deletions: Collection[str],
    weights: Mapping[str, float],
) -> Announcement:
    """Does nothing if that result is drafted or published already. Another result replaces the draft."""
    take_turn()
    title = f"{index.name}: result of the review of {in_words(review_day)}"
    notice, _ = Announcement.objects.get_or_create(
        key=_key(index, review_day), defaults={"kind": Announcement.Kind.REBALANCE, "title": title}
    )
    body = (
        f"{escaped(index.name)} ({escaped(index.code)}) takes on its new composition at the close of "
        f"{in_words(adoption_day)}. Pro-forma weights are those at the closes of {in_words(review_day)}, "
        "and move with prices until then."
    )
    tables = [table.stored() for table in _tables(index, additions, deletions, weights)]
    standing = Draft.objects.filter(announcement=notice).first() or notice.latest
    if standing and standing.tables == tables and (notice.latest or standing.body == body):
        return notice
    Draft.objects.filter(announcement=notice).delete()
    draft = Draft.objects.create(
        announcement=notice,
        title=title,
        body=body,
        index_codes=[other.code for other in with_dependants([index])],
        tables=tables,
        note="The result has changed." if notice.latest else "",
        saved_at=clock.now(),
    )
    after = {"additions": sorted(additions), "deletions": sorted(deletions), "adoption": adoption_day}
    record("notice.drafted", actor=None, subject=notice, after=after)
    ask_for_check(draft)
    return notice


def is_announced(index: Index, review_day: date) -> bool:
    return Announcement.objects.filter(key=_key(index, review_day), latest__isnull=False).exists()


def unannounced_additions() -> set[tuple[str, str]]:
    """Each index with a name that is to join it. A notice of that name's events would give the review away."""
    drafts = Draft.objects.filter(announcement__kind=Announcement.Kind.REBALANCE, announcement__latest=None)
    tables = (Table(**table) for tables in drafts.values_list("tables", flat=True) for table in tables)
    return {(table.index_code, row[0]) for table in tables if table.caption == _ADDITIONS for row in table.rows}


def _key(index: Index, review_day: date) -> str:
    return f"review {index.code} {review_day}"


def _tables(
    index: Index, additions: Collection[str], deletions: Collection[str], weights: Mapping[str, float]
) -> Iterator[Table]:
    known = Instrument.objects.in_bulk([*additions, *deletions, *weights])
    names = {code: instrument.name for code, instrument in known.items()}
    for caption, codes in ((_ADDITIONS, additions), ("Deletions", deletions)):
        rows = [(code, names.get(code, "")) for code in sorted(codes)]
        yield Table(index.code, Scope.WEIGHTS, caption, ("Instrument", "Name"), rows)
    heaviest_first = sorted(weights, key=lambda code: (-round(weights[code], 6), code))
    weighted = [(code, names.get(code, ""), f"{weights[code]:.4%}") for code in heaviest_first]
    yield Table(index.code, Scope.WEIGHTS, "Pro-forma weights", ("Instrument", "Name", "Weight"), weighted)
