"""The form's words, and which settings it shows first. What isn't listed here gets a fair default."""

import re
from typing import Any

from calculations.blocks.fields import listed
from calculations.definitions.words import label
from governance.catalogue.editing.notation import unnamed_columns
from governance.catalogue.editing.shapes import Group, Many, Setting, Table, Value, Values

# At its default, a setting is folded away unless that default is nothing. These are the exceptions.
_COMMON = {"access", "max_exposure", "months", "order"}
_RARE = {
    *("closed_on", "currency", "ends_on", "except_currencies", "exchanges", "first_review", "group_cap"),
    *("groups", "isin", "live", "only_where", "priced", "readings", "replacements", "ticker"),
}
_LABELS = {"block": "Kind", "nth": "Which in the month", "readings": "How the guideline is read"}
_NOUNS = {
    "adopt_on": "adoption day",
    "indices": "index",
    "only_where": "condition",
    "readings": "point",
    "where": "condition",
}
_CHOICES = {
    "block": {"instrument": "An outside index or instrument", "index": "Another index of this site"},
    "day": {"every": "Every calculation day", "first": "First calculation day", "last": "Last calculation day"},
    "divide_by": {"n": "n", "n-1": "n − 1"},
    "method": {
        "fixed": "Fixed components",
        "list": "Component list",
        "attribute": "By a column of the universe",
        "price": "By price",
    },
    "nth": {"1": "First", "2": "Second", "3": "Third", "4": "Fourth"},
    "return_type": {"price": "Price return", "net": "Net total return", "gross": "Gross total return"},
}


def is_folded(setting: Setting, value: Any) -> bool:
    if setting.is_required or setting.key in _COMMON or value != setting.default:
        return False
    return setting.key in _RARE or setting.default not in (None, "", [])


def label_of(key: str) -> str:
    return _LABELS.get(key) or label(key)


def noun_of(setting: Setting) -> str:
    """What is added: the rule, or one item of the list."""
    return item_noun(setting.key) if isinstance(setting.shape, Many) else _NOUNS.get(setting.key) or _words(setting.key)


def item_noun(key: str) -> str:
    return _NOUNS.get(key) or _words(key).removesuffix("s")


def _words(key: str) -> str:
    return key.replace("_", " ")


def rank(setting: Setting) -> int:
    """Single values come first, then the rules that are needed, those that may be added, and those with a default."""
    if not isinstance(setting.shape, Group | Many):
        return 0
    return 1 if setting.is_required else 2 if setting.default in (None, []) else 3


def choice_words(key: str, choice: str) -> str:
    return _CHOICES.get(key, {}).get(choice) or label(choice)


def kind_choices(group: Group) -> dict[str, str]:
    titles = [variant.title for variant in group.variants]
    return {
        kind: variant.title
        if variant.title and titles.count(variant.title) == 1
        else choice_words(group.kind_key, kind)
        for variant in group.variants
        for kind in variant.kinds
    }


def help_of(setting: Setting) -> str:
    sentences = [setting.help]
    match setting.shape:
        case Value(limits=limits) if limits:
            sentences.append(f"{_range(limits).capitalize()}.")
        case Values(item=item):
            sentences.append(f"With commas between them{f', each {_range(item.limits)}' if item.limits else ''}.")
        case Table() as table:
            sentences.append(_table_help(table))
    return " ".join(sentences).replace("`", "")


def _range(limits: str) -> str:
    return re.sub(r"at least (\S+) and at most", r"from \1 to", limits)


def _table_help(table: Table) -> str:
    places = unnamed_columns(table)
    order = ", then ".join(f"the {label(column.key).lower()}" for column in places)
    named = [f"“{column.key}: …”" for column in table.columns if column not in places]
    instead = f" A line may begin with {listed(named, 'or')} instead." if named else ""
    return f"A line for each: {order}, with a comma between. You can paste from a spreadsheet.{instead}"


def cause_words(cause: str) -> str:
    """A fault's cause, which was written for the author of a file, for someone who looks at the form."""
    if cause.startswith(("is missing", "has no value")):
        return "is missing."
    cause = re.sub(r"a percentage with its sign, such as 12%", "a number such as 12 or 0.5", cause)
    cause = re.sub(r"(above|at least|at most) (-?\d+)\.0\b", r"\1 \2", cause)
    # What is quoted is the user's own text.
    return re.sub(r"('.*'|\".*\")|_", lambda found: found[1] or " ", cause)
