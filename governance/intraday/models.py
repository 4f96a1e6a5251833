"""None of this is part of the record: it is overwritten or deleted, and no closing level depends on it."""

from datetime import datetime, timedelta

from django.db import models

from governance.catalogue.models import Index


class Quote(models.Model):
    """The latest quote of one series."""

    class Kind(models.TextChoices):
        PRICES = "prices"
        FX = "fx"

    kind = models.CharField(max_length=10, choices=Kind)
    series = models.CharField(max_length=200)
    value = models.FloatField()
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "series"], name="quote_once")]

    def __str__(self) -> str:
        return f"the quote of {self.series}"


class IndexDay(models.Model):
    """An index's current day in the zone of its close, and its opening if it has indicative levels on that day."""

    index = models.OneToOneField(Index, models.CASCADE, primary_key=True, related_name="+")
    day = models.DateField()
    begins_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    # A digest of the records that it was prepared from.
    basis = models.CharField(max_length=64)
    # Why it has no opening although one is due. This can hold prices, so it is for insiders.
    obstacle = models.TextField(blank=True)

    # The engine's `Opening`, as JSON with a format number. The fields below it are filled only along with it.
    opening = models.TextField(blank=True)
    opening_digest = models.CharField(max_length=64, blank=True)
    opens_at = models.DateTimeField(null=True)
    closes_at = models.DateTimeField(null=True)
    interval = models.DurationField(null=True)
    decimals = models.PositiveSmallIntegerField(default=0)
    previous_close = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"{self.index} on {self.day}"

    def slot(self, now: datetime) -> datetime | None:
        """The time of the level that is due now, if one is."""
        if not (self.opens_at and self.closes_at and self.interval) or now < self.opens_at:
            return None
        slot = now - (now - self.opens_at) % self.interval
        return slot if slot <= self.closes_at else None


class IndicativeLevel(models.Model):
    KEPT_FOR = timedelta(days=7)
    STALE_AFTER = timedelta(minutes=5)

    index = models.ForeignKey(Index, models.CASCADE, related_name="indicative_levels", db_index=False)
    day = models.DateField()
    at = models.DateTimeField(db_index=True)
    # Text, since SQLite would keep a decimal as a float.
    level = models.CharField(max_length=40)
    # Against the previous published close, as a fraction.
    change = models.FloatField(null=True)
    quoted_at = models.DateTimeField(null=True)
    quoted_weight = models.FloatField()
    is_suspect = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["index", "day", "at"], name="indicative_level_once")]

    def __str__(self) -> str:
        return f"the indicative level of {self.index} at {self.at}"

    @property
    def is_stale(self) -> bool:
        """Only prices count, or a live FX feed would hide a dead one of prices."""
        return self.quoted_at is None or self.at - self.quoted_at > self.STALE_AFTER
