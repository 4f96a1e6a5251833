"""Take data files or folders into the site, exactly as an upload does: whole, or not at all."""

import argparse
import sys
from pathlib import Path

from calculations.market.reading import read_paths
from indexsite.commands.read import add_reading_options, reading_options
from indexsite.startup import open_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite load", description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="data files or folders")
    add_reading_options(parser)
    options = parser.parse_args(argv)

    reading = read_paths(options.paths, reading_options(options))
    open_site(create=True)

    from governance.marketdata.actions import take_in

    for warning in reading.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(take_in(None, reading.dataset, ", ".join(path.resolve().name for path in options.paths)))
    return 0
