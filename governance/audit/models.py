from datetime import UTC

from django.conf import settings
from django.db import models
from django.db.models import Q

from governance.audit import canonical
from governance.audit.append_only import AppendOnlyModel


class Entry(AppendOnlyModel):
    """One thing that was done: who, when, what, before and after, and why. Written by `log.record`."""

    FORMAT = 1

    number = models.PositiveBigIntegerField(primary_key=True)
    format = models.PositiveSmallIntegerField(default=FORMAT)
    at = models.DateTimeField(db_index=True)
    action = models.CharField(max_length=100, db_index=True)
    # No actor means that the system acted. Names are copied, as they stood at the time.
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.TextField()
    subject_type = models.CharField(max_length=100)
    subject_id = models.CharField(max_length=100)
    subject_name = models.TextField()
    seal = models.CharField(max_length=64, blank=True)
    trail = models.CharField(max_length=200, db_index=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(blank=True)
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["subject_type", "subject_id"])]
        verbose_name_plural = "entries"

    def __str__(self) -> str:
        return f"audit entry {self.number} ({self.action})"

    def content_hash(self) -> str:
        """Stored hashes depend on this list for ever: to change it, raise FORMAT and keep the old one for old rows."""
        return canonical.digest(
            {
                "number": self.number,
                "format": self.format,
                "at": self.at.astimezone(UTC).isoformat(timespec="microseconds"),
                "action": self.action,
                "actor": [self.actor_id, self.actor_name],
                "subject": [self.subject_type, self.subject_id, self.subject_name, self.seal, self.trail],
                "before": self.before,
                "after": self.after,
                "reason": self.reason,
                "previous_hash": self.previous_hash,
            }
        )


class ChainHead(models.Model):
    """The one row that says where the log ends. Writers queue on it, and it shows when the last entries are gone."""

    number = models.PositiveBigIntegerField(default=0)
    hash = models.CharField(max_length=64, default="0" * 64)

    def __str__(self) -> str:
        return self.hash


class Job(models.Model):
    """A piece of background work. This row is the truth, and the broker's message only a nudge.

    Finished jobs are deleted in time, so no lasting record should point to one.
    """

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    UNFINISHED = (State.QUEUED, State.RUNNING)

    name = models.CharField(max_length=100)
    arguments = models.JSONField(default=dict)
    fingerprint = models.CharField(max_length=64)
    lock = models.CharField(max_length=200, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    progress_text = models.TextField(blank=True)
    progress_fraction = models.FloatField(null=True)
    error = models.TextField(blank=True)
    worker = models.CharField(max_length=300, blank=True)
    attempts = models.PositiveIntegerField(default=0)
    crashes = models.PositiveIntegerField(default=0)
    queued_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    # The last nudge while queued, the last beat while running. In real time: moving the clock kills no job.
    heartbeat_at = models.DateTimeField()

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["state", "fingerprint"]), models.Index(fields=["lock", "state"])]
        constraints = [
            # An interrupted job may rejoin the queue beside a twin that came while it ran.
            models.UniqueConstraint(fields=["fingerprint"], condition=Q(state="queued", attempts=0), name="job_once"),
            models.UniqueConstraint(fields=["lock"], condition=Q(state="running") & ~Q(lock=""), name="job_lock"),
        ]

    def __str__(self) -> str:
        return f"job {self.pk} ({self.name})"

    @property
    def title(self) -> str:
        return self.name.partition(".")[2].replace("_", " ").capitalize()

    def this_attempt(self) -> "models.QuerySet[Job]":
        """The row while this attempt still holds it, so a worker that was given up for dead can't write to it."""
        return Job.objects.filter(pk=self.pk, state=Job.State.RUNNING, attempts=self.attempts)


class Schedule(models.Model):
    """When a periodic job was last queued."""

    name = models.CharField(max_length=100, primary_key=True)
    queued_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class FilePart(models.Model):
    """A piece of a file in `files.DatabaseStorage`."""

    name = models.CharField(max_length=200)
    number = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "number"], name="file_part_once")]

    def __str__(self) -> str:
        return f"part {self.number} of {self.name}"
