"""CSV that a spreadsheet can open safely."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain

_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def csv_text(header: Sequence[str], rows: Iterable[Iterable[Hashable]]) -> str:
    spell = _Spellings({None: ""}).__getitem__
    return "".join([",".join(map(spell, row)) + "\n" for row in chain([header], rows)])


class _Spellings(dict[Hashable, str]):
    """Texts repeat, so spelling each once is much faster than the csv module. Not so numbers: 1 equals 1.0."""

    def __missing__(self, value: Hashable) -> str:
        if not isinstance(value, str):
            return str(value)
        # Text that would be taken for a formula gets the apostrophe by which spreadsheets know text.
        text = f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
        self[value] = '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
        return self[value]
