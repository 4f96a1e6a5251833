"""The demo's accounts. They are named after their roles and have no passwords: the sign-in page offers them."""

from dataclasses import dataclass

from django.conf import settings
from django.db import transaction

from governance.access.actions import add_person, create_first_admin
from governance.access.models import Role, User

NAMES = {
    Role.ADMIN: ["Admin"],
    Role.COMMITTEE: [f"Committee member {number}" for number in range(1, 6)],
    Role.STAFF: ["Staff 1", "Staff 2"],
    Role.CLIENT: ["Client"],
}
DUTIES = {
    Role.ADMIN: "Manages indices, methodologies and people.",
    Role.COMMITTEE: "Decides on changes to an index.",
    Role.STAFF: "Takes in data and looks after the daily close.",
    Role.CLIENT: "Uses the levels of the indices.",
}


@dataclass(frozen=True)
class AccountGroup:
    duty: str
    people: list[User]


def address(name: str) -> str:
    return f"{name.lower().replace(' ', '-')}@demo.example"


def account(name: str) -> User:
    return User.objects.get(email=address(name))


@transaction.atomic
def create_accounts() -> None:
    if User.objects.exists():
        return
    admin = create_first_admin(email=address("Admin"), name="Admin", password=None)
    for role, names in NAMES.items():
        if role != Role.ADMIN:
            for name in names:
                add_person(admin, email=address(name), name=name, roles=[role])


def offered_accounts() -> list[AccountGroup]:
    """The accounts that anyone may sign in to. A real site has none."""
    if not settings.DEMO:
        return []
    active = User.objects.filter(is_active=True).order_by("pk")
    return [
        AccountGroup(DUTIES[role], list(active.filter(email__in=[address(name) for name in names])))
        for role, names in NAMES.items()
    ]
