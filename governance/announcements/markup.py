"""What a notice is written in: Markdown, and tables that not everyone may see."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

_MARKUP = re.compile(r"[\\`*_\[\]<>&|~#]|^[-+=]|(?<=\d)[.)](?=\s|$)", re.MULTILINE)
# XML can't hold these, so one of them would break the feed for everyone.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Table(NamedTuple):
    """Plain text cells, shown only to those who may see that scope of that index."""

    index_code: str
    scope: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]

    def stored(self) -> dict[str, Any]:
        rows = [[printable(str(cell)) for cell in row] for row in self.rows]
        return self._asdict() | {"scope": str(self.scope), "columns": list(self.columns), "rows": rows}


def escaped(text: str) -> str:
    """Markdown that reads exactly as `text`."""
    return _MARKUP.sub(r"\\\g<0>", "\n".join(line.strip() for line in text.splitlines()))


def unescaped(markdown: str) -> str:
    """For plain text, where the backslashes would show."""
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", markdown)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("", text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
