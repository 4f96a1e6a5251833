from django.db import models

from calculations.market import storage
from calculations.market.layers import Layer
from governance.access.models import User
from governance.audit.append_only import SealedModel


class BatchManager(models.Manager["Batch"]):
    def get_queryset(self) -> models.QuerySet["Batch"]:
        return super().get_queryset().defer("content", "withdrawn")


class Batch(SealedModel):
    """Data that came in together. The data at any time is the batches so far, each laid over those before it."""

    SEALED = ("format", "address", "source", "content", "withdrawn", "added_at", "added_by_id")

    number = models.PositiveBigIntegerField(primary_key=True)
    format = models.PositiveSmallIntegerField(default=storage.FORMAT)
    address = models.CharField(max_length=64, db_index=True)
    source = models.TextField()
    counts = models.JSONField()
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

    @property
    def contents(self) -> str:
        return ", ".join(f"{kind} {count:,}" for kind, count in sorted(self.counts.items()))

    def layer(self) -> Layer:
        return Layer(*(storage.from_bytes(bytes(part)) for part in (self.content, self.withdrawn) if part))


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


class GovernedList(models.Model):
    """A component list that a launched index holds, so that only the committee can change it."""

    name = models.CharField(max_length=200, primary_key=True)

    def __str__(self) -> str:
        return self.name
