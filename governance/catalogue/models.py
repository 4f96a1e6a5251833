from functools import cached_property, lru_cache

from django.db import models
from django.urls import reverse

from calculations.definitions import schema
from calculations.definitions.files import parse_definition
from governance.access.models import Organisation
from governance.audit.append_only import SealedModel


@lru_cache(maxsize=4096)
def rulebook_of(definition: str) -> schema.Rulebook:
    return parse_definition(definition).versions[0].rulebook


class Family(models.Model):
    """Indices that share one methodology."""

    name = models.CharField(max_length=200)
    added_at = models.DateTimeField()

    class Meta:
        ordering = ["name", "pk"]
        verbose_name_plural = "families"

    def __str__(self) -> str:
        return self.name

    def methodology(self, up_to: int | None = None) -> schema.Methodology:
        """An urgent amendment that comes before one which is still pending takes its place."""
        kept: list[schema.Version] = []
        for version in list(self.versions.all())[:up_to]:
            while kept and kept[-1].effective and version.effective and version.effective <= kept[-1].effective:
                kept.pop()
            kept.append(version.for_engine)
        return schema.Methodology(tuple(kept))


class Version(SealedModel):
    """A family's rules from a day on. The definition's text is what the committee saw and what the engine runs."""

    SEALED = ("family_id", "number", "effective", "summary", "rebalance", "definition", "guideline", "pdf", "origin")

    class Origin(models.TextChoices):
        IMPORTED = "imported"
        APPROVED = "approved"

    family = models.ForeignKey(Family, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    effective = models.DateField(null=True)
    summary = models.TextField(blank=True)
    rebalance = models.BooleanField(default=False)
    definition = models.TextField()
    guideline = models.TextField(blank=True)
    pdf = models.BinaryField(default=b"")
    origin = models.CharField(max_length=10, choices=Origin)
    added_at = models.DateTimeField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["family", "number"], name="version_once")]

    def __str__(self) -> str:
        return f"version {self.number} of {self.family}"

    @property
    def rulebook(self) -> schema.Rulebook:
        return rulebook_of(self.definition)

    @cached_property
    def for_engine(self) -> schema.Version:
        return schema.Version(self.number, self.rulebook, self.effective, self.summary, self.rebalance)


class Index(models.Model):
    """One index. Its particulars are copied from the version in force, so that lists need read no definition."""

    class Access(models.TextChoices):
        PUBLIC = "public"
        RESTRICTED = "restricted"
        PRIVATE = "private"

    family = models.ForeignKey(Family, models.PROTECT, related_name="indices")
    code = models.CharField(max_length=40, unique=True)
    name = models.CharField(max_length=200)
    isin = models.CharField(max_length=12, blank=True)
    ticker = models.CharField(max_length=200, blank=True)
    currency = models.CharField(max_length=3)
    access = models.CharField(max_length=10, choices=Access)
    live_on = models.DateField()
    built_on = models.ManyToManyField("self", symmetrical=False, related_name="dependants")
    ends_on = models.DateField(null=True)
    successor = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["code"]
        verbose_name_plural = "indices"

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("index", args=[self.code])


class Constituent(models.Model):
    """An instrument that an index holds, or has fixed shares in, as of its last close."""

    index = models.ForeignKey(Index, models.CASCADE, related_name="constituents")
    instrument = models.CharField(max_length=200, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["index", "instrument"], name="constituent_once")]

    def __str__(self) -> str:
        return f"{self.instrument} in {self.index}"


class Scope(models.TextChoices):
    LEVELS = "levels", "Levels"
    WEIGHTS = "weights", "Weights"
    PRICES = "prices", "Prices, shares and daily files"
    INTRADAY = "intraday", "Intraday levels"


class Licence(models.Model):
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="licences")
    family = models.ForeignKey(Family, models.PROTECT, related_name="licences")
    scopes = models.JSONField()
    starts_on = models.DateField()
    ends_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"the licence of {self.organisation} for {self.family}"
