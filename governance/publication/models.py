from datetime import date
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from calculations.blocks.fields import counted
from governance.access.models import User
from governance.audit.append_only import AppendOnlyModel, SealedModel
from governance.catalogue.models import Index


class Run(SealedModel):
    """One calculation of an index, with all that is needed to repeat it."""

    FORMAT = 1
    SEALED = (
        *("format", "index_id", "kind", "previous_id", "until", "last_batch", "last_version", "underlyings"),
        *("sessions", "libraries", "state", "findings", "at"),
    )

    class Kind(models.TextChoices):
        HISTORY = "history"
        CLOSE = "close"
        RESTATEMENT = "restatement"

    format = models.PositiveSmallIntegerField(default=FORMAT)
    index = models.ForeignKey(Index, models.PROTECT, related_name="runs")
    kind = models.CharField(max_length=12, choices=Kind)
    # The run from whose state it went on.
    previous = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # Its last calculation day, which has no level if it was disrupted.
    until = models.DateField()
    last_batch = models.PositiveBigIntegerField()
    last_version = models.PositiveIntegerField()
    # For each index that it is built on, the last run whose levels it saw.
    underlyings = models.JSONField()
    # The exchanges' opening days as it saw them, since a calendar library can change its mind about the past.
    sessions = models.JSONField()
    libraries = models.JSONField()
    state = models.JSONField()
    findings = models.JSONField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["index", "until"])]

    def __str__(self) -> str:
        return f"run {self.pk} of {self.index}"


class LevelQuerySet(models.QuerySet["Level"]):
    def latest_revisions(self) -> "LevelQuerySet":
        """Of these, the newest for each day. A day whose level was withdrawn has none."""
        later = Level.objects.filter(index=OuterRef("index"), day=OuterRef("day"), revision__gt=OuterRef("revision"))
        # Our own conditions stand apart, or SQLite would search a whole range of days again for each day.
        later = later.filter(Exists(self.filter(pk=OuterRef("pk"))))
        return self.filter(~Exists(later)).exclude(published="").order_by("day")


class Level(AppendOnlyModel):
    """A level has two times: the day that it is for, and the moment at which it was published."""

    index = models.ForeignKey(Index, models.PROTECT, related_name="levels", db_index=False)
    day = models.DateField()
    revision = models.PositiveSmallIntegerField(default=1)
    # A revision that changes only the unrounded level is no restatement to a client.
    is_restated = models.BooleanField(default=False)
    # Text, since SQLite would keep a decimal as a float.
    published = models.CharField(max_length=40)
    unrounded = models.FloatField()
    version = models.PositiveIntegerField()
    run = models.ForeignKey(Run, models.PROTECT, related_name="levels")
    published_at = models.DateTimeField()
    # The blocks' figures, the values that were carried, and the events that were applied.
    working = models.JSONField()

    objects = LevelQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["index", "day", "revision"], name="level_once")]

    def __str__(self) -> str:
        return f"the level of {self.index} on {self.day}"


class RunResultQuerySet(models.QuerySet[Any]):
    def standing(self) -> Self:
        """Without those that a restatement has replaced."""
        restated = Run.objects.filter(index=OuterRef("index"), kind=Run.Kind.RESTATEMENT, pk__gt=OuterRef("run"))
        return self.filter(~Exists(restated.filter(Q(previous=None) | Q(previous__until__lt=OuterRef("day")))))


class RunResult(AppendOnlyModel):
    index = models.ForeignKey(Index, models.PROTECT, related_name="%(class)ss", db_index=False)
    run = models.ForeignKey(Run, models.PROTECT, related_name="%(class)ss")
    day = models.DateField()

    objects = RunResultQuerySet.as_manager()

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["index", "day"])]


class HoldingsChunk(RunResult):
    """The compositions of some days in a row, from `day` on, stored by column."""

    last_day = models.DateField()
    content = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["index", "last_day", "day"])]

    def __str__(self) -> str:
        return f"the compositions of {self.index} from {self.day}"


class Review(RunResult):
    """A selection's decision on every name. It is for insiders until it is announced or adopted."""

    adoption_day = models.DateField(null=True)
    kind = models.CharField(max_length=12)
    figures = models.JSONField()
    # For each name: whether it is in, the rule that decided it, the detail, and its rank.
    decisions = models.JSONField()
    # Pro forma, at the review's closes.
    weights = models.JSONField()

    def __str__(self) -> str:
        return f"the review of {self.index} on {self.day}"


