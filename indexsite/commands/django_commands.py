"""Runs one of Django's own commands on the site."""

from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.management import execute_from_command_line

from indexsite.home import Home, Mark
from indexsite.startup import all_or_nothing, start_django

# These are about the code, so they leave the user's home alone.
STATELESS = ("check", "makemigrations", "sqlmigrate")


def main(argv: list[str]) -> int:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home = Home(Path(scratch)) if argv[0] in STATELESS else Home.locate()
        home.set_up(home.mark() or Mark("site"))
        start_django(home)
        with all_or_nothing() if argv[0] == "migrate" else nullcontext():
            execute_from_command_line(["indexsite", *argv])
    return 0
