"""An index's rules in words, made from the definition that calculates it."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from calculations.definitions.schema import IndexRules, Rulebook


class Section(NamedTuple):
    title: str
    sentences: list[str]
    formulas: list[str]


class Setting(NamedTuple):
    label: str
    old: str
    new: str


def sections(rules: IndexRules) -> list[Section]:
    blocks = (Section(block.title, block.sentences(), block.formulas()) for block in rules.blocks)
    return [Section("Calculation", rules.sentences(), []), *blocks]


def label(key: str) -> str:
    words = " ".join(word.upper() if word in ("fx", "isin") else word for word in key.split("_"))
    return words[:1].upper() + words[1:]


def changed_settings(old: Rulebook | None, new: Rulebook) -> list[Setting]:
    """Every value that differs, so also those that no sentence states."""
    before, after = (dict(_settings(book.model_dump(mode="json"), ())) if book else {} for book in (old, new))
    paths = [path for path in after | before if before.get(path, "") != after.get(path, "")]
    return [Setting(" › ".join(path), before.get(path, ""), after.get(path, "")) for path in paths]


def _settings(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _settings(inner, path if key == "indices" else (*path, label(key) if key.islower() else key))
    elif isinstance(value, list) and (path == ("Readings",) or any(isinstance(item, dict) for item in value)):
        for place, item in enumerate(value, start=1):
            yield from _settings(item, (*path[:-1], f"{path[-1]} {place}"))
    elif isinstance(value, list):
        yield path, ", ".join(map(str, value))
    else:
        yield path, {"None": "", "True": "yes", "False": "no"}.get(repr(value), str(value))
