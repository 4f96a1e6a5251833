"""The `indexsite` command. A command's module is imported only when it runs, so `calculate` never loads Django."""

import sys
from importlib import import_module

from calculations.problems import InputError

COMMANDS = {
    "calculate": "calculate indices from a data folder, with no database",
    "read": "print how a data file is understood",
}


def usage() -> str:
    lines = [f"  {name:<12} {summary}" for name, summary in COMMANDS.items()]
    return "\n".join(["usage: indexsite COMMAND [--help]", "", *lines])


def main(argv: list[str] | None = None) -> int:
    name, *arguments = (sys.argv[1:] if argv is None else argv) or ["--help"]
    if name in ("-h", "--help"):
        print(usage())
        return 0
    if name not in COMMANDS:
        print(f"indexsite: there is no command {name!r}\n\n{usage()}", file=sys.stderr)
        return 2
    try:
        status: int = import_module(f"indexsite.commands.{name}").main(arguments)
    except InputError as refusal:
        for problem in refusal.problems:
            print(f"error: {problem}", file=sys.stderr)
        return 2
    return status
