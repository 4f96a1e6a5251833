from datetime import date
from typing import Any

from django.db import models
from django.urls import reverse

from governance.access.models import User
from governance.audit.append_only import SealedModel
from governance.catalogue.models import Index


class Announcement(models.Model):
    """A notice. What it says is in its editions, and what it is about to say in its draft."""

    class Kind(models.TextChoices):
        CORPORATE_ACTION = "corporate_action", "Corporate action"
        REBALANCE = "rebalance", "Rebalance"
        METHODOLOGY = "methodology", "Methodology change"
        CONSULTATION = "consultation", "Consultation"
        CORRECTION = "correction", "Correction"
        DISRUPTION = "disruption", "Disruption"
        TERMINATION = "termination", "Termination"
        GENERAL = "general", "General"

    kind = models.CharField(max_length=20, choices=Kind)
    is_illustration = models.BooleanField(default=False)
    # Names what the system announces only once: a review, or a day's dividends.
    key = models.CharField(max_length=100, null=True, blank=True, unique=True)
    latest = models.OneToOneField("Edition", models.PROTECT, null=True, related_name="+")
    # The rest is copied from the latest edition, for lists and searches. The title can name a private index.
    title = models.TextField()
    indices = models.ManyToManyField(Index, related_name="announcements")
    published_at = models.DateTimeField(null=True, db_index=True)
    ex_date = models.DateField(null=True, db_index=True)
    search_text = models.TextField(blank=True)

    class Meta:
        ordering = ["-published_at", "-pk"]

    def __str__(self) -> str:
        return f"the notice “{self.title}”"

    def get_absolute_url(self) -> str:
        return reverse("announcement", args=[self.pk])

    @property
    def is_review(self) -> bool:
        return self.kind == self.Kind.REBALANCE and bool(self.key)

    @property
    def is_dividend_list(self) -> bool:
        return self.kind == self.Kind.CORPORATE_ACTION and bool(self.key)


class Text(models.Model):
    FORMAT = 1
    WORDING = ("title", "body", "link", "index_codes", "tables", "short_reason", "note", "is_withdrawal")

    format = models.PositiveSmallIntegerField(default=FORMAT)
    title = models.TextField()
    body = models.TextField(blank=True)
    link = models.TextField(blank=True)
    index_codes = models.JSONField(default=list)
    tables = models.JSONField(default=list)
    # Why a corporate action that was entered by hand comes at short notice.
    short_reason = models.TextField(blank=True)
    # Why the edition before it is revised or withdrawn.
    note = models.TextField(blank=True)
    is_withdrawal = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def wording(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.WORDING}


class Edition(Text, SealedModel):
    """A published text. A revision or a withdrawal is a further edition."""

    SEALED = (
        *("format", "announcement_id", "number", "title", "body", "link", "index_codes", "tables", "short_reason"),
        *("note", "is_withdrawal", "events", "published_at", "checked_by_id", "is_self_checked"),
    )

    announcement = models.ForeignKey(Announcement, models.PROTECT, related_name="editions")
    number = models.PositiveIntegerField()
    # Corporate actions, as `terms.Announced` stores them.
    events = models.JSONField(default=list)
    published_at = models.DateTimeField()
    # Nobody checks what the system publishes by itself.
    checked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    is_self_checked = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["announcement", "number"], name="edition_once")]

    def __str__(self) -> str:
        return f"version {self.number} of the notice “{self.title}”"


class Draft(Text):
    """A notice's next edition, while it waits for its check or its time."""

    announcement = models.OneToOneField(Announcement, models.CASCADE, primary_key=True)
    # The corporate action that its check puts into the data, and the one that it takes out.
    event = models.JSONField(null=True)
    replaces = models.JSONField(null=True)
    publish_at = models.DateTimeField(null=True)
    # Everyone who has had a hand in it, and nobody if the system wrote it.
    authors = models.ManyToManyField(User, related_name="+")
    saved_at = models.DateTimeField()
    checked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"the draft “{self.title}”"

    def get_absolute_url(self) -> str:
        return reverse("notice_draft", args=[self.pk])

    def content(self) -> dict[str, Any]:
        return self.wording() | {"event": self.event, "replaces": self.replaces, "publish_at": self.publish_at}

    @property
    def is_by_system(self) -> bool:
        return not self.authors.exists()

    @property
    def description(self) -> str:
        step = ", withdrawal" if self.is_withdrawal else ", revision" if self.announcement.latest_id else ""
        authors = " and ".join(str(author) for author in self.authors.all()) or "the system"
        return f"{self.announcement.get_kind_display()}{step}, drafted by {authors}"

    @property
    def due(self) -> date | None:
        """The day by which it must be checked, if there is one."""
        if ex_dates := [terms["ex_date"] for terms in (self.event, self.replaces) if terms]:
            return date.fromisoformat(min(ex_dates))
        return self.publish_at.date() if self.publish_at else None


class EventWatch(models.Model):
    """The one row that says how far the data's events have been announced."""

    batch = models.PositiveBigIntegerField()
    day = models.DateField()
    # The indices that had left their history by then.
    index_codes = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"events up to batch {self.batch}"


class Subscription(models.Model):
    """A person's wish for mail of some kinds of notice, about one index or all that they may know of."""

    person = models.ForeignKey(User, models.CASCADE, related_name="subscriptions")
    index = models.ForeignKey(Index, models.CASCADE, null=True, related_name="+")
    kinds = models.JSONField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["person", "index"], name="subscription_once")]

    def __str__(self) -> str:
        return f"the notices of {self.index or 'all indices'}"

    @property
    def kind_labels(self) -> list[str]:
        return [kind.label for kind in Announcement.Kind if kind in self.kinds]
