"""Take data files or folders into the site, exactly as an upload does: whole, or not at all."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError

from calculations.market.reading import ReadOptions, read_paths
from indexsite.commands.read import add_reading_options, reading_options
from indexsite.home import Home
from indexsite.refusal import Refusal
from indexsite.startup import open_site


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="indexsite load", description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="data files or folders")
    add_reading_options(parser)
    parser.add_argument("--undo-corrections", action="store_true", help="also take values that were corrected since")
    arguments = parser.parse_args(argv)
    paths, options = arguments.paths, reading_options(arguments)

    # A new site knows no aliases or sources, and a refused file shouldn't leave one behind.
    reading = None if Home.locate().mark() else read_paths(paths, options)
    open_site(create=True)

    from governance.marketdata import sources
    from governance.marketdata.actions import take_in, tell_of_dispute
    from governance.marketdata.names import KnownNames
    from governance.marketdata.previews import preview_of

    names, given = KnownNames(), sources.those_set(options)
    reading = reading or read_paths(paths, lambda file: ReadOptions(**sources.remembered(file) | given), names)
    preview = preview_of(reading, names)
    source = ", ".join(path.resolve().name for path in paths)
    try:
        intake = take_in(None, reading.dataset, source, undo=arguments.undo_corrections)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from error
    for warning in _warnings(preview):
        print(f"warning: {warning}", file=sys.stderr)
    if intake.disputed:
        tell_of_dispute(source, intake.disputed, "If the file is right, upload it on the Data page.")
        print(f"warning: values left out: {intake.disputed.count:,}. --undo-corrections takes them", file=sys.stderr)
    elif disputed := preview["disputed"]:
        print(f"warning: corrections undone: {disputed['count']:,}, such as {disputed['rows'][0][0]}", file=sys.stderr)
    print(intake)
    return 0


def _warnings(preview: dict[str, Any]) -> Iterator[str]:
    yield from preview["warnings"]
    for difference in (difference for difference in preview["differences"] if difference["changed"]):
        what, old, new = difference["changes"][0]
        yield f"stored {difference['kind']} changed: {difference['changed']:,}, such as {what} from {old} to {new}"
    for move in preview["suspects"]:
        yield "{series} moves by {move:+.1%} on {day}, from {before:g} to {after:g}".format_map(move)
    if preview["unknown"]:
        yield f"instruments with no description: {preview['unknown_count']:,}, such as {preview['unknown'][0]}"
