"""A draft is a definition while it is edited: mappings, lists and text, valid or not.

It differs from the YAML document in two ways. Its indices are a list, since codes may be empty or alike for a while.
And its rules carry notes on the state of the form, under keys that begin with an underscore.
"""

from collections.abc import Mapping
from typing import Any

import yaml
from pydantic import TypeAdapter, ValidationError

from calculations.blocks.fields import IndexCode
from calculations.definitions.errors import faults_in
from calculations.definitions.schema import FORMAT, Rulebook
from governance.catalogue.editing import notation
from governance.catalogue.editing.shapes import CODE, UNCHOSEN, Group, Many, Shape, Table, Value, Values, family_shape

Draft = dict[str, Any]
Path = tuple[str | int, ...]
Faults = list[tuple[Path, str]]
# The notes: what was typed for other kinds, the code before a renaming, and whether a rule and its rare settings show.
ASIDE, FORMER_CODE, OPEN, MORE_OPEN = "_aside", "_former_code", "_open", "_more_open"
IDENTIFIERS = ("isin", "ticker")

_CODES = TypeAdapter[str](IndexCode)


def draft_of(document: Mapping[str, Any]) -> Draft | None:
    """None if the form would lose or change some of it."""
    indices = document.get("indices") or {}
    if document.get("format") != str(FORMAT) or not isinstance(indices, dict):
        return None
    if not all(isinstance(rules, dict) and CODE not in rules for rules in indices.values()):
        return None
    draft = {key: value for key, value in document.items() if key != "format"}
    draft["indices"] = [{CODE: code, **rules} for code, rules in indices.items()]
    return draft if fits(family_shape(), draft) else None


def fits(shape: Shape, value: Any) -> bool:
    """Whether a form can show the value, and would send it back with the same meaning."""
    match shape, value:
        case Value(control="flag"), str():
            return value in ("true", "false")
        case Value(control="percent"), str():
            return value.endswith("%")  # A bare 0.12 would turn into 0.12%.
        case Value(), str():
            return "\r" not in value
        case Values(), list():
            return all(fits(shape.item, item) for item in value) and value == notation.read_values(
                shape, notation.show_values(shape, value)
            )
        case Table(), list():
            cells = [cell for row in value for cell in (row.values() if isinstance(row, dict) else [row])]
            return all(isinstance(cell, str) for cell in cells) and value == notation.read_table(
                shape, notation.show_table(shape, value)
            )
        case Many(), list():
            return all(fits(shape.item, item) for item in value)
        case Group(), dict():
            if shape.kind_key in value and shape.variant(value[shape.kind_key]) is UNCHOSEN:
                return False
            shapes = {setting.key: setting.shape for setting in shape.settings(value)}
            given = {key: inner for key, inner in value.items() if key != shape.kind_key}
            return all(key in shapes and fits(shapes[key], inner) for key, inner in given.items())
    return False


def without_notes(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: without_notes(inner) for key, inner in value.items() if not key.startswith("_")}
    return [without_notes(inner) for inner in value] if isinstance(value, list) else value


def _document(draft: Draft, codes: list[str]) -> dict[str, Any]:
    document: dict[str, Any] = without_notes(draft)
    rules = [{key: value for key, value in index.items() if key != CODE} for index in document["indices"]]
    return document | {"indices": dict(zip(codes, rules, strict=True))}


def codes_of(draft: Draft) -> list[str]:
    return [index.get(CODE, "") for index in draft["indices"]]


def yaml_of(draft: Draft) -> str:
    """For a draft that is not valid, and so has no canonical text. Its codes must differ."""
    document = {"format": FORMAT} | _document(draft, codes_of(draft))
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=110)


def validated(draft: Draft) -> tuple[Rulebook | None, Faults]:
    faults: Faults = []
    codes: list[str] = []
    for place, code in enumerate(codes_of(draft)):
        if cause := _code_fault(code, codes):
            faults.append((("indices", place, CODE), cause))
        # A stand-in lets the rest of that index be checked too.
        codes.append(f"STAND-IN-{place}" if cause else code)
    document = _document(draft, codes)
    try:
        rulebook = Rulebook.model_validate(document)
    except ValidationError as error:
        for path, cause, _ in faults_in(error, Rulebook, document):
            is_in_index = len(path) > 1 and path[0] == "indices"
            faults.append((("indices", codes.index(str(path[1])), *path[2:]) if is_in_index else path, cause))
        return None, faults
    return None if faults else rulebook, faults


def _code_fault(code: str, taken: list[str]) -> str:
    try:
        _CODES.validate_python(code)
    except ValidationError as error:
        return f"{error.errors()[0]['ctx']['error']}." if code else "is missing."
    return "is that of another index of this family." if code in taken else ""


def with_codes(shape: Shape, value: Any, new: Mapping[str, str]) -> Any:
    """The value, with other codes wherever it names one of these indices."""
    match shape, value:
        case Value(control="code"), str():
            return new.get(value, value)
        case Values() | Many(), list():
            return [with_codes(shape.item, item, new) for item in value]
        case Table(), list():
            return [with_codes(shape.row, item, new) for item in value]
        case Group(), dict():
            settings = [setting for setting in shape.settings(value) if setting.key in value]
            return value | {each.key: with_codes(each.shape, value[each.key], new) for each in settings}
    return value
