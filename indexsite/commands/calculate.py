"""Calculate indices from a data folder, with no database and no server."""

import argparse
import sys
from collections.abc import Callable
from datetime import date
from importlib import import_module
from pathlib import Path

from calculations.market.reading import Reading, reading_ahead
from calculations.problems import InputError, Problem, Stop
from indexsite.commands.options import day
from indexsite.commands.read import add_reading_options, reading_options


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite calculate", description=__doc__)
    parser.add_argument("indices", nargs="+", metavar="INDEX", help="a built-in code, or the path of a definition file")
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the data folder")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="gets a folder for each index")
    parser.add_argument("--to", type=day, default=date.max, metavar="DATE", help="the last day to calculate")
    add_reading_options(parser)
    options = parser.parse_args(argv)

    with reading_ahead(options.data, reading_options(options)) as read:
        _calculate(options.indices, read, options.to, options.out)
    return 0


def _calculate(indices: list[str], read: Callable[[], Reading], until: date, out: Path) -> None:
    # Imported only now, while the data is being read.
    from calculations.definitions.lookup import look_up
    from calculations.engine import calculate_all
    from calculations.market.market import Market
    from calculations.output import write_folders

    codes, known = look_up(indices)
    if any(rules.follows_exchanges() for code in codes for rules in known[code].all_rules(code)):
        import_module("calculations.market.holidays")
    reading = read()
    for warning in reading.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    calculations = calculate_all(codes, known, Market(reading.dataset), until)
    problems = []
    for code, calculation in calculations.items():
        for finding in (*calculation.findings, *calculation.dead_prices):
            label = "note" if finding.kind == "level_step" else "warning"
            print(f"{label}: {code}: {finding.message}", file=sys.stderr)
        if calculation.stop:
            problems.append(_why_it_stopped(code, calculation.stop, calculation.as_of))
    if problems:
        raise InputError(problems)
    write_folders(map(calculations.__getitem__, codes), out)
    for code in codes:
        last = calculations[code].last_level
        print(f"{code}: {len(calculations[code].days):,} levels, the last {last.published:f} on {last.day}")


def _why_it_stopped(code: str, stop: Stop, as_of: date | None) -> Problem:
    hint = f" With --to {as_of}, the levels up to then are written." if as_of else ""
    return Problem(f"{code}: {stop.problem.cause}{hint}", stop.problem.file, stop.problem.line)
