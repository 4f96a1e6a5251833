import re
from urllib.parse import urlencode

from django.db import models
from django.urls import reverse

from calculations.market import storage
from calculations.market.layers import Layer
from governance.access.models import User
from governance.audit.append_only import SealedModel
from governance.audit.models import Job

_ASKS_FOR_SETTING = re.compile(r"(?i)(give|with) --[a-z]")


class BatchManager(models.Manager["Batch"]):
    def get_queryset(self) -> models.QuerySet["Batch"]:
        return super().get_queryset().defer("content", "withdrawn")


class Batch(SealedModel):
    """Data that came in together. The data at any time is the batches so far, each laid over those before it."""

    SEALED = (
        "format",
        "address",
        "source",
        "reason",
        "is_override",
        "spans",
        "content",
        "withdrawn",
        "added_at",
        "added_by_id",
    )

    number = models.PositiveBigIntegerField(primary_key=True)
    format = models.PositiveSmallIntegerField(default=storage.FORMAT)
    address = models.CharField(max_length=64, db_index=True)
    source = models.TextField()
    reason = models.TextField(default="", blank=True)
    is_override = models.BooleanField(default=False)
    counts = models.JSONField()
    # The first and last day of each kind of series, so that a value's batch is found without opening them all.
    spans = models.JSONField(default=dict)
    content = models.BinaryField()
    withdrawn = models.BinaryField(default=b"")
    added_at = models.DateTimeField()
    added_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    objects = BatchManager()

    class Meta:
        ordering = ["number"]
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"data batch {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("data_batch", args=[self.number])

    @property
    def contents(self) -> str:
        return ", ".join(f"{kind.replace('_', ' ')} {count:,}" for kind, count in sorted(self.counts.items()))

    def layer(self) -> Layer:
        return Layer(*(storage.from_bytes(bytes(part)) for part in (self.content, self.withdrawn) if part))


class SeriesKind(models.TextChoices):
    PRICES = "prices", "Prices"
    FX = "fx", "Exchange rates"
    RATES = "rates", "Interest rates"


class Series(models.Model):
    """A series that has values, copied from the batches so that it can be listed without opening them."""

    kind = models.CharField(max_length=10, choices=SeriesKind)
    name = models.CharField(max_length=200)
    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        ordering = ["kind", "name"]
        constraints = [models.UniqueConstraint(fields=["kind", "name"], name="series_once")]
        verbose_name_plural = "series"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('data_series', args=[self.kind])}?{urlencode({'name': self.name})}"


class Override(SealedModel):
    """A value that staff set at their discretion. Its batch says who, when and why."""

    SEALED = ("batch_id", "kind", "series", "day", "old", "new")

    batch = models.OneToOneField(Batch, models.PROTECT)
    kind = models.CharField(max_length=10, choices=SeriesKind)
    series = models.CharField(max_length=200)
    day = models.DateField()
    old = models.FloatField(null=True)
    new = models.FloatField()

    def __str__(self) -> str:
        return f"the value of {self.series} on {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("data_batch", args=[self.batch_id])


class Instrument(models.Model):
    """An instrument's latest particulars, copied from the batches so that a page can name it without opening them."""

    code = models.CharField(max_length=200, primary_key=True)
    name = models.TextField()
    currency = models.CharField(max_length=3)
    exchange = models.CharField(max_length=4, blank=True)
    country = models.TextField(blank=True)
    isin = models.CharField(max_length=12, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return f"{reverse('data_instrument')}?{urlencode({'code': self.code})}"


class Alias(models.Model):
    """Another name for an instrument, which becomes its id on the way in."""

    name = models.CharField(max_length=200, primary_key=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="aliases")

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "aliases"

    def __str__(self) -> str:
        return self.name


class Suspension(SealedModel):
    """Staff's word that an instrument doesn't trade from a day on, so that its missing closes hold no level."""

    SEALED = ("instrument", "since", "reason", "marked_by_id", "marked_at")

    instrument = models.CharField(max_length=200, db_index=True)
    since = models.DateField()
    reason = models.TextField()
    marked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    marked_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.instrument} as suspended from {self.since}"


