"""How two versions differ: the rules in words, every setting, and the guideline's wording."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property
from itertools import groupby, zip_longest
from typing import NamedTuple

from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from calculations.definitions.schema import Rulebook
from calculations.definitions.words import Setting, changed_settings, sections
from governance.catalogue.editing.wording import item_noun, label_of


class Passage(NamedTuple):
    """A sentence or paragraph, and what has become of it. Either can be empty."""

    old: str
    new: str

    @property
    def is_changed(self) -> bool:
        return self.old != self.new

    def redline(self) -> SafeString:
        return self._marked("del", "ins")

    def old_marked(self) -> SafeString:
        return self._marked("del")

    def new_marked(self) -> SafeString:
        return self._marked("ins")

    def _marked(self, *tags: str) -> SafeString:
        old, new = (re.findall(r"\s+|\S+", text) for text in self)
        pieces = []
        # Without its junk heuristic, the matcher takes quadratic time, which only a short text can afford.
        for verb, a, b, c, d in SequenceMatcher(None, old, new, autojunk=len(old) > 2000).get_opcodes():
            changes = [("del", old[a:b]), ("ins", new[c:d])]
            # A lone space between two changes reads as part of them.
            is_kept = verb == "equal" and not "".join(old[a:b]).isspace()
            pieces += [("span", old[a:b])] if is_kept else [piece for piece in changes if piece[0] in tags]
        marked = []
        for is_kept, run in groupby(pieces, key=lambda piece: piece[0] == "span"):
            same = list(run)
            marked += [
                (tag, "".join(word for kind, words in same if kind == tag for word in words))
                for tag in (["span"] if is_kept else tags)
            ]
        return format_html_join("", "<{0}>{1}</{0}>", (piece for piece in marked if piece[1]))


class IndexDifference(NamedTuple):
    code: str
    name: str
    passages: list[Passage]

    @property
    def changes(self) -> list[Passage]:
        return [passage for passage in self.passages if passage.is_changed]


@dataclass(frozen=True)
class Difference:
    old: Rulebook
    new: Rulebook
    old_guideline: str
    new_guideline: str

    @cached_property
    def indices(self) -> list[IndexDifference]:
        return [
            IndexDifference(code, rules.name, list(_aligned(_rules(self.old, code), _rules(self.new, code))))
            for code, rules in self.new.indices.items()
        ]

    @cached_property
    def settings(self) -> list[Setting]:
        return [each._replace(label=self._as_in_form(each.label)) for each in changed_settings(self.old, self.new)]

    def _as_in_form(self, label: str) -> str:
        """A setting's place in the editor's words, with an overlay named by what it does."""
        steps, named = label.split(" › "), []
        for step in steps:
            words, _, number = step.rpartition(" ")
            key = words.lower().replace(" ", "_")
            if not (words and number.isdecimal()):
                named.append("Kind" if step == "Block" else step)
            elif key == "overlays" and (title := self._overlay_title(steps[0], int(number))):
                named.append(title)
            elif key == "readings":
                named.append(f"{label_of(key)}, {item_noun(key)} {number}")
            else:
                named.append(f"{item_noun(key).capitalize()} {number}")
        return " › ".join(named)

    def _overlay_title(self, code: str, number: int) -> str | None:
        """Only if it fits that place in both versions, and no other."""
        books = [book for book in (self.old, self.new) if code in book.indices]
        stacks = [[overlay.title for overlay in book.indices[code].overlays] for book in books]
        titles = [stack[number - 1] for stack in stacks if len(stack) >= number]
        return titles[0] if len(set(titles)) == 1 and all(stack.count(titles[0]) < 2 for stack in stacks) else None

    @cached_property
    def wording(self) -> list[Passage]:
        """Nothing if the guideline is the same."""
        if self.old_guideline == self.new_guideline:
            return []
        old, new = (re.split(r"\n\s*\n", text) if text else [] for text in (self.old_guideline, self.new_guideline))
        return list(_aligned(old, new))


def _rules(rulebook: Rulebook, code: str) -> list[str]:
    parts = sections(rulebook.indices[code]) if code in rulebook.indices else []
    return [line for part in parts for line in (*part.sentences, *part.formulas)]


def _aligned(old: list[str], new: list[str]) -> Iterator[Passage]:
    for _, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        yield from (Passage(*pair) for pair in zip_longest(old[a:b], new[c:d], fillvalue=""))
