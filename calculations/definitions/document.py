"""YAML as plain mappings, lists and text that remember their lines, and the merging of changes into them."""

import re
from typing import Any

import yaml

from calculations.definitions.anatomy import KIND_KEYS
from calculations.problems import InputError, Problem, suggestion

MAX_CHARACTERS, MAX_VALUES, MAX_DEPTH = 1_000_000, 100_000, 30
# What tells the items of a list apart, so that a change can name one.
_ITEM_KEYS = ("name", "block", "instrument", "index")
_UNPRINTABLE = re.compile(r"[\0\ud800-\udfff]")
_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Mapping(dict[str, Any]):
    def __init__(self, line: int) -> None:
        self.line = line
        self.lines: dict[str, int] = {}

    def put(self, key: str, value: Any, line: int) -> None:
        self[key], self.lines[key] = value, line

    def without(self, *keys: str) -> "Mapping":
        rest = Mapping(self.line)
        for key in self:
            if key not in keys:
                rest.put(key, self[key], self.lines[key])
        return rest


class Items(list[Any]):
    def __init__(self, values: list[Any], lines: list[int]) -> None:
        super().__init__(values)
        self.lines = lines


def parse(text: str, file: str, *, is_trusted: bool = False) -> Mapping:
    """Every scalar stays text until the schema says what it is, so the country NO never becomes false.

    Only text of our own making is trusted to libyaml. It is ten times as fast, but deep nesting would crash it.
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(Problem(f"A definition may have at most {MAX_CHARACTERS:,} characters.", file))
    try:
        root = yaml.compose(text, _FAST_LOADER if is_trusted else yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        hint = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        hint += " The file has no-break spaces, which YAML doesn't take for spaces." if "\xa0" in text else ""
        raise InputError(Problem(f"This is not valid YAML: {error.problem}.{hint}", file, line)) from None
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError):
        raise InputError(Problem("This is not valid YAML, or it is nested too deeply.", file)) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(Problem("A definition is a YAML mapping with the keys format, name and indices.", file))
    document: Mapping = _Builder(file).build(root, 0)
    return document


class _Builder:
    def __init__(self, file: str) -> None:
        self.file = file
        self.values = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self.values += 1  # an alias counts each time that it is used
        if self.values > MAX_VALUES or depth > MAX_DEPTH:
            limits = f"{MAX_VALUES:,} values and {MAX_DEPTH} levels, with its aliases written out"
            raise self._refusal(f"A definition may have at most {limits}.", node)
        if isinstance(node, yaml.SequenceNode):
            return Items([self.build(item, depth + 1) for item in node.value], [_line(item) for item in node.value])
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else self._text(node)
        mapping = Mapping(_line(node))
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._refusal("A key must be plain text.", key)
            if key.value in mapping:
                raise self._refusal(f"{key.value} is given twice, first on line {mapping.lines[key.value]}.", key)
            mapping.put(self._text(key), self.build(value, depth + 1), _line(key))
        return mapping

    def _text(self, node: yaml.ScalarNode) -> str:
        if _UNPRINTABLE.search(node.value):
            raise self._refusal("This has an escape that stands for no printable character.", node)
        return str(node.value).strip()

    def _refusal(self, cause: str, node: yaml.Node) -> InputError:
        return InputError(Problem(cause, self.file, _line(node)))


def _line(node: yaml.Node) -> int:
    return int(node.start_mark.line) + 1


def merged(old: Any, changes: Any, file: str) -> Any:
    """`old` with the changes. A null removes a key, a list replaces a list, and a mapping changes its named items."""
    if not isinstance(changes, Mapping):
        return changes
    if isinstance(old, Items):
        return _with_changed_items(old, changes, file)
    result = old.without() if isinstance(old, Mapping) and same_kind(old, changes) else Mapping(changes.line)
    if changes.get("day", result.get("day")) != result.get("day"):
        result = result.without(*(key for key in _settings_of_the_old_day(changes) if key not in changes))
    for key, value in changes.items():
        if value is None and key in result:
            del result[key]
        else:
            result.put(key, merged(result.get(key), value, file), changes.lines[key])
    return result


def same_kind(old: dict[str, Any], changes: dict[str, Any]) -> bool:
    """A block of another kind has other settings, so it inherits none."""
    return all(changes.get(key, old[key]) == old[key] for key in KIND_KEYS if key in old)


def _settings_of_the_old_day(changes: Mapping) -> tuple[str, ...]:
    """A schedule that moves to another day keeps its months, but none of what only the old day could have."""
    if changes["day"] == "every":
        return "nth", "if_closed", "months", "offset", "exchanges"
    return ("nth", "if_closed") if changes["day"] in ("first", "last") else ("nth",)


def _with_changed_items(old: Items, changes: Mapping, file: str) -> Items:
    names = [
        next((item[key] for key in _ITEM_KEYS if key in item), "") if isinstance(item, dict) else "" for item in old
    ]
    for name in changes:
        if names.count(name) != 1:
            known = [other for other in names if isinstance(other, str) and other != name]
            cause = f"The list that this changes has {names.count(name)} items called {name}, not one."
            raise InputError(Problem(cause + suggestion(name, known), file, changes.lines[name]))
    kept = [
        (merged(item, changes[name], file), changes.lines[name]) if name in list(changes) else (item, line)
        for item, line, name in zip(old, old.lines, names, strict=True)
    ]
    return Items([item for item, _ in kept if item is not None], [line for item, line in kept if item is not None])
