"""Lays a draft out as the parts that the templates draw, each with its errors."""

import calendar
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from governance.catalogue.editing import notation, wording
from governance.catalogue.editing.drafts import ASIDE, FORMER_CODE, MORE_OPEN, OPEN, Draft, Faults, Path, without_notes
from governance.catalogue.editing.reading import name_of
from governance.catalogue.editing.shapes import CODE, Group, Many, Setting, Table, Value, Values

LOCKED = (CODE, "currency", "start", "live")
# Django takes 1,000 fields. The rest is for three fields of each parked index, and for the page around the editor.
MOST_FIELDS = 650
_MONTHS = {str(number): calendar.month_abbr[number] for number in range(1, 13)}
_MOST_UNFOLDED_ITEMS = 3


@dataclass
class Part:
    """A field, a rule, an absent optional rule, a list or an item of a list."""

    template: str
    name: str
    label: str
    help: str = ""
    control: str = ""
    value: Any = ""
    placeholder: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    hidden: dict[str, str] = field(default_factory=dict)
    parts: list["Part"] = field(default_factory=list)
    more: list["Part"] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    # Of add, remove, up, down, open and choose. `focus` is one of them, or "input".
    buttons: list[str] = field(default_factory=list)
    focus: str = ""
    noun: str = ""
    gist: str = ""
    is_wide: bool = False
    is_optional: bool = False
    is_locked: bool = False
    is_open: bool = False
    is_more_open: bool = False

    def walk(self) -> Iterator["Part"]:
        yield self
        for part in self.parts + self.more:
            yield from part.walk()

    @property
    def field_count(self) -> int:
        own = {"months": 12, "": 0}
        return sum(len(part.hidden) + own.get(part.control, 1) for part in self.walk())

    @property
    def needs_attention(self) -> bool:
        return any(part.errors or part.focus for part in self.walk())

    @property
    def rows(self) -> int:
        lines = sum(1 + len(line) // 100 for line in self.value.split("\n"))
        return min(max(lines + 1, 5 if self.control == "lines" else 2), 16)


class Drawing:
    """`root` is the form. `summary` has the id, the place in words and the message of each error."""

    def __init__(self, shape: Group, draft: Draft, faults: Faults, focus: Path | None, *, locked: bool) -> None:
        self._faults, self._focus, self._locked = list(faults), focus, locked
        self.summary: list[tuple[str, str, str]] = []
        self.is_too_large = False
        self.root = self._group(Part("group", name_of(()), "The family"), shape, draft, ())
        self._take_faults(self.root, ())
        self._summarise(self.root, ())

    def _part(self, setting: Setting, value: Any, path: Path) -> Part:
        part = Part("field", name_of(path), wording.label_of(setting.key), wording.help_of(setting))
        part.noun, part.is_wide = wording.noun_of(setting), setting.key == "name"
        if path == ("name",):
            part.label = "Family name"
        part.is_optional = setting.is_optional or setting.default in ("", [])
        part.is_locked = self._locked and len(path) > 2 and path[0] == "indices" and path[2] in LOCKED
        match setting.shape:
            case Value() as shape:
                _fill_field(part, setting, shape, value or "")
            case Values() if setting.key == "months" and _are_months(value or []):
                part.control, part.value, part.choices, part.help = "months", value or [], _MONTHS, ""
            case Values() as shape:
                part.value = notation.show_values(shape, value or [])
                part.control = "prose" if len(part.value) > 40 or "\n" in part.value else "text"
            case Table() as shape:
                part.control, part.value = "lines", notation.show_table(shape, value or [])
            case Group() if value is None and setting.is_optional:
                part.template, part.buttons = "absent", ["add"]
            case Group() as shape:
                part.template, part.buttons = "group", ["remove"] if setting.is_optional else []
                self._group(part, shape, value or {}, path)
            case Many() as shape:
                self._list(part, shape, value or [], path)
        return self._finished(part, path, value)

    def _finished(self, part: Part, path: Path, value: Any = None) -> Part:
        self._take_faults(part, path, value)
        if self._focus == path:
            first = next((inner for inner in part.walk() if inner.control), None)
            if part.template in ("absent", "list") or not first:
                part.focus = "add"
            else:
                first.focus = "input"
        return part

    def _group(self, part: Part, group: Group, rule: Draft, path: Path) -> Part:
        kind = rule.get(group.kind_key, "")
        part.hidden[part.name] = kind
        if aside := rule.get(ASIDE):
            part.hidden[name_of(path, "aside")] = json.dumps(aside)
        settings = sorted(group.settings(rule), key=wording.rank)
        values = {setting.key: rule.get(setting.key, setting.default) for setting in settings}
        folded = [setting.key for setting in settings if wording.is_folded(setting, without_notes(values[setting.key]))]
        # A fold isn't worth its click for one setting, or where it would leave nothing to see.
        if len(folded) == 1 or (len(folded) == len(settings) and not group.kind_key):
            folded = []
        for setting in settings:
            inner = self._part(setting, values[setting.key], (*path, setting.key))
            (part.more if setting.key in folded else part.parts).append(inner)
        if group.kind_key:
            part.parts.insert(0, self._kind(group, kind, (*path, group.kind_key)))
        part.is_more_open = rule.get(MORE_OPEN, False) or any(inner.needs_attention for inner in part.more)
        return part

    def _kind(self, group: Group, kind: str, path: Path) -> Part:
        part = Part("field", name_of(path), wording.label_of(group.kind_key), group.variant(kind).help, "choice", kind)
        part.choices = ({} if kind else {"": "Choose…"}) | wording.kind_choices(group)
        part.buttons = ["choose"]
        return self._finished(part, path)

    def _list(self, part: Part, many: Many, items: list[Any], path: Path) -> None:
        part.template = "list"
        is_fixed = many.has_codes and self._locked
        if not is_fixed and (many.most is None or len(items) < many.most):
            part.buttons = ["add"]
        parked = self._parked(many, items, path) if many.has_codes else set()
        for place, value in enumerate(items):
            item = self._item(many, value, (*path, place), part.noun, is_parked=place in parked)
            possible = {"up": place > 0, "down": place < len(items) - 1, "remove": len(items) > many.has_codes}
            item.buttons += [verb for verb in possible if possible[verb] and not is_fixed]
            # One index fills several screens, and would hide that there are others.
            is_open = len(items) <= (1 if many.has_codes else _MOST_UNFOLDED_ITEMS)
            item.is_open = isinstance(value, str) or value.get(OPEN, is_open) or item.needs_attention
            if self._focus in ((*path, place, "up"), (*path, place, "down")):
                item.focus = next((verb for verb in (str(self._focus[-1]), *item.buttons) if verb in item.buttons), "")
            part.parts.append(item)

    def _item(self, many: Many, value: Any, path: Path, noun: str, *, is_parked: bool = False) -> Part:
        item = Part("item", name_of(path), f"{noun.capitalize()} {int(path[-1]) + 1}", noun=noun)
        if isinstance(many.item, Value):
            item.template, item.control, item.value = "field", "prose", value
            return self._finished(item, path)
        kind = wording.kind_choices(many.item).get(value.get(many.item.kind_key), "")
        item.gist = value.get("name") or value.get("instrument") or value.get("index") or kind
        if many.has_codes:
            item.label = value.get(CODE) or item.label
            item.hidden[name_of(path, "code")] = value.get(FORMER_CODE, value.get(CODE, ""))
        if is_parked:
            item.hidden |= {item.name: "", name_of(path, "parked"): json.dumps(without_notes(value))}
            item.buttons = ["open"]
        else:
            self._group(item, many.item, value, path)
        return self._finished(item, path)

    def _parked(self, many: Many, indices: list[Draft], path: Path) -> set[int]:
        """The indices for whose fields a request has no room. Each travels as one field, until it is opened."""
        faults, self._faults = self._faults, []
        sizes = [self._item(many, index, (*path, place), "").field_count for place, index in enumerate(indices)]
        self._faults = faults
        self.is_too_large = max(sizes, default=0) > MOST_FIELDS

        def urgency(place: int) -> tuple[bool, ...]:
            here = (*path, place)
            has_fault = any(at[: len(here)] == here for at, _ in faults)
            return (self._focus or ())[: len(here)] == here, has_fault, indices[place].get(OPEN, False)

        parked, room = set(), MOST_FIELDS
        for place in sorted(range(len(indices)), key=urgency, reverse=True):
            room -= sizes[place]
            if room < 0:
                parked.add(place)
        return parked

    def _take_faults(self, part: Part, path: Path, value: Any = None) -> None:
        """Inner parts have taken theirs already, so none is left without a place."""
        for at, cause in [fault for fault in self._faults if fault[0][: len(path)] == path]:
            self._faults.remove((at, cause))
            part.errors.append(_message(part, at[len(path) :], wording.cause_words(cause), value))

    def _summarise(self, part: Part, trail: tuple[str, ...]) -> None:
        target = part.name if part.control else f"{part.name}--errors"
        self.summary += [(target, " › ".join(trail), error) for error in part.errors]
        if part is not self.root and part.template != "list":
            trail = (*trail, part.label)
        for inner in part.parts + part.more:
            self._summarise(inner, trail)


def _fill_field(part: Part, setting: Setting, shape: Value, value: str) -> None:
    part.control, part.value = shape.control, notation.show_value(shape, value)
    part.placeholder = notation.show_value(shape, setting.default or "")
    # The proper input would drop these values.
    if "\n" in value:
        part.control = "prose"
    elif shape.control == "date" and value and not _is_date(value):
        part.control = "text"
    elif shape.control == "choice":
        blank = {"": "None"} if setting.is_optional else {} if value else {"": "Choose…"}
        part.choices = blank | {choice: wording.choice_words(setting.key, choice) for choice in shape.choices}
        part.choices.setdefault(value, value)


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _are_months(values: list[str]) -> bool:
    """Tick boxes would put months in order, which would count as a change."""
    return values == [month for month in _MONTHS if month in values]


def _message(part: Part, rest: Path, cause: str, value: Any) -> str:
    if not isinstance(value, list) or part.control == "lines":
        cause = re.sub(r", not (['\"]).*\1\.", ".", cause)  # The field shows it.
    if part.control == "lines" and rest:
        line = int(rest[0])
        if isinstance(value[line], str):
            return f"Line {line + 1} has too many values. Write decimals with a point, and one item to a line."
        return f"Line {line + 1}{f': the {rest[1]}' if rest[1:] else ''} {cause}"
    if part.control and rest:
        return f"{part.label}: each {cause}"
    inside = [wording.label_of(step) if isinstance(step, str) else str(step + 1) for step in rest]
    return f"{' › '.join([part.label, *inside])} {cause}"
