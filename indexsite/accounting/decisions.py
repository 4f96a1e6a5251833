"""The committee's decisions and the restatements, as far as one reader may know of them."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet
from django.urls import reverse

from governance.announcements.visibility import Reader
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from governance.oversight.consulting import visible_to
from governance.oversight.models import Proposal
from governance.oversight.voting import Tally
from governance.publication.history import restatements
from governance.publication.models import Correction


@dataclass(frozen=True)
class Decision:
    title: str
    kind: str
    reason: str
    decided_at: datetime | None
    effective: date | None
    version: int | None
    in_favour: int
    against: int
    conflicts: int
    electorate: int
    # Whether its own author voted, in one-person mode.
    is_own_work: bool
    is_illustration: bool
    digest: str
    minute: str

    @classmethod
    def of(cls, proposal: Proposal) -> "Decision":
        ballot = proposal.ballots.defer("content").latest("pk")
        tally = Tally.of(ballot)
        return cls(
            title=proposal.title,
            kind=proposal.kind,
            reason=proposal.reason,
            decided_at=proposal.decided_at,
            effective=proposal.takes_effect,
            version=proposal.version.number if proposal.version else None,
            in_favour=tally.in_favour,
            against=tally.against,
            conflicts=tally.conflicts,
            electorate=tally.electorate,
            is_own_work=ballot.has_vote_of_author,
            is_illustration=proposal.is_illustration,
            digest=ballot.digest,
            minute=reverse("minute", args=[proposal.pk]),
        )


def approved(viewer: Viewer, *indices: Index) -> QuerySet[Proposal]:
    """Those whose minute the viewer may read, oldest first."""
    return visible_to(viewer).filter(state__in=Proposal.PASSED, indices__in=indices).distinct().order_by("pk")


def restated(viewer: Viewer, index: Index) -> list[Correction]:
    """To be shown, and never saved: each reason reads as in its notice, without the names of private indices."""
    reader = Reader(viewer)
    corrections = [correction for correction, _ in restatements(index)]
    for correction in corrections:
        correction.reason = reader.redacted(correction.reason)
    return corrections
