"""Calculations as folders of CSV files."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory

from calculations.blocks.basket.run import Basket
from calculations.problems import InputError, Problem
from calculations.results import Calculation, Level
from calculations.spreadsheets import csv_text
from calculations.working import Decision

_FILES = ("levels.csv", "compositions.csv", "reviews.csv")


def write_folders(calculations: Iterable[Calculation], out: Path) -> None:
    """Everything is written aside first, so that a full disk leaves no partial output."""
    tables = {calculation.code: dict(_tables(calculation)) for calculation in calculations}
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


def _tables(calculation: Calculation) -> Iterator[tuple[str, str]]:
    levels = list(calculation.levels())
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
