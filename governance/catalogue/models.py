from datetime import timedelta
from functools import cached_property, lru_cache

from django.db import models
from django.urls import reverse

from calculations.definitions import schema
from calculations.definitions.files import parse_definition
from governance.access.models import Organisation, Role, User
from governance.audit import clock
from governance.audit.append_only import AppendOnlyModel, SealedModel


@lru_cache(maxsize=4096)
def rulebook_of(definition: str) -> schema.Rulebook:
    """Of a definition that the site has written itself."""
    return parse_definition(definition, is_trusted=True).versions[0].rulebook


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


class LicenceQuerySet(models.QuerySet["Licence"]):
    def unended(self) -> "LicenceQuerySet":
        return self.exclude(ends_on__lt=clock.today())

    def in_force(self) -> "LicenceQuerySet":
        return self.unended().filter(starts_on__lte=clock.today())


class Licence(models.Model):
    """What an organisation may see of a family, from its first day to its last, both included."""

    PAGE_ROLES = (Role.ADMIN,)
    WARNING = timedelta(days=30)

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="licences")
    family = models.ForeignKey(Family, models.PROTECT, related_name="licences")
    scopes = models.JSONField()
    starts_on = models.DateField()
    ends_on = models.DateField(null=True, blank=True)

    objects = LicenceQuerySet.as_manager()

    class Meta:
        ordering = ["family__name", "starts_on", "pk"]

    def __str__(self) -> str:
        return f"the licence of {self.organisation} for {self.family}"

    def get_absolute_url(self) -> str:
        return reverse("licence", args=[self.pk])

    @property
    def scope_labels(self) -> list[str]:
        return [str(scope.label) for scope in Scope if scope in self.scopes]

    @property
    def has_started(self) -> bool:
        return self.starts_on <= clock.today()

    @property
    def has_ended(self) -> bool:
        return self.ends_on is not None and self.ends_on < clock.today()

    @property
    def ends_soon(self) -> bool:
        """Not if other licences carry all its scopes on from the next day."""
        if self.ends_on is None or not timedelta() <= self.ends_on - clock.today() <= self.WARNING:
            return False
        next_day = self.ends_on + timedelta(days=1)
        others = Licence.objects.filter(organisation=self.organisation_id, family=self.family_id)
        renewals = others.filter(starts_on__lte=next_day).exclude(ends_on__lt=next_day)
        return not set(self.scopes) <= {scope for renewal in renewals for scope in renewal.scopes}


class Download(AppendOnlyModel):
    """A file or table that a client took under a licence."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="downloads")
    person = models.ForeignKey(User, models.PROTECT, related_name="+")
    index = models.ForeignKey(Index, models.PROTECT, related_name="+")
    what = models.TextField()
    at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.what} of {self.index}"


class AccessRequest(models.Model):
    """Someone asks for a licence. Unless they were signed in, the name and address are only what they typed."""

    PAGE_ROLES = (Role.ADMIN,)

    class State(models.TextChoices):
        OPEN = "open"
        GRANTED = "granted"
        DECLINED = "declined"

    name = models.CharField(max_length=150)
    email = models.EmailField("e-mail address")
    firm = models.CharField("organisation", max_length=200)
    person = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    index = models.ForeignKey(Index, models.PROTECT, null=True, blank=True, related_name="+")
    message = models.TextField(blank=True)
    asked_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"the request for access from {self.firm}"

    def get_absolute_url(self) -> str:
        return reverse("access_request", args=[self.pk])
