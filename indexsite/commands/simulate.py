"""Write the demo's simulated markets as a data folder, on which the built-in indices and the examples run."""

import argparse
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from calculations.market.dataset import ORIGIN_COLUMNS, RECORD_COLUMNS, Dataset, Panel
from calculations.problems import InputError, Problem
from indexsite.commands.options import day
from indexsite.demo.market import simulate
from indexsite.demo.market.chance import FIRST_DAY

_LAST_DAY = date(2099, 12, 31)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite simulate", description=__doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new or empty folder")
    parser.add_argument("--to", type=day, default=date.today(), metavar="DATE", help="the last day; default today")
    options = parser.parse_args(argv)

    if not FIRST_DAY <= options.to <= _LAST_DAY:
        raise InputError(Problem(f"--to must be a day from {FIRST_DAY} to {_LAST_DAY}."))
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        # The files have the usual names, so they could replace real data, or be read together with it.
        if any(options.out.iterdir()):
            raise InputError(Problem("This folder is not empty. Name a new one, or empty it.", str(options.out)))
        dataset = simulate(options.to)
        _write(dataset, options.out)
    except OSError as error:
        raise InputError(Problem(f"The output can't be written: {error.strerror}.", str(options.out))) from error
    print(f"{options.out}: {len(dataset.prices.names)} simulated instruments, from {FIRST_DAY} to {options.to}")
    return 0


def _write(dataset: Dataset, out: Path) -> None:
    """Everything is written aside first, so that a full disk leaves no partial output."""
    with TemporaryDirectory(dir=out, prefix=".") as scratch:
        for kind, table in _tables(dataset):
            if not table.empty:
                table.to_csv(Path(scratch, f"{kind}.csv"), index=False, lineterminator="\n")
        for file in list(Path(scratch).iterdir()):
            file.replace(out / file.name)


def _tables(dataset: Dataset) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "prices", _wide(dataset.prices)
    yield "rates", _long(dataset.rates, "series")
    fx = _long(dataset.fx, "pair")
    parts = fx["pair"].str.partition(" ")
    yield "fx", fx.assign(pair=parts[0], tenor=parts[2].replace("", "spot"))
    for kind in RECORD_COLUMNS:
        yield kind, getattr(dataset, kind).drop(columns=list(ORIGIN_COLUMNS))


def _wide(panel: Panel) -> pd.DataFrame:
    return pd.DataFrame(panel.values, pd.Index(panel.dates, name="date"), list(panel.names)).reset_index()


def _long(panel: Panel, heading: str) -> pd.DataFrame:
    return _wide(panel).melt("date", var_name=heading, value_name="rate").dropna()
