from typing import Any

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.urls import reverse

from governance.audit import clock


class Role(models.TextChoices):
    CLIENT = "client", "Client"
    STAFF = "staff", "Staff"
    COMMITTEE = "committee", "Committee member"
    ADMIN = "admin", "Admin"


class Organisation(models.Model):
    """A client firm. It holds the licences, and its people use them."""

    # Who may open the record's page, so that the audit trail offers the link to nobody else.
    PAGE_ROLES = (Role.ADMIN,)

    name = models.CharField(max_length=200, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("organisation", args=[self.pk])


class UserManager(BaseUserManager["User"]):
    def with_role(self, role: Role) -> "models.QuerySet[User]":
        return self.filter(is_active=True, grants__role=role)


class User(AbstractBaseUser):
    """A person. Only roles grant anything: there is no superuser flag, and Django's permissions are not used."""

    PAGE_ROLES = (Role.ADMIN,)

    email = models.EmailField("e-mail address", unique=True)
    name = models.CharField(max_length=150)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="people")
    is_active = models.BooleanField(default=True)
    added_at = models.DateTimeField(default=clock.now)
    # Raising it signs the person out everywhere.
    session_epoch = models.PositiveIntegerField(default=0, editable=False)

    objects = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("person", args=[self.pk])

    def get_session_auth_hash(self) -> str:
        return f"{super().get_session_auth_hash()}:{self.session_epoch}"

    @property
    def roles(self) -> list[Role]:
        """Read each time (unless `grants` was prefetched), so that a role that is taken away ends at once."""
        held = {grant.role for grant in self.grants.all()} if self.is_active else set()
        return [role for role in Role if role in held]


def outside_demo() -> bool:
    return not settings.DEMO


class Policy(models.Model):
    """The one row of numbers by which this site is governed."""

    consultation_days = models.PositiveSmallIntegerField("days of consultation on a material change", default=28)
    voting_days = models.PositiveSmallIntegerField("days that a vote stays open", default=14)
    quorum = models.PositiveSmallIntegerField("fewest votes that decide a proposal", default=3)
    notice_days = models.PositiveSmallIntegerField("days of notice of an amendment", default=14)
    termination_notice_days = models.PositiveSmallIntegerField("days of notice of a termination", default=60)
    component_notice_days = models.PositiveSmallIntegerField("trading days of notice of a component change", default=2)
    event_notice_days = models.PositiveSmallIntegerField("trading days of notice of a corporate action", default=2)
    restatement_days = models.PositiveSmallIntegerField("business days within which staff may restate", default=2)
    review_months = models.PositiveSmallIntegerField("most months between reviews of a methodology", default=12)
    one_person_mode = models.BooleanField("one-person mode", default=False)
    two_factor_admin = models.BooleanField("two-factor sign-in for admins", default=outside_demo)
    two_factor_committee = models.BooleanField("two-factor sign-in for the committee", default=outside_demo)
    two_factor_staff = models.BooleanField("two-factor sign-in for staff", default=False)
    two_factor_client = models.BooleanField("two-factor sign-in for clients", default=False)

    class Meta:
        verbose_name_plural = "policies"

    def __str__(self) -> str:
        return "the policies"

    def get_absolute_url(self) -> str:
        return reverse("policies")

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(pk=1)

    def values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in self._meta.fields if not field.primary_key}

    @property
    def two_factor_roles(self) -> list[Role]:
        return [role for role in Role if getattr(self, f"two_factor_{role}")]


class RoleGrant(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="grants")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "role"], name="role_once")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def unanswered(self) -> "InvitationQuerySet":
        return self.filter(closed_at=None)

    def usable(self) -> "InvitationQuerySet":
        """Not those of a former admin, who may have kept the link."""
        return self.unanswered().filter(expires_at__gt=clock.now(), invited_by__in=User.objects.with_role(Role.ADMIN))


class Invitation(models.Model):
    """An offer of a new account. The account is made when it is accepted, so a link never opens an existing one."""

    email = models.EmailField("e-mail address")
    name = models.CharField(max_length=150)
    roles = models.JSONField()
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="invitations")
    hash = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    expires_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, blank=True)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return f"the invitation of {self.name}"

    @property
    def offered_roles(self) -> list[Role]:
        return [role for role in Role if role in self.roles]


class TokenScope(models.TextChoices):
    READ = "read", "Read what I may see"
    DATA = "data", "Send market data and quotes"
    ANNOUNCE = "announce", "Post announcements"
    GOVERN = "govern", "Propose and vote"


class TokenQuerySet(models.QuerySet["Token"]):
    def valid(self) -> "TokenQuerySet":
        return self.filter(revoked_at=None, expires_on__gte=clock.today(), owner__is_active=True)


class Token(models.Model):
    """A key to the API. It acts as its owner, within its scopes. Only its hash is kept."""

    owner = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    hash = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField()
    made_at = models.DateTimeField()
    expires_on = models.DateField()
    revoked_at = models.DateTimeField(null=True)
    last_used_on = models.DateField(null=True)

    objects = TokenQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"the token “{self.name}” of {self.owner}"

    @property
    def scope_labels(self) -> list[str]:
        return [str(scope.label) for scope in TokenScope if scope in self.scopes]


class Mail(models.Model):
    to = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    headers = models.JSONField(default=dict)
    key = models.CharField(max_length=200, null=True)  # noqa: DJ001 - null, so that the constraint lets it repeat
    queued_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True, db_index=True)
    # The body holds a link that opens an account, and is erased once it is sent.
    is_secret = models.BooleanField(default=False)
    refusals = models.PositiveSmallIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["to", "key"], name="mail_once")]

    def __str__(self) -> str:
        return f"mail to {self.to}"
