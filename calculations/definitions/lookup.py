"""Finds the definitions that a command is given, as built-in codes and paths."""

import os
from pathlib import Path

from calculations.definitions.dependencies import by_code, calculation_order
from calculations.definitions.files import built_in, read_definition
from calculations.definitions.schema import Methodology
from calculations.problems import InputError, Problem, suggestion


def look_up(arguments: list[str]) -> tuple[list[str], dict[str, Methodology]]:
    """The codes that are asked for, and every index that they may be built on. Files win over built-in indices."""
    codes: list[str] = []
    known: dict[str, Methodology] = {}
    for argument in dict.fromkeys(arguments):
        is_file = os.path.isfile(argument)  # noqa: PTH113  (pathlib raises on a name that no file could have)
        if is_file or Path(argument).suffix.lower() in (".yaml", ".yml"):
            methodology = read_definition(Path(argument))
            for code in known.keys() & methodology.codes:
                raise InputError(Problem(f"{code} is also defined in another of the files.", argument))
            known |= by_code([methodology])
            codes += methodology.codes
        else:
            codes.append(argument.upper())
    if set(codes).union(*(known[code].built_on(code) for code in known)) - known.keys():
        known = by_code(built_in().values()) | known
    for code in (code for code in codes if code not in known):
        hint = suggestion(code, known) or f" The built-in ones are {', '.join(sorted(known))}."
        raise InputError(Problem(f"{code} is neither a built-in index nor a definition file.{hint}"))
    calculation_order(codes, known)  # refuses a cycle
    return list(dict.fromkeys(codes)), known
