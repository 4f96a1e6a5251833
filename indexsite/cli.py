"""The `indexsite` command. A command's module is imported only when it runs, so `calculate` never loads Django."""

import atexit
import gc
import sys
from importlib import import_module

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


def _never_collect_garbage() -> None:
    """For a short process that needs nearly all that it makes, searching only costs time."""
    gc.disable()
    atexit.register(gc.freeze)  # or Python would search once more as it exits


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
    if argv is None and name in ("calculate", "read"):
        _never_collect_garbage()
    try:
        status: int = import_module(f"indexsite.commands.{module}").main(arguments)
    except InputError as refusal:
        for problem in refusal.problems:
            print(f"error: {problem}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return status
