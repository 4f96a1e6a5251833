"""Turns what pydantic finds into messages with the line, the field and what is allowed."""

from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from calculations.blocks.fields import listed
from calculations.definitions.anatomy import choices_in, kinds_of, rules_in
from calculations.definitions.document import Items, Mapping
from calculations.problems import Problem, suggestion

_EXPECTED = {
    "int": "a whole number",
    "float": "a number, with a point for decimals and no other marks",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list",
    "list": "a list",
    "dict": "a mapping of keys to values",
    "model": "a mapping of keys to values",
}
_LIMITS = {
    "greater_than": "must be above {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than_equal": "must be at most {le}",
    "too_short": "can't be empty",
    "string_too_short": "can't be empty",
    "too_long": "may have at most {max_length} items",
    "string_too_long": "may have at most {max_length} characters",
}


class Fault(NamedTuple):
    """What is wrong with the value at a path of keys and positions."""

    path: tuple[str | int, ...]
    cause: str
    line: int | None

    def problem(self, file: str) -> Problem:
        field = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.path).lstrip(".")
        return Problem(f"{field or 'The definition'} {self.cause}", file, self.line)


def faults_in(error: ValidationError, model: type[BaseModel], document: Any) -> list[Fault]:
    faults: dict[tuple[str | int, ...], Fault] = {}
    for details in error.errors():
        fault = _fault(details, model, document)
        # A list whose items all failed is not empty, and a value that fits no alternative is one fault.
        if not (details["type"] == "too_short" and details["input"]):
            faults.setdefault(fault.path, fault)
    misspelt = " ".join(fault.cause for fault in faults.values())
    return [
        fault
        for fault in faults.values()
        if not (fault.cause.startswith("is missing") and f"Did you mean {fault.path[-1]}?" in misspelt)
    ]


def _fault(details: ErrorDetails, model: type[BaseModel], value: Any) -> Fault:
    path: list[str | int] = []
    line, rules, owner, annotation = getattr(value, "line", None), [model], model, None
    in_mapping_of_codes = False
    for step in details["loc"]:
        if len(rules) > 1 and (kind := [rule for rule in rules if step in kinds_of(rule)]):
            rules = kind
            continue
        if not isinstance(value, dict | list) or step == "[key]":
            break  # pydantic goes on to name the alternative that it tried
        path.append(step)
        if isinstance(value, Mapping) and isinstance(step, str):
            line = value.lines.get(step, line)
        elif isinstance(value, Items) and isinstance(step, int):
            line = value.lines[step]
        value = value.get(step) if isinstance(value, dict) else value[step] if isinstance(step, int) else None
        if isinstance(step, str) and rules and not in_mapping_of_codes:
            owner = rules[0]
            annotation = owner.model_fields[step].annotation if step in owner.model_fields else None
            rules = list(rules_in(annotation))
        in_mapping_of_codes = path == ["indices"]
    if details["type"].startswith("union_tag"):
        if not isinstance(value, dict):
            return Fault(tuple(path), f"must be {_EXPECTED['model']}.", line)
        key = details["ctx"]["discriminator"].strip("'")
        kinds = [kind for rule in rules for kind in kinds_of(rule)]
        given = details["ctx"].get("tag")
        cause = _one_of(kinds, given) if given else f"is missing. It {_one_of(kinds, None)}"
        return Fault((*path, key), cause, getattr(value, "lines", {}).get(key, line))
    cause = _cause(details, owner, str(path[-1]) if path else "", annotation)
    return Fault(tuple(path), cause if cause.endswith((".", "?")) else f"{cause}.", line)


def _cause(details: ErrorDetails, owner: type[BaseModel], key: str, annotation: Any) -> str:
    kind, given = details["type"], details["input"]
    if kind == "extra_forbidden":
        return f"is not a known key.{suggestion(key, owner.model_fields)} Allowed here: {', '.join(owner.model_fields)}"
    if kind == "missing":
        return f"is missing. {owner.model_fields[key].description or ''}".strip()
    if kind == "literal_error":
        return _one_of(choices_in(annotation), given)
    if given is None and kind.endswith("_type"):
        return "has no value"
    if kind == "value_error":
        cause = str(details["ctx"]["error"])
    elif kind in _LIMITS:
        cause = _LIMITS[kind].format(**details.get("ctx", {}))
    else:
        cause = f"must be {_EXPECTED[kind.split('_')[0]]}" if kind.split("_")[0] in _EXPECTED else details["msg"]
    is_shown = isinstance(given, str) and cause.startswith("must") and not cause.endswith((".", "?"))
    return f"{cause}, not {given[:60]!r}" if is_shown else cause


def _one_of(choices: list[Any], given: object) -> str:
    cause = f"must be {listed(choices, 'or')}"
    return (
        f"{cause}, not {given[:60]!r}.{suggestion(given, map(str, choices))}" if isinstance(given, str) else f"{cause}."
    )
