"""The names of private indices, wherever someone has written them into a text."""

import re
from collections.abc import Iterable
from functools import cached_property

from governance.announcements.markup import escaped
from governance.catalogue.models import Index

_UNNAMED = "(a private index)"


class Secrets:
    """For readers who know of those indices, and of no others. A name that they know anyway is no secret."""

    def __init__(self, known: Iterable[Index], known_names: Iterable[str] = ()) -> None:
        self._known = {index.pk: index for index in known}
        self._known_names = set(known_names)

    def redacted(self, text: str) -> str:
        if not self._names:
            return text
        return self._any_name.sub(lambda found: _UNNAMED if found[0] in self._names else found[0], text)

    def named_in(self, text: str) -> list[str]:
        return sorted(self._names.intersection(self._any_name.findall(text))) if self._names else []

    @cached_property
    def _open_names(self) -> set[str]:
        return self._known_names.union(*map(_names_of, self._known.values()))

    @cached_property
    def _names(self) -> set[str]:
        private = Index.objects.select_related("family").filter(access=Index.Access.PRIVATE)
        names = {name for index in private if index.pk not in self._known for name in _names_of(index)}
        return names and names - self._open_names

    @cached_property
    def _any_name(self) -> re.Pattern[str]:
        # Longest first and with the known ones, since one name can be part of another.
        names = sorted(self._names | self._open_names, key=len, reverse=True)
        return re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, names))})(?![^\W_])")


def _names_of(index: Index) -> set[str]:
    names = {index.code, index.name, index.isin, index.ticker, index.family.name} - {""}
    return names | set(map(escaped, names))
