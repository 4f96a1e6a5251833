"""Options that several commands share."""

import argparse
from datetime import UTC, date, datetime


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=port, default=8000, metavar="N", help="default 8000; 0 takes any free port")


def port(text: str) -> int:
    if not 0 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write {text!r} like 2024-12-31") from None


def moment(text: str) -> datetime:
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write {text!r} like 2031-03-14 or 2031-03-14T18:30+01:00") from None
    if not 1970 <= parsed.year < 2200:
        raise argparse.ArgumentTypeError("the year must be from 1970 to 2199")
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)
