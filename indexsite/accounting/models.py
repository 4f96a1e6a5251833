from datetime import datetime, timedelta

from django.db import models
from django.urls import reverse

from governance.access.models import User
from governance.catalogue.models import Index


class EvidencePack(models.Model):
    """One person's pack. It holds what they might see when it was built, so nobody else gets it."""

    KEPT_FOR = timedelta(days=7)

    class State(models.TextChoices):
        BUILDING = "building", "Being built"
        READY = "ready", "Ready"
        FAILED = "failed", "Failed"

    person = models.ForeignKey(User, models.CASCADE, related_name="+")
    index = models.ForeignKey(Index, models.CASCADE, related_name="+")
    first = models.DateField()
    last = models.DateField()
    asked_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.BUILDING)
    has_data = models.BooleanField(default=False)
    # Whether its own files gave every level of the period when it was built. None if it has no data.
    reproduces = models.BooleanField(null=True)
    verdict = models.TextField(blank=True)
    content = models.FileField(max_length=200, blank=True)
    size = models.PositiveBigIntegerField(null=True)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"the evidence pack of {self.index} from {self.first} to {self.last}"

    @property
    def file_name(self) -> str:
        return f"{self.index.code}-evidence-{self.first}-{self.last}.zip"

    @property
    def file_url(self) -> str:
        return reverse("api_evidence_file", args=[self.pk])

    @property
    def kept_until(self) -> datetime:
        return self.asked_at + self.KEPT_FOR
