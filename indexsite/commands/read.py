"""`indexsite read`: print how a data file is understood, as its kind's long CSV."""

import io
import os
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path

import pandas as pd

from calculations.market.dataset import ORIGIN_COLUMNS, SERIES_KINDS, Dataset, Panel
from calculations.market.reading import KINDS, ReadOptions, read_paths
from calculations.market.reading.grid import as_text
from calculations.market.reading.options import DATE_ORDERS, DECIMAL_MARKS, heading_pair
from calculations.problems import InputError, Problem

_SERIES_HEADINGS = {"prices": ("instrument", "close"), "fx": ("pair", "rate"), "rates": ("series", "rate")}


def add_reading_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the files")
    group.add_argument("--kind", choices=KINDS, type=str.lower, help="the kind of data, if not the start of the name")
    group.add_argument("--name", help="the instrument, pair or series that a file of one series holds")
    group.add_argument("--column", help="the heading of the column to read, among several")
    group.add_argument("--base", metavar="CURRENCY", help="make pairs of currency columns: with EUR, USD is EURUSD")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="whether 01/02/2024 has the day or the month first")
    group.add_argument("--decimal", choices=DECIMAL_MARKS, metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--encoding", help="the encoding of text that is not Unicode, such as cp1251")
    group.add_argument(
        "--heading",
        dest="headings",
        action="append",
        default=[],
        type=heading_pair,
        metavar="THEIRS=OURS",
        help="read a column under another heading, as in Ticker=instrument; may be repeated",
    )


def reading_options(namespace: Namespace) -> ReadOptions:
    return ReadOptions(**{option.name: getattr(namespace, option.name) for option in fields(ReadOptions)})


def main(argv: list[str]) -> int:
    parser = ArgumentParser(
        prog="indexsite read", description="Print how a data file is understood. Nothing is stored."
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="CSV, gzip, zip or Excel")
    add_reading_options(parser)
    arguments = parser.parse_args(argv)

    reading = read_paths([arguments.file], reading_options(arguments))
    tables = {kind: table for kind in KINDS if not (table := _long_table(reading.dataset, kind)).empty}
    if len(tables) > 1:
        raise InputError(Problem(f"it holds {', '.join(tables)}: read one kind of file at a time", str(arguments.file)))
    for warning in reading.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    _print(*tables.values())
    return 0


def _long_table(dataset: Dataset, kind: str) -> pd.DataFrame:
    if kind not in SERIES_KINDS:
        records: pd.DataFrame = getattr(dataset, kind)
        return records.drop(columns=list(ORIGIN_COLUMNS))
    panel: Panel = getattr(dataset, kind)
    table = panel.long(*_SERIES_HEADINGS[kind])
    if kind == "fx" and any(" " in series for series in panel.names):
        parts = table["pair"].str.partition(" ")
        table = table.assign(pair=parts[0], tenor=parts[2].replace("", "spot"))
    return table


def _print(table: pd.DataFrame) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        table.to_csv(sys.stdout, index=False, lineterminator="\n", float_format=lambda number: as_text(float(number)))
        sys.stdout.flush()
    except BrokenPipeError:
        # `head` has seen enough. Python flushes once more on exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
