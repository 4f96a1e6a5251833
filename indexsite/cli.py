"""The `indexsite` command. A command's module is imported only when it runs, so `calculate` never loads Django."""

import gc
import os
import sys
from importlib import import_module
from typing import NoReturn

from calculations.problems import InputError

COMMANDS = {
    "calculate": "calculate indices from a data folder, with no database",
    "read": "print how a data file is understood",
    "schema": "print the JSON Schema of definition files",
    "simulate": "write simulated markets as a data folder",
    "load": "take data files into a site",
    "import": "add indices that already run elsewhere to a site, with their history",
    "demo": "run a demo site, on simulated data or your own",
    "serve": "run a real site: web server, workers and scheduler",
    "web": "run only a real site's web server",
    "worker": "run only a real site's workers",
    "scheduler": "run only a real site's scheduler",
    "backup": "write a site's records to one file, even while it runs",
    "restore": "read a backup into an empty site",
    "create-admin": "make a real site's first admin",
    "verify": "check the audit chain and reproduce every published level",
    "clock": "show or move a demo's clock",
}
# Not `flush`, `loaddata`, `changepassword` or `createsuperuser`, which would go round the site's rules.
DJANGO_COMMANDS = ("check", "makemigrations", "migrate", "shell", "showmigrations", "sqlmigrate")


def usage() -> str:
    lines = [f"  {name:<13} {summary}" for name, summary in COMMANDS.items()]
    return "\n".join(["usage: indexsite COMMAND [--help]", "", *lines, "", f"Django's: {', '.join(DJANGO_COMMANDS)}"])


def main(argv: list[str] | None = None) -> int:
    name, *arguments = (sys.argv[1:] if argv is None else argv) or ["--help"]
    if name in ("-h", "--help"):
        print(usage())
        return 0
    if name in DJANGO_COMMANDS:
        module, arguments = "django_commands", [name, *arguments]
    elif name in COMMANDS:
        module = {"import": "import_family"}.get(name, name.replace("-", "_"))
    else:
        print(f"indexsite: there is no command {name!r}\n\n{usage()}", file=sys.stderr)
        return 2
    if argv is None and name == "calculate":
        _run_without_tidying(module, arguments)
    return _run(module, arguments)


def _run_without_tidying(module: str, arguments: list[str]) -> NoReturn:
    """Nearly all that this process makes is needed until its end, so collecting garbage only costs time."""
    gc.disable()
    status = _run(module, arguments)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    os._exit(status)


def _run(module: str, arguments: list[str]) -> int:
    try:
        status: int = import_module(f"indexsite.commands.{module}").main(arguments)
    except InputError as refusal:
        for problem in refusal.problems:
            print(f"error: {problem}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return status
