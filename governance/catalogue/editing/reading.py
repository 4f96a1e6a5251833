"""Reads a posted form into a draft, and does to it what the pressed button asks."""

import json
from typing import Any

from django.core.exceptions import BadRequest
from django.http import QueryDict

from governance.catalogue.editing import notation
from governance.catalogue.editing.drafts import (
    ASIDE,
    FORMER_CODE,
    IDENTIFIERS,
    MORE_OPEN,
    OPEN,
    Draft,
    Path,
    fits,
    with_codes,
    without_notes,
)
from governance.catalogue.editing.shapes import CODE, Group, Many, Setting, Shape, Table, Value, Values, Variant


def name_of(path: Path, part: str = "") -> str:
    """The name and id of a setting's input, or of one of its other parts."""
    return "rules-" + "-".join(map(str, ("family", *path))) + (f"--{part}" if part else "")


class Reader:
    def __init__(self, data: QueryDict) -> None:
        self.data = data
        # Where the user has just changed the form's structure.
        self.focus: Path | None = None
        self.verb, _, self.subject = data.get("rules-do", "").partition(" ")
        # The script says which parts are unfolded. Without it, that isn't known.
        self.unfolded = set(data.get("rules-open", "").split()) if "rules-open" in data else None

    def read(self, shape: Shape, path: Path) -> Any:
        typed = self.data.get(name_of(path), "")
        match shape:
            case Value(control="flag"):
                return "true" if typed else "false"
            case Value():
                return notation.read_value(shape, typed)
            case Values():
                return notation.read_values(shape, ",".join(self.data.getlist(name_of(path))))
            case Table():
                return notation.read_table(shape, typed)
            case Group():
                return self._group(shape, path)
            case Many():
                return self._many(shape, path)

    def _pressed(self, verb: str, path: Path) -> bool:
        return (self.verb, self.subject) == (verb, name_of(path))

    def _group(self, group: Group, path: Path) -> Draft:
        if parked := self.data.get(name_of(path, "parked")):
            return self._unparked(group, path, parked)
        # The fields that were sent are those of the kind that was drawn.
        drawn = group.variant(self.data.get(name_of(path)))
        values = {setting.key: self._setting(setting, (*path, setting.key)) for setting in drawn.settings}
        rule = {key: value for key, value in values.items() if value not in (None, "")}
        if group.kind_key:
            rule = self._of_chosen_kind(group, drawn, rule, path)
        if self.unfolded is not None:
            rule[OPEN] = name_of(path, "item") in self.unfolded
            rule[MORE_OPEN] = name_of(path, "more") in self.unfolded
        return rule

    def _unparked(self, group: Group, path: Path, parked: str) -> Draft:
        rule = _mapping(parked)
        if not fits(group, rule):
            raise BadRequest("The form was not sent as it was drawn.")
        if self._pressed("open", path):
            self.focus = path
        return rule

    def _setting(self, setting: Setting, path: Path) -> Any:
        if isinstance(setting.shape, Group) and setting.is_optional:
            if self._pressed("add", path) or self._pressed("remove", path):
                self.focus = path
                return {} if self.verb == "add" else None
            if name_of(path) not in self.data:
                return None
        return self.read(setting.shape, path)

    def _of_chosen_kind(self, group: Group, drawn: Variant, rule: Draft, path: Path) -> Draft:
        kind_path = (*path, group.kind_key)
        kind = self.data.get(name_of(kind_path), "")
        chosen = group.variant(kind)
        aside = _mapping(self.data.get(name_of(path, "aside"), "{}"))
        if self._pressed("choose", kind_path) or (chosen is not drawn and self.focus is None):
            self.focus = kind_path
        if chosen is not drawn:
            earlier = aside.pop(chosen.kinds[0], {}) if chosen.kinds else {}
            if not (isinstance(earlier, dict) and fits(group, earlier | {group.kind_key: kind})):
                earlier = {}
            if drawn.kinds:
                aside[drawn.kinds[0]] = without_notes(rule)
            rule = _carried_over(rule, drawn, chosen, earlier)
        return ({group.kind_key: kind} if chosen.kinds else {}) | rule | {ASIDE: aside}

    def _many(self, many: Many, path: Path) -> list[Any]:
        items: list[Any] = []
        while name_of((*path, len(items))) in self.data:
            items.append(self.read(many.item, (*path, len(items))))
        if many.has_codes:
            formers = [self.data.get(name_of((*path, place), "code"), "") for place in range(len(items))]
            items = _following_renamings(many, items, formers)
        if self._pressed("add", path):
            self.focus = (*path, len(items))
            return [*items, _new_item(many, items)]
        for place in range(len(items)):
            if self._pressed("remove", (*path, place)):
                self.focus = path
                return items[:place] + items[place + 1 :]
            for verb, other in (("up", place - 1), ("down", place + 1)):
                if self._pressed(verb, (*path, place)) and 0 <= other < len(items):
                    items[place], items[other] = items[other], items[place]
                    self.focus = (*path, other, verb)
        return items


def _carried_over(rule: Draft, old: Variant, new: Variant, earlier: Draft) -> Draft:
    """The settings that both kinds have come from the old one, and the others from when the new one was last chosen."""
    shapes = {setting.key: setting.shape for setting in new.settings}
    shared = {setting.key: setting.default for setting in old.settings if shapes.get(setting.key) == setting.shape}
    kept = {key: value for key, value in rule.items() if key in shared and without_notes(value) != shared[key]}
    return {key: value for key, value in earlier.items() if key not in shared} | kept


def _new_item(many: Many, items: list[Any]) -> Any:
    if many.has_codes and items:
        # The indices of a family mostly differ in a setting or two.
        return {
            key: value for key, value in without_notes(items[-1]).items() if key not in (CODE, *IDENTIFIERS, "name")
        }
    return {} if isinstance(many.item, Group) else ""


def _following_renamings(many: Many, indices: list[Draft], formers: list[str]) -> list[Draft]:
    """An index that is built on a renamed one stays built on it. References wait while a code is empty or taken."""
    codes = [index.get(CODE, "") for index in indices]
    known_as = [code if code and codes.count(code) == 1 else old for old, code in zip(formers, codes, strict=True)]
    new = {old: code for old, code in zip(formers, known_as, strict=True) if old and formers.count(old) == 1}
    followed = []
    for place, index in enumerate(indices):
        others = {old: code for old, code in new.items() if old != formers[place]}
        followed.append(with_codes(many.item, index, others) | {CODE: codes[place], FORMER_CODE: known_as[place]})
    return followed


def _mapping(text: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise BadRequest("The form was not sent as it was drawn.")
    return value