class Lifting(SealedModel):
    """The end of a suspension. `day` is the first on which the instrument trades again."""

    SEALED = ("suspension_id", "day", "reason", "lifted_by_id", "lifted_at")

    suspension = models.OneToOneField(Suspension, models.PROTECT)
    day = models.DateField()
    reason = models.TextField()
    lifted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    lifted_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"the suspension of {self.suspension.instrument} from {self.day}"


class GovernedList(models.Model):
    """A component list that a launched index holds, so that only the committee can change it."""

    name = models.CharField(max_length=200, primary_key=True)

    def __str__(self) -> str:
        return self.name


class ListSubmission(SealedModel):
    """Rows that came in for a governed list. They count only once the committee has approved them."""

    SEALED = ("format", "list", "day", "rows", "source", "submitted_by_id", "submitted_at")

    format = models.PositiveSmallIntegerField(default=1)
    list = models.CharField(max_length=200)
    day = models.DateField()
    # [[instrument, weight in percent or null], ...], by instrument.
    rows = models.JSONField()
    source = models.TextField()
    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    submitted_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"the list {self.list} for {self.day}"


class Source(models.Model):
    """How to read the files whose names fit `pattern`, as someone once corrected it."""

    pattern = models.CharField(max_length=255, unique=True)
    format = models.PositiveSmallIntegerField(default=1)
    # The fields of ReadOptions that are set.
    options = models.JSONField()

    class Meta:
        ordering = ["pattern"]

    def __str__(self) -> str:
        return self.pattern


class Upload(models.Model):
    """Files that came together, on their way to becoming one batch."""

    class Channel(models.TextChoices):
        PAGE = "page", "Upload page"
        API = "api", "API"
        FOLDER = "folder", "Inbox folder"

    class State(models.TextChoices):
        READING = "reading", "Being read"
        PREVIEWED = "previewed", "Waits to be accepted"
        STORING = "storing", "Being stored"
        ACCEPTED = "accepted", "Accepted"
        REFUSED = "refused", "Refused"
        DISCARDED = "discarded", "Discarded"

    BUSY = (State.READING, State.STORING)

    source = models.TextField()
    channel = models.CharField(max_length=10, choices=Channel)
    state = models.CharField(max_length=10, choices=State, db_index=True)
    sent_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    sent_at = models.DateTimeField()
    accepted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Counts the readings, so that what is accepted is what was shown.
    revision = models.PositiveIntegerField(default=0)
    job_id = models.PositiveBigIntegerField(null=True)
    format = models.PositiveSmallIntegerField(default=1)
    preview = models.JSONField(default=dict)
    problems = models.JSONField(default=list)
    outcome = models.TextField(blank=True)
    batch = models.ForeignKey(Batch, models.PROTECT, null=True, related_name="uploads")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"upload {self.pk} ({self.source})"

    def get_absolute_url(self) -> str:
        return reverse("data_upload", args=[self.pk])

    def job(self) -> Job | None:
        """Finished jobs are deleted in time."""
        return Job.objects.filter(pk=self.job_id).first() if self.job_id else None

    @property
    def is_open(self) -> bool:
        return self.state not in (self.State.ACCEPTED, self.State.DISCARDED)

    @property
    def lacks_settings(self) -> bool:
        """Whether it was refused only for want of something that a setting says, such as whose values these are."""
        return bool(self.problems) and all(_ASKS_FOR_SETTING.search(each["cause"]) for each in self.problems)

    @property
    def is_busy(self) -> bool:
        return self.state in self.BUSY


class UploadFile(models.Model):
    upload = models.ForeignKey(Upload, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    content = models.FileField(max_length=200)
    # As in Source, in the upload's format.
    options = models.JSONField(default=dict)
    is_as_remembered = models.BooleanField(default=False)
    will_be_remembered = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
