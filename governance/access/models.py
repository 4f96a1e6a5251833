from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from governance.audit import clock


class Role(models.TextChoices):
    CLIENT = "client", "Client"
    STAFF = "staff", "Staff"
    COMMITTEE = "committee", "Committee member"
    ADMIN = "admin", "Admin"


class UserManager(BaseUserManager["User"]):
    def with_role(self, role: Role) -> "models.QuerySet[User]":
        return self.filter(is_active=True, grants__role=role)


class User(AbstractBaseUser):
    """A person. Only roles grant anything: there is no superuser flag, and Django's permissions are not used."""

    email = models.EmailField("e-mail address", unique=True)
    name = models.CharField(max_length=150)
    is_active = models.BooleanField(default=True)
    added_at = models.DateTimeField(default=clock.now)

    objects = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    def __str__(self) -> str:
        return self.name

    @property
    def roles(self) -> list[Role]:
        """Read each time (unless `grants` was prefetched), so that a role that is taken away ends at once."""
        held = {grant.role for grant in self.grants.all()} if self.is_active else set()
        return [role for role in Role if role in held]


class RoleGrant(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="grants")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "role"], name="role_once")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"
