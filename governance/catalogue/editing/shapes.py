"""The schema, reduced to the few shapes that a form can draw. No block is named here."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, PlainSerializer, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from calculations.blocks.fields import IndexCode, percent
from calculations.definitions.anatomy import choices_in, kind_field, kinds_of, rules_in
from calculations.definitions.schema import Rulebook

Control = Literal["text", "prose", "code", "number", "percent", "date", "flag", "choice"]
_CONTROLS: dict[Any, Control] = {bool: "flag", date: "date", int: "number", float: "number"}
_LONGEST_LINE = 500
# In a form, the key of a mapping is one more setting of its item.
CODE = "code"


@dataclass(frozen=True)
class Value:
    control: Control
    choices: tuple[str, ...] = ()
    limits: str = ""


@dataclass(frozen=True)
class Values:
    """A short list, typed with commas."""

    item: Value


@dataclass(frozen=True)
class Setting:
    key: str
    shape: "Shape"
    help: str
    is_required: bool = True
    default: Any = None

    @property
    def is_optional(self) -> bool:
        return not self.is_required and self.default is None


@dataclass(frozen=True)
class Variant:
    """One class of rule, which may go by several kinds."""

    kinds: tuple[str, ...]
    title: str
    help: str
    settings: tuple[Setting, ...]


@dataclass(frozen=True)
class Group:
    """A rule. Where there are several to choose from, `kind_key` says which."""

    variants: tuple[Variant, ...]
    kind_key: str = ""

    def variant(self, kind: object) -> Variant:
        if not self.kind_key:
            return self.variants[0]
        return next((variant for variant in self.variants if kind in variant.kinds), UNCHOSEN)

    def settings(self, rule: dict[str, Any]) -> tuple[Setting, ...]:
        return self.variant(rule.get(self.kind_key)).settings


@dataclass(frozen=True)
class Table:
    """A list of small rules, typed a line each, so that its length adds no fields to the request."""

    row: Group

    @property
    def columns(self) -> tuple[Setting, ...]:
        return self.row.variants[0].settings


@dataclass(frozen=True)
class Many:
    """A list whose items are added, removed and moved."""

    item: Group | Value
    most: int | None = None
    has_codes: bool = False


Shape = Value | Values | Group | Table | Many
UNCHOSEN = Variant((), "", "", ())


@cache
def family_shape() -> Group:
    return group_of([Rulebook])


def group_of(rules: list[type[BaseModel]]) -> Group:
    kind_key = (kind_field(rules[0]) or "") if len(rules) > 1 else ""
    return Group(tuple(_variant(rule, kind_key) for rule in rules), kind_key)


def _variant(rule: type[BaseModel], kind_key: str) -> Variant:
    rule.model_rebuild()
    settings = tuple(_setting(key, field) for key, field in rule.model_fields.items() if key != kind_key)
    return Variant(tuple(kinds_of(rule)), getattr(rule, "title", ""), rule.__doc__ or "", settings)


def _setting(key: str, field: FieldInfo) -> Setting:
    annotation: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    if default is not None:
        default = _as_typed(TypeAdapter(annotation).dump_python(default, mode="json", exclude_none=True))
    return Setting(key, _shape(annotation), field.description or "", field.is_required(), default)


def _as_typed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_typed(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_as_typed(inner) for inner in value]
    return str(value).lower() if isinstance(value, bool) else str(value)


def _shape(annotation: Any) -> Shape:
    bare, marks = _unwrapped(annotation)
    if get_origin(bare) is dict:
        key, rule = get_args(bare)
        variant = _variant(rule, "")
        code = Setting(CODE, _shape(key), "What it goes by in addresses, files and other definitions.")
        item = Group((replace(variant, settings=(code, *variant.settings)),))
        return Many(item, _mark(marks, "max_length"), has_codes=True)
    if get_origin(bare) is tuple:
        return _list_of(_shape(get_args(bare)[0]), _mark(marks, "max_length"))
    if rules := list(rules_in(bare)):
        return group_of(rules)
    return _value(bare, marks)


def _list_of(item: Shape, most: int | None) -> Shape:
    if isinstance(item, Value) and item.control != "prose":
        return Values(item)
    assert isinstance(item, Group | Value), "A list of lists has no form"
    if isinstance(item, Group) and not item.kind_key:
        columns = item.variants[0].settings
        if all(isinstance(column.shape, Value) and column.default is None for column in columns):
            return Table(item)
    return Many(item, most)


def _value(bare: Any, marks: list[Any]) -> Value:
    if choices := choices_in(bare):
        return Value("choice", tuple(map(str, choices)))
    if any(isinstance(mark, PlainSerializer) and mark.func is percent for mark in marks):
        return Value("percent", limits=_percent_limits(Annotated[bare, *marks]))
    if bare in _CONTROLS:
        return Value(_CONTROLS[bare], limits=_limits(marks))
    if get_args(IndexCode)[1] in marks:
        return Value("code")
    return Value("prose" if (_mark(marks, "max_length") or 0) > _LONGEST_LINE else "text")


def _unwrapped(annotation: Any) -> tuple[Any, list[Any]]:
    """The type without `Annotated` and `| None`, and its constraints and validators."""
    if get_origin(annotation) is Annotated:
        inner, *notes = get_args(annotation)
        bare, marks = _unwrapped(inner)
        return bare, marks + [mark for note in notes for mark in getattr(note, "metadata", [note])]
    if get_origin(annotation) in (Union, UnionType):
        others = [argument for argument in get_args(annotation) if argument is not NoneType]
        if len(others) == 1:
            return _unwrapped(others[0])
    return annotation, []


def _mark(marks: list[Any], name: str) -> Any:
    return next((getattr(mark, name) for mark in marks if hasattr(mark, name)), None)


def _limits(marks: list[Any]) -> str:
    bounds = {"above": "gt", "at least": "ge", "at most": "le"}
    found = {words: limit for words, name in bounds.items() if (limit := _mark(marks, name)) is not None}
    return " and ".join(f"{words} {limit:,.15g}" for words, limit in found.items())


def _percent_limits(annotation: Any) -> str:
    """Only its validator knows them, and states them when it refuses a value."""
    for beyond in ("1000000000%", "-1000000000%"):
        try:
            TypeAdapter(annotation).validate_python(beyond)
        except ValidationError as error:
            return error.errors()[0]["msg"].partition("must be ")[2]
    return ""
