"""Proposals of a definition: a new family, or a new version of one."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from calculations.definitions import schema
from calculations.definitions.words import sections
from governance.announcements.markup import escaped, in_words
from governance.announcements.models import Announcement
from governance.announcements.secrets import Secrets
from governance.audit import canonical, clock
from governance.audit.log import record
from governance.catalogue.actions import add_family, add_version, faults_as_new_family, faults_in_dependencies
from governance.catalogue.differences import Difference, Passage
from governance.catalogue.models import Family, Index, Version, rulebook_of
from governance.oversight import impact
from governance.oversight.kinds.base import ONE_DAY, Kind, Notice, first_unpublished_day
from governance.oversight.models import Proposal
from governance.publication.corrections.actions import settle
from governance.publication.models import Correction


class _Definition(Kind):
    has_study = True

    @property
    def rulebook(self) -> schema.Rulebook:
        return rulebook_of(self.terms["definition"])

    def study_key(self) -> str:
        dating = self.proposal.effective, self.proposal.is_urgent
        return canonical.digest([self.terms["definition"], self.terms.get("rebalance"), *dating])

    def published_texts(self) -> list[str]:
        return [*super().published_texts(), self.rulebook.description, *self.rulebook.readings, self.terms["guideline"]]

    def secrets(self) -> Secrets:
        """Its readers also have the definition, which names its indices and what they are built on."""
        indices = self.rulebook.indices
        underlyings = (code for rules in indices.values() for code in rules.built_on)
        names = [self.rulebook.name, *indices, *(rules.name for rules in indices.values())]
        return Secrets(self._known_indices(*underlyings), names)

    def _list_faults(self) -> Iterator[str]:
        """Until it is approved, a list that only this definition holds can be changed by an upload."""
        study = self.proposal.study or {}
        if (
            study.get("key") == self.study_key()
            and study["indices"]
            and study["lists"] != impact.ungoverned_lists(self.rulebook)
        ):
            yield "A component list has changed since the study. Run it again."

    def _add_version(self, family: Family, version: schema.Version) -> None:
        self.proposal.version = add_version(
            None,
            family,
            version,
            Version.Origin.APPROVED,
            definition=self.terms["definition"],
            guideline=self.terms["guideline"],
            pdf=bytes(self.proposal.pdf),
        )


class Launch(_Definition):
    @property
    def methodology(self) -> schema.Methodology:
        return schema.Methodology((schema.Version(1, self.rulebook, summary=self.proposal.title),))

    def indices(self) -> Iterable[Index]:
        return self.proposal.family.indices.all() if self.proposal.family else ()

    def faults(self) -> Iterator[str]:
        yield from faults_as_new_family(self.methodology)
        for code in (code for code, rules in self.rulebook.indices.items() if rules.live):
            yield f"{code} has a live date, but an index that is launched here goes live with its launch. Leave it out."
        yield from self._list_faults()

    def earliest_day(self) -> date:
        return clock.today()

    def date_faults(self) -> Iterator[str]:
        yield from ()

    def calculate_study(self) -> dict[str, Any]:
        return impact.back_test(self.methodology)

    def context(self) -> dict[str, Any]:
        indices = [(code, rules, sections(rules)) for code, rules in self.rulebook.indices.items()]
        lists = sorted(need.name for need in self.rulebook.needs() if need.kind == "components")
        first_day = min(rules.start.date for rules in self.rulebook.indices.values())
        return {"rulebook": self.rulebook, "new_indices": indices, "own_lists": lists, "first_day": first_day}

    def bring_about(self, day: date) -> Notice:
        self.proposal.family = add_family(self.rulebook, live_on=day)
        self._add_version(self.proposal.family, self.methodology.versions[0])
        names = "\n".join(f"- {escaped(rules.name)} ({code})" for code, rules in self.rulebook.indices.items())
        return Notice(
            Announcement.Kind.METHODOLOGY, f"Launched, with any levels before {in_words(day)} back-tested:\n\n{names}"
        )


class Amendment(_Definition):
    may_be_material = True

    @cached_property
    def family(self) -> Family:
        assert self.proposal.family
        return self.proposal.family

    @cached_property
    def base(self) -> Version:
        """The version that it would follow, or has followed."""
        before = self.proposal.version.number - 1 if self.proposal.version else None
        day = self.proposal.takes_effect or self.proposal.effective or date.max
        eve = day if self.proposal.correction else day - ONE_DAY
        return self.family.versions.get(number=self.family.methodology(before).version_on(eve).number)

    @cached_property
    def difference(self) -> Difference:
        return Difference(self.base.rulebook, self.rulebook, self.base.guideline, self.terms["guideline"])

    def version(self, day: date) -> schema.Version:
        number = self.family.versions.count() + 1
        return schema.Version(number, self.rulebook, day, self.proposal.title, bool(self.terms.get("rebalance")))

    def indices(self) -> Iterable[Index]:
        return self.family.indices.all()

    def changed_indices(self) -> Iterable[Index]:
        old, new = self.base.rulebook.indices, self.rulebook.indices
        changed = [index for index in self.indices() if old[index.code] != new.get(index.code)]
        return changed if changed and not self.terms.get("rebalance") else self.indices()

    def end_of_notice(self, approved_on: date) -> date:
        # Only an urgent amendment can overtake a version that is approved and still to come.
        pending = self.family.methodology().versions[-1].effective or date.min
        return max(approved_on + timedelta(days=self.proposal.rules.notice_days), pending + ONE_DAY)

    def first_unpublished_day(self) -> date:
        if self.proposal.correction:
            return self.proposal.correction.first_day
        starts = (self.base.rulebook.indices[index.code].start.date + ONE_DAY for index in self.changed_indices())
        # Nor can it go back past a version that has made levels of the family's other indices.
        published = first_unpublished_day(self.indices())
        used = [
            v.effective + ONE_DAY for v in self.family.methodology().versions if v.effective and v.effective < published
        ]
        return max(super().first_unpublished_day(), min(starts), *used)

    def faults(self) -> Iterator[str]:
        yield from self.rulebook.faults_as_amendment_of(self.base.rulebook)
        yield from faults_in_dependencies(schema.Methodology((self.version(date.min),)))
        same_text = (self.rulebook, self.terms["guideline"]) == (self.base.rulebook, self.base.guideline)
        if same_text and bytes(self.proposal.pdf) == bytes(self.base.pdf) and not self.terms.get("rebalance"):
            yield f"It changes nothing: it is the same as {self.base}."
        if correction := self.proposal.correction:
            yield from self._faults_as_correction(correction)
        elif self.proposal.effective and (eve := self._version_before(self.effective_day())) != self.base.number:
            day = in_words(self.effective_day())
            yield f"It would now follow version {eve}, and not {self.base.number}, so date it from {day} or later."
        yield from self._list_faults()

    def _version_before(self, day: date) -> int:
        return self.family.methodology().version_on(day - ONE_DAY).number

    def _overtaken(self, day: date) -> list[schema.Version]:
        """The approved versions whose place it takes, if it takes effect on that day."""
        return [kept for kept in self.family.methodology().versions if kept.effective and kept.effective >= day]

    def _faults_as_correction(self, correction: Correction) -> Iterator[str]:
        if correction.state != Correction.State.OPEN:
            yield f"It restates levels under {correction}, which is no longer open."
        if not self.proposal.is_urgent or self.proposal.effective != correction.first_day:
            yield f"It corrects an error, so it is urgent and takes effect on {in_words(correction.first_day)}."
        if self.base.number != self.family.versions.count():
            yield "The version with the error has been amended since. Only the latest one can be corrected."

    def calculate_study(self) -> dict[str, Any]:
        return impact.amendment_study(self.family, self.base.for_engine, self.version(self.effective_day()))

    def context(self) -> dict[str, Any]:
        return {
            "difference": self.difference,
            "base": self.base,
            "overtaken": self._overtaken(self.effective_day())
            if self.proposal.is_urgent and self.proposal.is_open
            else [],
            "has_new_pdf": bytes(self.proposal.pdf) != bytes(self.base.pdf),
        }

    def bring_about(self, day: date) -> Notice:
        overtaken = [kept.number for kept in self._overtaken(day)]
        remarks = [f"It takes the place of version {number}, which was approved earlier." for number in overtaken]
        notice = Notice(Announcement.Kind.METHODOLOGY, "\n\n".join([*remarks, self.wording()]))
        for earlier in self.family.proposals.filter(version__number__in=overtaken):
            earlier.state = Proposal.State.OVERTAKEN
            earlier.save(update_fields=["state"])
            record("proposal.overtaken", actor=None, subject=earlier, after={"by": self.proposal.pk})
        if correction := self.proposal.correction:
            correction.since = dict.fromkeys(self.rulebook.indices, day.isoformat())
            settle(None, correction, Correction.State.AGREED, self.proposal.reason)
        self._add_version(self.family, self.version(day))
        return notice

    def wording(self) -> str:
        """The old and the new, as Markdown."""
        parts = [(f"{index.name} ({index.code})", index.changes) for index in self.difference.indices]
        parts.append(("Guideline", [passage for passage in self.difference.wording if passage.is_changed]))
        if not any(passages for _, passages in parts[:-1]):
            settings = self.difference.settings
            parts.append(
                (
                    "Definition",
                    [Passage(*(f"{name}: {value or 'none'}" for value in values)) for name, *values in settings],
                )
            )
        blocks = []
        for title, passages in (part for part in parts if part[1]):
            rows = (f"| {_cell(old)} | {_cell(new)} |" for old, new in passages)
            blocks.append("\n".join([f"# {escaped(title)}", "", "| Before | After |", "|---|---|", *rows]))
        if self.terms.get("rebalance"):
            blocks.append("The baskets are rebalanced at the close of the effective date.")
        return "\n\n".join(blocks)


def _cell(text: str) -> str:
    return escaped(" ".join(text.split()))
