"""Add a family of indices that already runs elsewhere, with its versions so far. The site calculates its history."""

import argparse
from pathlib import Path

from django.core.exceptions import ValidationError

from calculations.definitions.dependencies import by_code
from calculations.definitions.files import built_in, read_definition
from calculations.problems import suggestion
from indexsite.refusal import Refusal
from indexsite.startup import open_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite import", description=__doc__)
    parser.add_argument("family", metavar="INDEX", help="a built-in code, or the path of a definition file")
    wanted = parser.parse_args(argv).family

    if Path(wanted).is_file() or Path(wanted).suffix:
        methodology = read_definition(Path(wanted))
    elif wanted.upper() in (known := by_code(built_in().values())):
        methodology = known[wanted.upper()]
    else:
        raise Refusal(f"{wanted} is neither a built-in index nor a definition file.{suggestion(wanted, known)}")
    open_site(create=True)

    from governance.catalogue.actions import import_family

    try:
        import_family(None, methodology)
    except ValidationError as error:
        raise Refusal.of(error) from error
    print(f"Imported {', '.join(methodology.codes)}. The running site calculates the history.")
    return 0
