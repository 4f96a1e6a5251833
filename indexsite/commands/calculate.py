"""Calculate indices from a data folder, with no database and no server."""

import argparse
import os
import sys
from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory

from calculations.blocks.basket.run import Basket
from calculations.definitions.dependencies import by_code, calculation_order
from calculations.definitions.files import built_in, read_definition
from calculations.definitions.schema import Methodology
from calculations.engine import calculate_all
from calculations.market.market import Market
from calculations.market.reading import read_paths
from calculations.problems import InputError, Problem, suggestion
from calculations.results import Calculation, Level
from calculations.spreadsheets import csv_text
from calculations.working import Decision
from indexsite.commands.options import day
from indexsite.commands.read import add_reading_options, reading_options

_FILES = ("levels.csv", "compositions.csv", "reviews.csv")


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite calculate", description=__doc__)
    parser.add_argument("indices", nargs="+", metavar="INDEX", help="a built-in code, or the path of a definition file")
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the data folder")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="gets a folder for each index")
    parser.add_argument("--to", type=day, default=date.max, metavar="DATE", help="the last day to calculate")
    add_reading_options(parser)
    options = parser.parse_args(argv)

    codes, known = _resolve(options.indices)
    calculation_order(codes, known)  # refuses a cycle before the data is read
    reading = read_paths([options.data], reading_options(options))
    for warning in reading.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    calculations = calculate_all(codes, known, Market(reading.dataset), options.to)
    for code, calculation in calculations.items():
        for finding in (*calculation.findings, *calculation.dead_prices):
            label = "note" if finding.kind == "level_step" else "warning"
            print(f"{label}: {code}: {finding.message}", file=sys.stderr)
    if problems := [_why_it_stopped(calculation) for calculation in calculations.values() if calculation.stop]:
        raise InputError(problems)
    levels = {code: list(calculations[code].levels()) for code in codes}
    _write({code: dict(_tables(calculations[code], levels[code])) for code in codes}, options.out)
    for code in codes:
        last = levels[code][-1]
        print(f"{code}: {len(levels[code]):,} levels, the last {last.published:f} on {last.day}")
    return 0


def _resolve(arguments: list[str]) -> tuple[list[str], dict[str, Methodology]]:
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
    return list(dict.fromkeys(codes)), known


def _why_it_stopped(calculation: Calculation) -> Problem:
    assert calculation.stop
    problem = calculation.stop.problem
    hint = f" With --to {calculation.as_of}, the levels up to then are written." if calculation.as_of else ""
    return Problem(f"{calculation.code}: {problem.cause}{hint}", problem.file, problem.line)


def _tables(calculation: Calculation, levels: list[Level]) -> Iterator[tuple[str, str]]:
    figures = list(dict.fromkeys(name for level in levels for name in level.figures))
    rows = (
        (level.day, f"{level.published:f}", level.unrounded, level.version, *map(level.figures.get, figures))
        for level in levels
    )
    yield "levels.csv", csv_text(["date", "level", "unrounded", "version", *figures], rows)
    if any(isinstance(rules.base, Basket) for rules in calculation.methodology.all_rules(calculation.code)):
        adopted = _compositions(calculation, levels[0])
        weights = (line for when, held in adopted.items() for line in zip(repeat(str(when)), held, held.values()))
        yield "compositions.csv", csv_text(["date", "instrument", "weight"], weights)
    if calculation.reviews:
        reviews = tuple((review.day, review.adoption_day, review.decisions) for review in calculation.reviews)
        yield "reviews.csv", _reviews_text(reviews)


@lru_cache(maxsize=1)  # a family's variants have the same reviews
def _reviews_text(reviews: tuple[tuple[date, date | None, tuple[Decision, ...]], ...]) -> str:
    dated = ((str(day), str(adoption_day or ""), decisions) for day, adoption_day, decisions in reviews)
    rows = (
        (day, adoption_day, name, "yes" if selected else "no", rule, detail, rank)
        for day, adoption_day, decisions in dated
        for name, selected, rule, detail, rank in decisions
    )
    return csv_text(["date", "adoption", "instrument", "selected", "rule", "detail", "rank"], rows)


def _compositions(calculation: Calculation, first: Level) -> dict[date, Mapping[str, float]]:
    """Under an overlay, a basket can be older than the index, and can be renewed on a day that has no level."""
    held = first.composition()
    weights: dict[date, Mapping[str, float]] = {
        first.day: dict(zip(held.instruments, held.weights.tolist(), strict=True))
    }
    for stretch in calculation.stretches:
        weights |= {when: new.weights for when, new in stretch.journal.adoptions.items() if when >= first.day}
    return weights


def _write(tables: Mapping[str, Mapping[str, str]], out: Path) -> None:
    """Everything is written aside first, so that a full disk leaves no partial output."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=out, prefix=".") as scratch:
            for code, files in tables.items():
                for name, text in files.items():
                    Path(scratch, f"{code}.{name}").write_text(text, encoding="utf-8", newline="")
            for code in tables:
                (out / code).mkdir(exist_ok=True)
            for code, files in tables.items():
                for name in _FILES:
                    if name in files:
                        Path(scratch, f"{code}.{name}").replace(out / code / name)
                    else:
                        (out / code / name).unlink(missing_ok=True)  # an earlier run's would mislead
    except OSError as error:
        raise InputError(Problem(f"The output can't be written: {error.strerror}.", str(out))) from error
