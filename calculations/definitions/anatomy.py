"""What the schema says about itself, for messages, forms and the reference."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

# The keys that say of which kind a rule is. A schedule's `day` does too, but its kinds have settings in common.
KIND_KEYS = ("block", "method", "rule")


def rules_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The kinds of rule that a field of this type can hold."""
    if isinstance(annotation, type) and get_origin(annotation) is None and issubclass(annotation, BaseModel):
        yield annotation
    elif get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from rules_in(argument)


def choices_in(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for argument in get_args(annotation) for choice in choices_in(argument)]


def kind_field(rule: type[BaseModel]) -> str | None:
    """The field that tells this kind of rule from the others that could stand in its place."""
    return next((name for name in (*KIND_KEYS, "day") if name in rule.model_fields), None)


def kinds_of(rule: type[BaseModel]) -> list[str]:
    field = kind_field(rule)
    return choices_in(rule.model_fields[field].annotation) if field else []
