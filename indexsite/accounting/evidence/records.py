"""A pack's levels, versions, decisions, notices and audit entries."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q

from governance.announcements.models import Announcement
from governance.announcements.visibility import Reader, visible_to
from governance.audit.log import trail_of
from governance.audit.models import Entry
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from governance.publication.history import restatements, status_of
from indexsite.accounting.decisions import Decision, approved
from indexsite.api.tables import Table
from indexsite.notices.serializers import Notice

# Only these, and none of their free text, so that no answer, address or unannounced result can slip in.
_ACTIONS = (
    *("family.imported", "version.added", "ballot.opened", "vote.cast", "proposal.approved", "proposal.in_force"),
    *("run.published", "run.restated", "correction.restated"),
)

Files = Iterator[tuple[str, bytes]]


def levels(index: Index, first: date, last: date) -> Files:
    revisions = index.levels.filter(day__range=(first, last)).order_by("day", "revision")
    fields = "day", "published", "unrounded", "is_restated", "version", "revision", "published_at", "run"
    columns = ["date", "level", "unrounded", "status", *fields[4:]]
    for name, chosen in (("levels.csv", revisions.latest_revisions()), ("revisions.csv", revisions)):
        rows = [
            (day, level, unrounded if level else None, status_of(index, day, level, is_restated), *rest)
            for day, level, unrounded, is_restated, *rest in chosen.values_list(*fields)
        ]
        yield name, Table(name, columns, rows).csv()
    runs = index.runs.filter(pk__in=revisions.values("run"))
    columns = ["id", "kind", "at", "until", "last_batch", "last_version", "libraries"]
    rows = [(*row, json.dumps(libraries)) for *row, libraries in runs.values_list(*columns)]
    yield "runs.csv", Table("runs", ["run", *columns[1:]], rows).csv()


def versions(indices: list[Index]) -> Files:
    for family, index in {index.family: index for index in reversed(indices)}.items():
        for version in family.versions.all():
            contents = {
                "yaml": version.definition.encode(),
                "md": version.guideline.encode(),
                "pdf": bytes(version.pdf),
            }
            yield from (
                (f"versions/{index.code}-{version.number}.{kind}", own) for kind, own in contents.items() if own
            )


def decisions(viewer: Viewer, indices: list[Index]) -> Files:
    yield "decisions.json", _json([asdict(Decision.of(proposal)) for proposal in approved(viewer, *indices)])


def notices(viewer: Viewer, index: Index, first: date, last: date) -> Files:
    """Those of the period, and any that changed its levels or rules."""
    reader, kinds = Reader(viewer), Announcement.Kind
    relevant = Q(published_at__date__range=(first, last)) | Q(ex_date__range=(first, last))
    found = visible_to(viewer).filter(relevant | Q(kind__in=[kinds.CORRECTION, kinds.METHODOLOGY]), indices=index)
    shown = [
        reader.shown(notice, edition)
        for notice in found.reverse().prefetch_related("editions")
        for edition in notice.editions.all()
        if reader.may_read(edition)
    ]
    yield "notices.json", _json(Notice(shown, many=True).data)


def audit_entries(viewer: Viewer, indices: list[Index]) -> Files:
    corrections = [correction for index in indices for correction, _ in restatements(index)]
    records = [*indices, *(index.family for index in indices), *approved(viewer, *indices), *corrections]
    entries = Entry.objects.filter(trail__in=list(map(trail_of, records)), action__in=_ACTIONS)
    columns = ["number", "at", "action", "subject_name", "seal", "previous_hash", "hash"]
    reader = Reader(viewer)
    rows = [(*row[:3], reader.redacted(row[3]), *row[4:]) for row in entries.values_list(*columns)]
    yield "audit.csv", Table("audit", [name.removesuffix("_name") for name in columns], rows).csv()


def _json(content: object) -> bytes:
    return json.dumps(content, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1).encode()