class Rebalance(RunResult):
    review_day = models.DateField()
    components = models.PositiveIntegerField()
    additions = models.JSONField()
    deletions = models.JSONField()
    turnover = models.FloatField()
    step = models.FloatField()

    def __str__(self) -> str:
        return f"the rebalance of {self.index} on {self.day}"


class Standing(models.Model):
    """Where an index stands now. All of it follows from the records, and each close writes it anew."""

    class State(models.TextChoices):
        FAILED = "failed", "Stopped"
        HELD = "held", "Held for a check"
        DISRUPTED = "disrupted", "Disrupted"
        WAITING = "waiting", "Waiting for data"
        PUBLISHED = "published", "Up to date"
        TERMINATED = "terminated", "Terminated"

    index = models.OneToOneField(Index, models.CASCADE, primary_key=True)
    state = models.CharField(max_length=12, choices=State)
    # What stands in the way of the next level. The messages can hold prices, so they are for insiders.
    obstacles = models.JSONField(default=list)
    # Whether its data has reached the present, from when on each day is checked before it is published.
    is_daily = models.BooleanField(default=False)
    next_look_at = models.DateTimeField(null=True, db_index=True)
    as_of = models.DateField(null=True)
    day = models.DateField(null=True)
    level = models.CharField(max_length=40, blank=True)
    day_change = models.FloatField(null=True)
    year_change = models.FloatField(null=True)
    sparkline = models.TextField(blank=True)
    # Its next selections and rebalances, each a day and a word.
    coming = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.index}: {self.get_state_display()}"

    @property
    def tone(self) -> str:
        return {"failed": "error", "held": "warning", "disrupted": "warning", "published": "success"}.get(
            self.state, ""
        )


class CheckedBatch(models.Model):
    """The last batch that an index's published levels have been held against."""

    index = models.OneToOneField(Index, models.CASCADE, primary_key=True)
    number = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"{self.index}: batch {self.number}"


class Correction(models.Model):
    """Published levels that would now come out differently, and what is done about them."""

    class Cause(models.TextChoices):
        DATA = "data", "Data for a published day has changed"
        CALENDAR = "calendar", "An error in a calendar"
        DEFINITION = "definition", "An error in a definition"
        CALCULATION = "calculation", "An error in the calculation"

    class State(models.TextChoices):
        CALCULATING = "calculating", "Being worked out"
        OPEN = "open", "Open"
        PROPOSED = "proposed", "Needs a second person"
        REFERRED = "referred", "With the committee"
        AGREED = "agreed", "Being restated"
        RESTATED = "restated", "Restated"
        DECLINED = "declined", "Not restated"
        VOID = "void", "No difference"

    UNSETTLED = (State.CALCULATING, State.OPEN, State.PROPOSED, State.REFERRED, State.AGREED)

    cause = models.CharField(max_length=12, choices=Cause)
    state = models.CharField(max_length=12, choices=State, db_index=True)
    indices = models.ManyToManyField(Index, related_name="corrections")
    # By code, the first day that is calculated again. The indices built on those follow.
    since = models.JSONField()
    # By code, each day with its published and its corrected level. None at all where only the holdings differ.
    differences = models.JSONField(default=dict)
    batches = models.JSONField(default=list)
    error = models.TextField(blank=True)
    # Raised whenever the differences change, which voids what was agreed about the earlier ones.
    revision = models.PositiveIntegerField(default=1)
    found_at = models.DateTimeField()
    needs_committee = models.BooleanField(default=False)
    must_restate = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    proposed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    agreed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    runs = models.ManyToManyField(Run, related_name="corrections")
    announcement = models.ForeignKey("announcements.Announcement", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"correction {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("correction", args=[self.pk])

    @property
    def first_day(self) -> date:
        days = [rows[0][0] for rows in self.differences.values() if rows] or self.since.values()
        return date.fromisoformat(min(days))

    def counts(self) -> dict[str, str]:
        """How many levels of each index differ, for the audit trail."""
        return {code: counted(len(rows), "level") for code, rows in self.differences.items()}


class Release(SealedModel):
    """A staff member's decision that something which held levels is right as it is."""

    SEALED = ("day", "cause", "message", "reason", "by_id", "at")

    day = models.DateField(db_index=True)
    cause = models.TextField()
    message = models.TextField()
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"release {self.pk} for {self.day}"
