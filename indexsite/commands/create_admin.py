"""Make a site's first admin. The password is asked for, or read from standard input if that is not a terminal."""

import argparse
import sys
from getpass import getpass

from django.core.exceptions import ValidationError

from indexsite.refusal import Refusal
from indexsite.startup import open_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite create-admin", description=__doc__)
    parser.add_argument("--email", required=not sys.stdin.isatty(), help="the address to sign in with")
    parser.add_argument("--name", required=not sys.stdin.isatty(), help="the name that records will show")
    parser.add_argument(
        "--one-person",
        action="store_true",
        help="to try the product alone: hold the admin, staff and committee roles, and approve your own work",
    )
    options = parser.parse_args(argv)

    home = open_site(create=True)

    from governance.access.actions import create_first_admin, has_admin
    from governance.access.models import Policy

    if has_admin():  # Before any question is asked.
        raise Refusal(f"The site in {home.path} has an admin already.")
    try:
        admin = create_first_admin(
            email=options.email or input("E-mail address: "),
            name=options.name or input("Name: "),
            password=_read_password(),
            one_person=options.one_person or _asks_for_one_person_mode(),
        )
    except ValidationError as error:
        raise Refusal.of(error) from error
    except EOFError:
        raise Refusal("No admin was made.") from None
    print(f"{admin.email} is now the admin of the site in {home.path}, and can sign in.")
    if Policy.current().one_person_mode:
        print("One-person mode is on. Turn it off on the page Policies once others have joined.")
    return 0


def _asks_for_one_person_mode() -> bool:
    if not sys.stdin.isatty():
        return False
    print("To try the product alone, one-person mode gives you every role and lets you approve your own work.")
    return input("Turn one-person mode on? [y/N] ").strip().lower() in ("y", "yes")


def _read_password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass("Password (12 characters or more): ")
    if getpass("The same again: ") != password:
        raise Refusal("The two passwords differ.")
    return password
