"""Audit entries are stored as a dotted name and data, and put into words here."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.utils.module_loading import module_has_submodule
from django.utils.text import capfirst

from governance.access.models import Role
from governance.audit.models import Entry

_LARGE = (models.BinaryField, models.TextField, models.JSONField)


@cache
def sentences() -> dict[str, str]:
    found: dict[str, str] = {}
    for app in apps.get_app_configs():
        if app.module and module_has_submodule(app.module, "sentences"):
            found |= import_module(f"{app.name}.sentences").SENTENCES
    return found


def sentence(entry: Entry) -> str:
    return f"{entry.actor_name} {_pattern(entry).replace('{subject}', entry.subject_name)}"


class Change(NamedTuple):
    label: str
    # None where the entry has no such side: a new record has no "before".
    before: str | None
    after: str | None

    @property
    def is_long(self) -> bool:
        return len(self.before or "") + len(self.after or "") > 300


@dataclass(frozen=True)
class Line:
    """An entry as a page shows it: its actor, then `opening`, `subject` (linked to `url`) and `ending`."""

    entry: Entry
    opening: str
    subject: str
    ending: str
    url: str
    changes: list[Change]


def lines(entries: Iterable[Entry], roles: Iterable[Role]) -> list[Line]:
    """With links to the pages that someone with those roles may open."""
    entries = list(entries)
    urls = _pages({key for entry in entries for key in (_subject_key(entry), entry.trail)}, set(roles))

    def line(entry: Entry) -> Line:
        opening, mark, ending = _pattern(entry).partition("{subject}")
        url = urls.get(_subject_key(entry)) or urls.get(entry.trail, "")
        return Line(entry, opening, entry.subject_name if mark else "", ending, url, list(_changes(entry)))

    return [line(entry) for entry in entries]


def _pattern(entry: Entry) -> str:
    """An entry outlives the release that wrote it, so one with no sentence must still be readable."""
    return sentences().get(entry.action, f"did “{entry.action}” to {{subject}}")


def _subject_key(entry: Entry) -> str:
    return f"{entry.subject_type}:{entry.subject_id}"


def _model(label: str) -> Any:
    try:
        return apps.get_model(label)
    except LookupError:
        return None


def _pages(keys: set[str], roles: set[Role]) -> dict[str, str]:
    wanted = defaultdict(list)
    for label, _, pk in (key.partition(":") for key in keys):
        wanted[label].append(pk)
    urls = {}
    for label, pks in wanted.items():
        model = _model(label)
        if hasattr(model, "get_absolute_url") and roles.intersection(getattr(model, "PAGE_ROLES", roles)):
            large = [field.name for field in model._meta.fields if isinstance(field, _LARGE)]
            for row in model._base_manager.filter(pk__in=pks).defer(*large):
                urls[f"{label}:{row.pk}"] = row.get_absolute_url()
    return urls


def _changes(entry: Entry) -> Iterator[Change]:
    model = _model(entry.subject_type)
    labels = {field.name: str(field.verbose_name) for field in model._meta.fields} if model else {}
    for name in entry.before | entry.after:
        before, after = (_words(side[name]) if name in side else None for side in (entry.before, entry.after))
        if (before, after) != (None, "none"):
            # A file's name is no field's, and stays as it is.
            label = name if "." in name else capfirst(labels.get(name, name.replace("_", " ")))
            yield Change(label, before, after)


def _words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_words, value)) or "none"
    if isinstance(value, dict):
        given = ((name.replace("_", " "), _words(inner)) for name, inner in value.items() if inner not in (None, ""))
        return "; ".join(f"{name}: {words}" for name, words in given) or "none"
    return "none" if value is None or value == "" else str(value)
