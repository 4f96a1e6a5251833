from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any, ClassVar, NamedTuple

from django.db.models import Max, Q

from governance.access.models import Role
from governance.announcements.markup import Table, in_words
from governance.announcements.secrets import Secrets
from governance.audit import canonical, clock
from governance.catalogue.models import Index
from governance.oversight.models import Proposal
from governance.publication.models import Run

ONE_DAY = timedelta(days=1)


class Notice(NamedTuple):
    """What an approval announces, beside the proposal's own title and reason."""

    kind: str
    body: str = ""
    tables: Sequence[Table] = ()


def first_unpublished_day(indices: Iterable[Index]) -> date:
    last: date | None = Run.objects.filter(index__in=list(indices)).aggregate(last=Max("until"))["last"]
    return last + ONE_DAY if last else date.min


class Kind(ABC):
    # Who may draft and submit it.
    roles: ClassVar[tuple[Role, ...]] = (Role.ADMIN,)
    # Whether it takes effect on a day, and so has a notice period that urgency can skip.
    is_dated: ClassVar[bool] = True
    may_be_material: ClassVar[bool] = False
    has_study: ClassVar[bool] = False

    def __init__(self, proposal: Proposal) -> None:
        self.proposal = proposal
        self.terms: dict[str, Any] = proposal.terms

    @abstractmethod
    def indices(self) -> Iterable[Index]:
        """Those that it is about."""

    @abstractmethod
    def faults(self) -> Iterator[str]:
        """What is wrong with its terms as things stand now. It is asked again at every vote."""

    @abstractmethod
    def bring_about(self, day: date) -> Notice | None:
        """Carries out the approved proposal, with effect from `day`."""

    def closed_without_approval(self, *, by_vote: bool) -> None:  # noqa: B027 - most kinds leave nothing behind
        """It was rejected, or else withdrawn or left to lapse."""

    def calculate_study(self) -> dict[str, Any]:
        raise NotImplementedError

    def study_key(self) -> str:
        """What a study must have been made for, to count."""
        return canonical.digest([self.terms, self.proposal.effective, self.proposal.is_urgent])

    def context(self) -> dict[str, Any]:
        """For the template that shows its terms."""
        return {}

    def published_texts(self) -> list[str]:
        """What people have written into its consultation, its minute and the history of its indices."""
        proposal = self.proposal
        return [proposal.title, proposal.reason, proposal.materiality, proposal.urgency if proposal.is_urgent else ""]

    def secrets(self) -> Secrets:
        """What those texts must not name. Whoever may read them knows of all the families that it is about."""
        return Secrets(self._known_indices())

    def _known_indices(self, *codes: str) -> Iterable[Index]:
        own = Q(family__in={index.family_id for index in self.indices()}) | Q(code__in=codes)
        return Index.objects.select_related("family").filter(own | ~Q(access=Index.Access.PRIVATE))

    def end_of_notice(self, approved_on: date) -> date:
        return approved_on

    def changed_indices(self) -> Iterable[Index]:
        """Those whose published days it may not touch."""
        return self.indices()

    def first_unpublished_day(self) -> date:
        return first_unpublished_day(self.changed_indices())

    def earliest_day(self) -> date:
        """The first day on which it could take effect if it were approved today."""
        after_notice = date.min if self.proposal.is_urgent else self.end_of_notice(clock.today())
        return max(after_notice, self.first_unpublished_day())

    def effective_day(self) -> date:
        if not self.is_dated:
            return clock.today()
        return max(self.proposal.effective or clock.today(), self.earliest_day())

    def date_faults(self) -> Iterator[str]:
        """Asked at submission. If the vote takes so long that they come about, the proposal takes effect later."""
        wanted = self.proposal.effective
        if not self.is_dated:
            return
        if wanted is None:
            yield "It has no effective date."
        elif wanted < (unpublished := self.first_unpublished_day()):
            yield f"It can't take effect on a day that is published. The first that is not is {in_words(unpublished)}."
        elif wanted < (earliest := self.earliest_day()):
            yield f"Unless it is urgent, the notice period lets it take effect only from {in_words(earliest)}."
