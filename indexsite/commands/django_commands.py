"""Runs one of Django's own commands on the site."""

from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.management import CommandError, call_command, execute_from_command_line

from indexsite.home import Home, Mark
from indexsite.refusal import Refusal
from indexsite.startup import all_or_nothing, start_django

# These are about the code, so they leave the user's home alone.
STATELESS = ("check", "makemigrations", "sqlmigrate")


def main(argv: list[str]) -> int:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home = Home(Path(scratch)) if argv[0] in STATELESS else Home.locate()
        home.set_up(home.mark() or Mark("site"))
        start_django(home)
        if argv[0] == "migrate":
            _migrate(argv[1:])
        else:
            execute_from_command_line(["indexsite", *argv])
    return 0


def _migrate(arguments: list[str]) -> None:
    """Not as from a command line, after which Django closes the connection and would undo the transaction."""
    try:
        with all_or_nothing():
            call_command("migrate", *arguments)
    except CommandError as error:
        raise Refusal(str(error)) from error
